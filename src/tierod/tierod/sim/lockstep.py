"""The whole stack and a simulated car in one loop, with no ROS: deterministic, and far faster than real time.

The parts are the ones that the nodes run, called in the order in which their messages would arrive.
"""

from typing import Any

from tierod.calibration.calibrator import Calibrator
from tierod.control.brake.controllers import BrakeController
from tierod.control.following.follower import Follower
from tierod.control.motion import MotionController
from tierod.control.navigation import Navigator
from tierod.control.steering.stepper import SteeringController
from tierod.estimation.imu import ImuCorrector
from tierod.estimation.odometry import DeadReckoning
from tierod.estimation.slip.part import SlipEstimator
from tierod.estimation.wheel_speed import WheelSpeedEstimator
from tierod.hardware.bridge import Bridge
from tierod.logs.driving_recorder import DrivingRecorder
from tierod.records.commands import DriveCommand
from tierod.records.hardware import ImuSample, Sensors
from tierod.records.reports import BrakeReport, Odometry, Pose, Slip, SteeringReport
from tierod.safety.gate import Gate
from tierod.safety.health import HealthReporter, Part
from tierod.safety.modes import Modes
from tierod.sim.actuator_control import brake_controller, steering_controller
from tierod.sim.faults import damage, has_heartbeat
from tierod.sim.plant.car import STEPS_PER_SAMPLE, STEPS_PER_STATUS, SimulatedCar
from tierod.sim.stack_view import StackView
from tierod.vehicle.description import Vehicle

CALIBRATED = (SteeringController, BrakeController, ImuCorrector)
URGENT = ("steering", "motion", "gate")
"""These report on their health with every sample; the others, with every status."""


class Lockstep:
    def __init__(self, vehicle: Vehicle, car: SimulatedCar, navigator: Navigator) -> None:
        self.car = car
        self.bridge = Bridge(vehicle)
        self.steering = steering_controller(vehicle, simulated=True)
        self.brake = brake_controller(vehicle, simulated=True)
        self.wheel_speed = WheelSpeedEstimator(vehicle)
        self.imu = ImuCorrector(vehicle)
        self.slip = SlipEstimator(vehicle)
        self.odometry = DeadReckoning(vehicle)
        self.motion = MotionController(vehicle)
        self.gate = Gate(vehicle)
        self.follower = Follower(vehicle, navigator)
        self.modes = Modes(vehicle)
        names = ("bridge", "steering", "brake", "wheel_speed", "imu", "slip", "odometry", "motion", "gate", "follower")
        parts: dict[str, Part] = {name: getattr(self, name) for name in names}
        self.calibrators: dict[str, Calibrator[Any]] = {
            name: Calibrator(name, part, store=None) for name, part in parts.items() if isinstance(part, CALIBRATED)
        }
        parts |= self.calibrators
        self._reporters = [HealthReporter(name, part) for name, part in parts.items()]
        self._urgent_reporters = [self._reporters[names.index(name)] for name in URGENT]
        self._has_pedals = vehicle.drive.type == "pedal"
        self._vehicle = vehicle
        self._news = False
        self.view = StackView()
        self.recorder: DrivingRecorder | None = None
        self._unrecorded: ImuSample | None = None
        self.odom = Odometry(Pose())
        self.steering_report = SteeringReport()
        self.brake_report = BrakeReport()
        self.slip_report = Slip()

    def step(self) -> None:
        sensors = self.car.step()
        now = self.car.time_s
        self._sense(sensors, now)
        self._sense_motion(sensors, now)
        if self.car.fix:
            self.follower.on_fix(self.car.fix, now)
        if self.car.steps % STEPS_PER_SAMPLE == 0:
            self._supervise(now)
            self._command(now)
        if output := self.steering.output(now):
            self.bridge.on_steering(output, now)
        if actuation := self.bridge.actuation(now):
            self.car.write(actuation)

    def record(self) -> None:
        """Gives the recorder a row, if the IMU has a new sample."""
        if self.recorder is not None and self._unrecorded:
            self.recorder.on_steering(self.steering_report, self.car.time_s)
            self.recorder.on_brake(self.brake_report, self.car.time_s)
            self.recorder.on_imu(self._unrecorded)
            self._unrecorded = None

    def send(self, source: str, command: DriveCommand) -> None:
        """As a message on `drive` or `teleop` would."""
        if arriving := damage(command, self.car.faults):
            self.gate.on_command(source, arriving, self.car.time_s, (self.car.stamp_s,))

    def estop(self, pressed: bool) -> None:
        self.gate.on_estop(pressed)
        self.modes.on_estop(pressed)

    def _sense(self, sensors: Sensors, now: float) -> None:
        self.bridge.on_sensors(sensors, now)
        if sensors.status:
            self._news |= self.modes.on_hardware(sensors.status, now)
        if sensors.steering:
            self.steering.on_feedback(sensors.steering, now)
            self._calibrate("steering", now)
            if self.car.steps % STEPS_PER_SAMPLE == 0 and (report := self.steering.report(now)):
                self.steering_report = report
                self.odometry.on_steering(report, now)
                self.slip.on_steering(report, now)
                self.motion.on_steering(report, now)
                self.imu.on_steering(report, now)
                self.wheel_speed.on_steering(report, now)
        if sensors.brake and (brake_report := self.brake.on_feedback(sensors.brake, now)):
            self.brake_report = brake_report
            self._calibrate("brake", now)

    def _sense_motion(self, sensors: Sensors, now: float) -> None:
        if sensors.imu and (sample := self.imu.on_sample(sensors.imu, now)):
            self._unrecorded = sample
            self.odometry.on_imu(sample, now)
            self.motion.on_imu(sample, now)
            if slip := self.slip.on_imu(sample, now):
                self.slip_report = slip
                self.odometry.on_slip(slip, now)
                if self._has_pedals:
                    self.gate.on_slip(slip, now)
            self._calibrate("imu", now)
        if sensors.wheel and (wheel := self.wheel_speed.on_feedback(sensors.wheel, now)):
            self.imu.on_wheel_speed(wheel, now)
            self.slip.on_wheel_speed(wheel, now)
            if verdict := self.motion.on_wheel_speed(wheel, now):
                self.odometry.on_verdict(verdict, now)
                self.wheel_speed.on_verdict(verdict, now)
                self.imu.on_verdict(verdict, now)
                self.follower.on_verdict(verdict, now)
                self.bridge.on_verdict(verdict, now)
            self.gate.on_wheel_speed(wheel, now)
            if self.recorder is not None:
                self.recorder.on_wheel_speed(wheel, now)
            self._news |= self.modes.on_wheel_speed(wheel, now)
            if odom := self.odometry.on_wheel_speed(wheel, now):
                self.odom = odom
                self.view.measured_speed_mps = odom.speed_mps
                if command := self.follower.on_odometry(odom, now):
                    self.send("drive", command)

    def _calibrate(self, name: str, now: float) -> None:
        if name in self.calibrators:
            self.calibrators[name].step(now)

    def _supervise(self, now: float) -> None:
        due = self.car.steps % STEPS_PER_STATUS == 0
        if due and has_heartbeat(self._vehicle, self.car.faults):
            self.modes.on_heartbeat(now)
        changed, self._news = self._news, False
        for reporter in self._reporters if due else self._urgent_reporters:
            if health := reporter.report(now):
                changed |= self.modes.on_health(health, now)
        if (due or changed or self.modes.mode != self.view.status.mode) and (status := self.modes.status(now)):
            self.view.status = status
            self.gate.on_status(status, now)
            self.bridge.on_status(status, now)
            self.follower.on_status(status, now)
            for calibrator in self.calibrators.values():
                calibrator.on_status(status, now)
            for reporter in self._reporters:
                reporter.on_status(status)

    def _command(self, now: float) -> None:
        command = self.gate.output(now)
        if command is None or (output := self.motion.on_command(command, now)) is None:
            return
        self.view.speed_command_mps = command.speed_mps
        self.view.steering_command_rad = output.steering.angle_rad
        self.view.brake_command_bar = output.brake.pressure_bar
        self.steering.on_command(output.steering, now)
        self.bridge.on_throttle(output.throttle, now)
        if self.recorder is not None:
            self.recorder.on_throttle(output.throttle, now)
        if brake := self.brake.on_command(output.brake, now):
            self.bridge.on_brake(brake, now)
