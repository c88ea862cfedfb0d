"""What the stack asks of the car, and the force that the vehicle file promises for it."""

import math
from dataclasses import dataclass

from tierod.files.models import plain
from tierod.records.commands import MotionCommand
from tierod.safety.motion.inertial import TREND_S
from tierod.signals.filters import Delay, larger, low_pass, smaller
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.forces import drag_force, rolling_force, wheel_torque
from tierod.vehicle.models.pedal_response import PedalResponse, brake_response, throttle_response

ENGINE_ANSWER_S = HYDRAULIC_ANSWER_S = 0.1
STROKE_SHARE = 0.6


@dataclass(slots=True)
class Asked:
    """The command, and what the speed controller has made of it."""

    command: MotionCommand
    gear: int = 1
    target_mps: float = 0.0
    """Along the gear, on its way to the command's speed."""
    throttle: float = 0.0
    braking_mps2: float = 0.0

    @property
    def standing(self) -> bool:
        return self.command.stop or (self.command.speed_enabled and self.target_mps == 0.0)


class Promise:
    """The most drive and the least braking that can be acting now, given how late the actuators answer."""

    def __init__(self, vehicle: Vehicle) -> None:
        drive, brake = vehicle.drive, vehicle.brake
        self._vehicle = plain(vehicle)
        self._engine = plain(drive) if drive.type == "engine" else None
        self._response: PedalResponse | None = None
        if drive.type == "pedal":
            self._response = throttle_response(drive)
            drive_s, self._drive_lag_s = _slowest(drive.delay_s, drive.lag_s)
        else:
            drive_s = self._drive_lag_s = ENGINE_ANSWER_S
        if brake.type == "pedal":
            pedal = brake_response(vehicle)
            brake_s, self._brake_lag_s = _slowest(pedal.delay_s, pedal.lag_s)
        else:
            brake_s, self._brake_lag_s = HYDRAULIC_ANSWER_S + STROKE_SHARE * brake.stroke_time_s, HYDRAULIC_ANSWER_S
        self.answer_s = larger(drive_s + 2.0 * self._drive_lag_s, brake_s + 2.0 * self._brake_lag_s)
        self._late_drive, self._late_brake = Delay(drive_s, 0.0), Delay(brake_s, 0.0)
        self._time_s = self._drive_mps2 = self._braking_mps2 = 0.0
        self.drive_mps2 = self.braking_mps2 = self.resistance_mps2 = 0.0
        self.force_mps2 = 0.0
        """The best guess of all three together, forward."""

    def pull_mps2(self, throttle: float, speed_mps: float) -> float:
        """Negative if the drive holds the car back."""
        vehicle = self._vehicle
        if self._response:
            return self._response.acceleration(throttle, speed_mps)
        assert self._engine
        torque_nm = throttle * wheel_torque(self._engine, speed_mps / vehicle.wheels.radius_m)
        return float(torque_nm / (vehicle.wheels.radius_m * vehicle.chassis.mass_kg))

    def update(self, asked: Asked, speed_mps: float, dt_s: float) -> None:
        self._time_s += dt_s
        drive, braking = self.pull_mps2(asked.throttle, abs(speed_mps)), asked.braking_mps2
        self._drive_mps2 = drive = larger(drive, low_pass(self._drive_mps2, drive, dt_s, self._drive_lag_s))
        self._braking_mps2 = braking = smaller(braking, low_pass(self._braking_mps2, braking, dt_s, self._brake_lag_s))
        self.drive_mps2 = larger(drive, self._late_drive.exchange(drive, self._time_s))
        self.braking_mps2 = smaller(braking, self._late_brake.exchange(braking, self._time_s))
        resistance, mass_kg = self._vehicle.resistance, self._vehicle.chassis.mass_kg
        resisting_n = rolling_force(resistance, mass_kg, 0.0) + abs(drag_force(resistance, speed_mps, 0.0)[0])
        self.resistance_mps2 = resisting_n / mass_kg
        slowing_mps2 = math.copysign(self.braking_mps2 + self.resistance_mps2, speed_mps) if speed_mps else 0.0
        self.force_mps2 = low_pass(self.force_mps2, drive * asked.gear - slowing_mps2, dt_s, TREND_S)


def _slowest(delay_s: float, lag_s: float) -> tuple[float, float]:
    """The delay and the lag that a healthy pedal may have, if the file gives these."""
    return 1.5 * delay_s + 0.1, 1.5 * lag_s + 0.01
