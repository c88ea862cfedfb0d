"""The whole stack and a simulated car in one loop, with no ROS: deterministic, and far faster than real time."""

from typing import Any

from tierod.control.following.follower import Follower
from tierod.control.motion import MotionController
from tierod.control.navigation import Navigator
from tierod.logs.driving_recorder import DrivingRecorder
from tierod.records.commands import DriveCommand
from tierod.records.reports import Framed
from tierod.safety.modes import Modes
from tierod.sim.faults import has_heartbeat
from tierod.sim.parts import INJECTED, simulated_parts
from tierod.sim.plant.car import STEP_S, STEPS_PER_STATUS, SimulatedCar
from tierod.sim.stack_view import StackView
from tierod.vehicle.simulation import VehicleFile
from tierod.wiring import topics
from tierod.wiring.direct import DirectStack
from tierod.wiring.spec import Config


class Lockstep:
    """Steps a simulated car and the parts of the wiring table by turns."""

    def __init__(
        self, vehicle: VehicleFile, car: SimulatedCar, navigator: Navigator, imu_optional: bool = False
    ) -> None:
        self.car, self._vehicle = car, vehicle
        stack = DirectStack(simulated_parts(vehicle), Config(vehicle.believed(), navigator, imu_optional))
        self.parts: dict[str, Any] = {name: part.logic for name, part in stack.parts.items()}
        self.calibrators = {name: part.calibrator for name, part in stack.parts.items() if part.calibrator}
        self.modes: Modes = self.parts["modes"]
        self.motion: MotionController = self.parts["motion"]
        self.follower: Follower = self.parts["follower"]
        self.view = StackView()
        self.view.watch(stack.listen)
        stack.listen(topics.ACTUATION, lambda actuation, now: car.write(actuation))
        stack.sender(INJECTED)(car.faults, 0.0)
        self._commands = {topic.name: stack.sender(topic) for topic in (topics.DRIVE, topics.TELEOP, topics.CMD_VEL)}
        self._sense, self._locate, self._estop = map(stack.sender, (topics.SENSORS, topics.POSE, topics.ESTOP))
        self._scheduler, self._send_status = stack.scheduler, stack.parts["modes"].wakers["status"]
        self._periodic = [(round(period_s / STEP_S), ranks) for period_s, ranks in stack.scheduler.periodic.items()]
        self._recorded_s = 0.0

    def step(self) -> None:
        car = self.car
        sensors = car.step()
        now = car.time_s
        self._sense(sensors, now)
        if car.fix:
            self._locate(Framed("map", car.fix), now)
        for steps, ranks in self._periodic:
            if car.steps % steps == 0:
                self._scheduler.due.update(ranks)
        if car.steps % STEPS_PER_STATUS == 0 and has_heartbeat(self._vehicle, car.faults):
            self.modes.on_heartbeat(now)
        if self.modes.mode != self.view.status.mode:  # as after a service call
            self._send_status(None, now)
        self._scheduler.settle(now)

    def record(self, recorder: DrivingRecorder) -> None:
        """Gives the recorder a row, if the IMU has a new sample."""
        view, now = self.view, self.car.time_s
        if view.imu is not None and view.imu.stamp_s != self._recorded_s:
            self._recorded_s = view.imu.stamp_s
            recorder.on_wheel_speed(view.wheel, now)
            recorder.on_steering(view.steering, now)
            recorder.on_brake(view.brake, now)
            if view.throttle is not None:
                recorder.on_throttle(view.throttle, now)
            recorder.on_imu(view.imu)

    def send(self, source: str, command: DriveCommand) -> None:
        """As a message on `drive`, `teleop` or `cmd_vel` would."""
        self._commands[source](command, self.car.time_s)

    def estop(self, pressed: bool) -> None:
        self._estop(pressed, self.car.time_s)
