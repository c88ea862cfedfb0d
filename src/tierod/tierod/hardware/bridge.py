"""The bridge node's logic, and the last watchdog: whatever dies above it, the car stops."""

import math

from tierod.records.hardware import (
    FORWARD,
    REVERSE,
    Actuation,
    BrakeOutput,
    Pwm,
    Sensors,
    Signals,
    SteeringOutput,
    ThrottleOutput,
)
from tierod.records.reports import MotionVerdict
from tierod.records.status import Condition, Level, Mode, VehicleStatus
from tierod.safety.device_monitor import DeviceMonitor
from tierod.signals.filters import smaller
from tierod.signals.inputs import Input, first_complaint
from tierod.signals.timing import Watchdog
from tierod.vehicle.description import Vehicle

BRAKING_BAR = 0.5
# Less pressure than that is lost in the sensors' noise, and takes this long to drain.
DRAINING_S = 0.08
HORN_S = 0.5
PWM_S = 0.5


class Bridge:
    """Passes commands to the car, and brakes it when they stop."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._failsafe_brake = BrakeOutput(vehicle.brake.failsafe_position)
        self._steers_by_torque = vehicle.steering.type == "torque"
        timeout_s = vehicle.safety.input_timeout_s
        self._car = Input("the hardware", timeout_s)
        self._modes = Input("vehicle/status", vehicle.safety.node_timeout_s)
        self._throttles = Input("hardware/throttle_output", timeout_s)
        self._brakes = Input("hardware/brake_output", timeout_s)
        self._steerings = Input("hardware/steering_output", timeout_s)
        self._inputs = (self._car, self._modes, self._throttles, self._brakes, self._steerings)
        self._status = VehicleStatus()
        self._in_control = False
        self._steering = SteeringOutput()
        self._brake = BrakeOutput()
        self._throttle = ThrottleOutput()
        self._gear = FORWARD
        self._wired_estop = self._backup_stop = False
        self._braking = Watchdog(DRAINING_S)
        self._signals = Signals()
        self._horn = Watchdog(HORN_S)
        self._duties: list[float] = []
        self._pwm = Input("pwm", PWM_S)
        self._tripped: Condition | None = None
        self.device = DeviceMonitor(vehicle.battery)

    def on_sensors(self, sensors: Sensors, now: float) -> tuple[object, ...]:
        """The readings, in the order in which they are passed on."""
        if sensors.steering or sensors.wheel:
            self._car.feed(now)
        if sensors.wheel and not self._in_control:
            self._gear = sensors.wheel.gear
        if sensors.brake and smaller(sensors.brake.front_bar, sensors.brake.rear_bar) > BRAKING_BAR:
            self._braking.feed(now)
        if sensors.status:
            self.device.on_status(sensors.status, now)
            self._wired_estop = sensors.status.estop
            sensors.status.active = self._in_control or self._tripped is not None
        return sensors.status, sensors.steering, sensors.brake, sensors.imu, sensors.wheel, sensors.motor

    def on_status(self, status: VehicleStatus, now: float) -> None:
        self._watch(now)
        self._modes.feed(now)
        self._status, self._in_control = status, status.in_control

    def on_steering(self, output: SteeringOutput, now: float) -> None:
        if self._steerings.accept(math.isfinite(output.target) and 0.0 <= output.speed < math.inf, now):
            self._steering = output

    def on_brake(self, output: BrakeOutput, now: float) -> None:
        if self._brakes.accept(0.0 <= output.position <= 1, now):
            self._brake = output

    def on_throttle(self, output: ThrottleOutput, now: float) -> None:
        sound = 0.0 <= output.throttle <= 1 and output.gear in (FORWARD, REVERSE)
        if self._throttles.accept(sound and 0.0 <= output.speed_mps * output.gear < math.inf, now):
            self._throttle = output

    def on_verdict(self, verdict: MotionVerdict, now: float) -> None:
        self._backup_stop = self._backup_stop or verdict.backup_stop

    def on_signals(self, signals: Signals, now: float) -> None:
        self._signals = signals
        if signals.horn:
            self._horn.feed(now)
        else:
            self._horn.expire()

    def on_pwm(self, pwm: Pwm, now: float) -> None:
        if self._pwm.accept(all(0 <= duty <= 1 for duty in pwm.duties), now):
            self._duties = pwm.duties

    def actuation(self, now: float) -> Actuation | None:
        """None until the mode is known, which leaves a car that is braking by itself to go on doing so."""
        if not self._modes.heard:
            return None
        self._watch(now)
        actuation, asked = self._driving(now), self._signals
        hazard = self._tripped is not None or self._status.mode in (Mode.SOFTWARE_PAUSE, Mode.EMERGENCY_STOP)
        signals = actuation.signals
        signals.left, signals.right = asked.left or hazard, asked.right or hazard
        signals.headlights, signals.horn = asked.headlights, self._horn.fresh(now)
        if self._backup_stop and actuation.active:
            actuation.backup_stop = True
            signals.horn = signals.horn or not self._status.standing
        if self._duties and self._pwm.fresh(now) and self._status.mode != Mode.EMERGENCY_STOP:
            actuation.pwm = self._duties
        return actuation

    def _driving(self, now: float) -> Actuation:
        status = self._status
        if not self._in_control and (not self._tripped or (status.mode == Mode.MANUAL and self._modes.fresh(now))):
            return Actuation(throttle=ThrottleOutput(0.0, self._gear))
        if self._tripped:
            return self._failsafe(self._steerings.fresh(now))
        if status.standing and status.speed_enabled:
            self._gear = self._throttle.gear
        may_drive = status.speed_enabled and not (status.stop or self._wired_estop or self._braking.fresh(now))
        throttle = (
            self._throttle if may_drive and self._throttle.gear == self._gear else ThrottleOutput(0.0, self._gear)
        )
        return Actuation(True, self._permitted_steering(), self._brake, throttle)

    def _failsafe(self, steering_is_controlled: bool) -> Actuation:
        """Brakes with no help from any node. A last position keeps the car's arc; a last torque would wind to lock."""
        steering = (
            self._permitted_steering() if steering_is_controlled or not self._steers_by_torque else SteeringOutput()
        )
        return Actuation(True, steering, self._failsafe_brake, ThrottleOutput(0.0, self._gear))

    def last_actuation(self) -> Actuation | None:
        """What to leave the car with. An operator in manual mode is not braked."""
        return self._failsafe(steering_is_controlled=False) if self._in_control else None

    def condition(self, now: float) -> Condition:
        device = self.device.condition()
        if device.level in (Level.FAULT, Level.WAITING):
            return device
        own = self._tripped or first_complaint(now, *self._inputs)
        if own.level == Level.OK and self._pwm.refusing(now):
            return Condition(Level.WARNING, "invalid_input", "a duty on pwm is not between 0 and 1")
        return device if own.level == Level.OK else own

    def reset(self) -> None:
        self._tripped, self._backup_stop = None, False
        self.device.reset()
        for each in self._inputs:
            each.reset()

    def _permitted_steering(self) -> SteeringOutput:
        return self._steering if self._status.steering_enabled else SteeringOutput()

    def _watch(self, now: float) -> None:
        if self._tripped or not self._in_control:
            return
        if self.device.fault:
            self._tripped = self.device.fault
            return
        for each in self._inputs:
            if not each.fresh(now):
                self._tripped = Condition(Level.FAULT, "watchdog", f"the bridge brakes: {each.condition(now).detail}")
                return
