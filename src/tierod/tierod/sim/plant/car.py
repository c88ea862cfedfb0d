"""A whole simulated car, as its hardware bridge sees it."""

from random import Random

from tierod.files.models import plain
from tierod.records.hardware import (
    FORWARD,
    SENSOR_PERIOD_S,
    STEERING_PERIOD_S,
    Actuation,
    BrakeOutput,
    HardwareStatus,
    ImuSample,
    Sensors,
    Signals,
    SteeringOutput,
    ThrottleOutput,
)
from tierod.records.reports import Pose
from tierod.records.status import STATUS_PERIOD_S
from tierod.signals.filters import Delay
from tierod.signals.timing import Watchdog
from tierod.sim.plant.body import Body, Efforts, true_rolling_mass_kg
from tierod.sim.plant.hydraulic_brake import BrakeCircuits
from tierod.sim.plant.imu import NoisyImu
from tierod.sim.plant.localisation import Localisation
from tierod.sim.plant.pedals import Pedals
from tierod.sim.plant.servo import Servo
from tierod.sim.plant.stepper_rack import StepperRack
from tierod.sim.plant.torque_rack import TorqueRack
from tierod.sim.plant.wheel_encoder import WheelSensors
from tierod.vehicle.models.forces import wheel_torque
from tierod.vehicle.simulation import VehicleFile

STEP_S = STEERING_PERIOD_S
STEPS_PER_SAMPLE = round(SENSOR_PERIOD_S / STEP_S)
STEPS_PER_STATUS = round(STATUS_PERIOD_S / STEP_S)
CHARGED_SHARE = 1.15  # of battery.low_v
USUAL_V = 12.6


class SimulatedCar:
    """A body with its actuators and sensors."""

    def __init__(self, vehicle: VehicleFile, body: Body, seed: int, epoch_s: float = 0.0) -> None:
        """`epoch_s` is the stamp at the start."""
        self._vehicle = plain(vehicle)
        self.epoch_s = epoch_s
        self.body = body
        self.faults: set[str] = set()
        """Names from `sim.faults.FAULTS`. Each lasts for as long as it is in here."""
        # Each device has its own noise, so that a change to one leaves the others' as they were.
        self.rack = _steering(vehicle, Random(f"steering {seed}"), self.faults)
        self._pedals = Pedals(vehicle, self.faults)
        self._has_pedal = "pedal" in (vehicle.drive.type, vehicle.brake.type)
        self.brake: BrakeCircuits | Pedals = self._pedals
        if vehicle.brake.type == "hydraulic":
            self.brake = BrakeCircuits(vehicle, Random(f"brake {seed}"), self.faults)
        self.encoder = WheelSensors(vehicle, Random(f"wheel {seed}"), self.faults)
        self.imu = NoisyImu(vehicle, Random(f"imu {seed}"), self.faults)
        self._localisation = Localisation(vehicle.simulation.localisation, Random(f"localisation {seed}"), self.faults)
        backup = vehicle.simulation.backup_stop
        self._late_backup = Delay(backup.delay_s, False)
        self._backup_nm = backup.deceleration_mps2 * true_rolling_mass_kg(vehicle) * vehicle.wheels.radius_m
        self._wheels_rad = (0.0, 0.0)
        self._late_actuation = Delay(vehicle.simulation.command_delay_s, Actuation())
        self._timeout = Watchdog(vehicle.simulation.hardware_timeout_s)
        self._ever_active = False
        self.may_engage = True
        self._gear = FORWARD
        self._wheel_offset_rad = vehicle.simulation.steering.wheel_offset_rad
        self._last_imu: ImuSample | None = None
        self._reported_faults: set[str] = set()
        self.steps = 0
        self.time_s = 0.0
        self.throttle = 0.0
        self.button_presses = 0
        self.signals = Signals()
        self.fix: Pose | None = None

    @property
    def stamp_s(self) -> float:
        return self.epoch_s + self.time_s

    def write(self, actuation: Actuation) -> None:
        self._late_actuation.push(actuation, self.time_s)
        self._timeout.feed(self.time_s)
        self._ever_active = self._ever_active or actuation.active

    def step(self) -> Sensors:
        self.body.step(self._efforts(self._actuation()), STEP_S)
        self.steps += 1
        self.time_s = time_s = self.steps * STEP_S
        state, stamp_s = self.body.state, self.epoch_s + time_s
        self.encoder.step(state, time_s, STEP_S)
        self.fix = self._localisation.sense(state, self.steps, stamp_s)
        sensors = Sensors(self.rack.sense(time_s, stamp_s))
        if self.steps % STEPS_PER_SAMPLE == 0:
            sensors.brake = self.brake.sense(stamp_s)
            sensors.wheel = self.encoder.sense(time_s, stamp_s, self._gear)
            if "imu_freeze" not in self.faults or self._last_imu is None:
                self._last_imu = self.imu.sense(state, stamp_s)
            sensors.imu = ImuSample(stamp_s, self._last_imu.acceleration_mps2, self._last_imu.rate_radps)
        if self.steps % STEPS_PER_STATUS == 0 or self.faults != self._reported_faults:
            self._reported_faults = set(self.faults)
            sensors.status = self._switches()
        return Sensors() if "sensor_loss" in self.faults else sensors

    def _switches(self) -> HardwareStatus:
        return HardwareStatus(
            self.stamp_s,
            simulated=True,
            engage_at_start=self.may_engage and not self._ever_active,
            estop="estop" in self.faults,
            pause="pause_switch" in self.faults,
            driver_override="driver_override" in self.faults,
            lever_neutral="lever_moved" not in self.faults,
            battery_v=(0.99 if "battery_low" in self.faults else CHARGED_SHARE) * self._vehicle.battery.low_v
            or USUAL_V,
            button_presses=self.button_presses,
        )

    def _actuation(self) -> Actuation:
        actuation = self._late_actuation.output(self.time_s)
        if actuation.active and not self._timeout.fresh(self.time_s):
            brake = BrakeOutput(self._vehicle.brake.failsafe_position)
            steering = SteeringOutput() if self._vehicle.steering.type == "torque" else actuation.steering
            idle, hazard = ThrottleOutput(0.0, self._gear), Signals(left=True, right=True)
            return Actuation(True, steering, brake, idle, hazard, backup_stop=actuation.backup_stop)
        return actuation

    def _efforts(self, actuation: Actuation) -> Efforts:
        state, vehicle = self.body.state, self._vehicle
        self.signals = actuation.signals
        if actuation.active and (vehicle.drive.has_reverse or actuation.throttle.gear == FORWARD):
            self._gear = actuation.throttle.gear
        self.throttle = actuation.throttle.throttle if actuation.throttle.gear == self._gear else 0.0
        if "stuck_throttle" in self.faults:
            self.throttle = 1.0
        drive_nm = brake_nm = 0.0
        if self._has_pedal:
            drive_nm, brake_nm = self._pedals.step(self.throttle, actuation.brake.position, state.speed_mps, STEP_S)
            # Out of the stack's hands the lever is in neutral, so the car does not creep.
            drive_nm *= actuation.active
        if vehicle.drive.type == "engine":
            self.throttle = drive_nm = 1.0 if self.throttle >= 0.5 else 0.0
            if self.throttle:
                drive_nm = wheel_torque(vehicle.engine, state.speed_mps / vehicle.wheels.radius_m)
        if isinstance(self.brake, BrakeCircuits):
            brake_nm += self.brake.step(actuation.brake, STEP_S)
        if self._late_backup.exchange(actuation.backup_stop, self.time_s):
            drive_nm *= not vehicle.simulation.backup_stop.cuts_drive
            brake_nm += self._backup_nm
        left_rad, right_rad = self._steer(actuation.steering)
        offset_rad = self._wheel_offset_rad
        return Efforts(left_rad + offset_rad, right_rad + offset_rad, self._gear * drive_nm, brake_nm)

    def _steer(self, output: SteeringOutput) -> tuple[float, float]:
        state, mirrored = self.body.state, "steering_reversed" in self.faults
        linked = "steering_link" not in self.faults
        felt_mps2 = state.lateral_acceleration_mps2 * (-1.0 if mirrored else 1.0) * linked
        left_rad, right_rad = self.rack.step(output, state.speed_mps, felt_mps2)
        if linked:
            self._wheels_rad = (-right_rad, -left_rad) if mirrored else (left_rad, right_rad)
        return self._wheels_rad


def _steering(vehicle: VehicleFile, noise: Random, faults: set[str]) -> StepperRack | TorqueRack | Servo:
    if vehicle.steering.type == "torque":
        return TorqueRack(vehicle, vehicle.steering, noise, faults)
    return Servo(vehicle, faults) if vehicle.steering.type == "servo" else StepperRack(vehicle, noise, faults)
