"""Stands in for Phidget22's Stepper, and turns the simulated rack. test_phidget.py holds it to the real signatures."""

# ruff: noqa: N802, N803

from concurrent.futures import Future

from Phidget22.ErrorCode import ErrorCode
from Phidget22.ErrorEventCode import ErrorEventCode
from Phidget22.PhidgetException import PhidgetException

from tierod.records.hardware import SteeringOutput


class AtOnce:
    """An executor without a thread, which keeps a lockstep run repeatable."""

    def __init__(self, *_):
        pass

    def submit(self, call, *arguments):
        job = Future()
        try:
            job.set_result(call(*arguments))
        except Exception as error:
            job.set_exception(error)
        return job

    def shutdown(self):
        pass


class FakeController:
    """The device. The limits are those of the library's stepper.gen.c: an STC1000 by default."""

    def __init__(self, least_interval_ms=100, has_failsafe=True):
        self.least_interval_ms, self.has_failsafe = least_interval_ms, has_failsafe
        self.plugged_in = True
        self.channel = None
        self.time_s = 0.0
        self.steps = 0
        self.reset()

    def reset(self):
        self.engaged, self.target, self.speed_limit = False, None, 10000.0
        self.acceleration, self.current_limit, self.interval_ms = 10000.0, 1.0, 250
        self.failsafe_s, self.fed_s, self.in_failsafe = None, 0.0, False
        self.zero_steps, self.report, self.reported_s = self.steps, None, self.time_s
        self._on_its_way = None

    def unplug(self):
        self.plugged_in = False
        self.reset()
        self.channel.on_detach(self.channel)

    def step(self, truth, time_s):
        """A report takes one step of the plant to arrive."""
        self.time_s, self.steps, self.report = time_s, truth.stepper_steps, self._on_its_way
        if time_s - self.reported_s >= self.interval_ms / 1000 - 1e-6:
            self._on_its_way, self.reported_s = (float(self.steps - self.zero_steps), truth.moving), time_s
        if self.failsafe_s and not self.in_failsafe and time_s - self.fed_s > self.failsafe_s:
            self.engaged, self.in_failsafe = False, True
            self.channel.on_error(self.channel, ErrorEventCode.EEPHIDGET_FAILSAFE, "Failsafe procedure initiated.")
        if not self.engaged or self.target is None:
            return SteeringOutput()
        return SteeringOutput(True, self.target + self.zero_steps, self.speed_limit)


class FakeStepper:
    """The channel. Each public method is one of the library's."""

    def __init__(self, controller):
        self._controller = controller
        self.local = False
        self.serial_number = self.hub_port = self.on_detach = self.on_error = None

    def setIsLocal(self, IsLocal):
        self.local = IsLocal

    def setDeviceSerialNumber(self, DeviceSerialNumber):
        self.serial_number = DeviceSerialNumber

    def setHubPort(self, HubPort):
        self.hub_port = HubPort

    def setOnDetachHandler(self, handler):
        self.on_detach = handler

    def setOnErrorHandler(self, handler):
        self.on_error = handler

    def openWaitForAttachment(self, timeout):
        if not self._controller.plugged_in or self._controller.channel:
            raise PhidgetException(ErrorCode.EPHIDGET_TIMEOUT)
        self._controller.channel = self
        self._controller.reset()

    def close(self):
        if self._controller.channel is self:
            self._controller.channel = None
            self._controller.reset()

    def getMaxCurrentLimit(self):
        return self._attached() and 4.0

    def getMaxVelocityLimit(self):
        return self._attached() and 115000.0

    def getMaxAcceleration(self):
        return self._attached() and 1e7

    def getMinDataInterval(self):
        return self._attached().least_interval_ms

    def getMinFailsafeTime(self):
        self._require(self._attached().has_failsafe, ErrorCode.EPHIDGET_UNSUPPORTED)
        return 500

    def getPosition(self):
        return self._report()[0]

    def getIsMoving(self):
        return self._report()[1]

    def setAcceleration(self, Acceleration):
        self._set(2 <= Acceleration <= self.getMaxAcceleration()).acceleration = Acceleration

    def setCurrentLimit(self, CurrentLimit):
        self._set(0 <= CurrentLimit <= self.getMaxCurrentLimit()).current_limit = CurrentLimit

    def setDataInterval(self, DataInterval):
        self._set(
            isinstance(DataInterval, int) and DataInterval >= self.getMinDataInterval()
        ).interval_ms = DataInterval

    def setVelocityLimit(self, VelocityLimit):
        self._set(0 <= VelocityLimit <= self.getMaxVelocityLimit()).speed_limit = VelocityLimit

    def setEngaged(self, Engaged):
        self._set().engaged = Engaged

    def setTargetPosition(self, TargetPosition):
        self._set(feeds=False).target = TargetPosition

    def enableFailsafe(self, failsafeTime):
        valid = isinstance(failsafeTime, int) and self.getMinFailsafeTime() <= failsafeTime <= 30000
        self._set(valid).failsafe_s = failsafeTime / 1000

    def resetFailsafe(self):
        self._require(self._set().failsafe_s, ErrorCode.EPHIDGET_NOTCONFIGURED)

    def _require(self, condition, code):
        if not condition:
            raise PhidgetException(code)

    def _attached(self):
        controller = self._controller
        self._require(controller.plugged_in and controller.channel is self, ErrorCode.EPHIDGET_NOTATTACHED)
        return controller

    def _report(self):
        self._require(self._attached().report, ErrorCode.EPHIDGET_UNKNOWNVAL)
        return self._controller.report

    def _set(self, valid=True, feeds=True):
        controller = self._attached()
        self._require(valid, ErrorCode.EPHIDGET_INVALIDARG)
        self._require(not controller.in_failsafe, ErrorCode.EPHIDGET_FAILSAFE)
        if feeds:
            controller.fed_s = controller.time_s
        return controller
