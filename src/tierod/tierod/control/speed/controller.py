"""The speed half of the motion node: gears, the target's ramp, stopping, and the law that suits the car."""

import math

from tierod.control.speed.burn_and_coast import BurnAndCoast
from tierod.control.speed.pedal import MapSpeed, PiSpeed
from tierod.control.speed.ramp import SpeedRamp
from tierod.files.models import plain
from tierod.records.commands import BrakeCommand, MotionCommand
from tierod.records.hardware import FORWARD, REVERSE
from tierod.safety.motion.asked import Asked
from tierod.signals.filters import larger, smaller
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.pedal_response import brake_response

# The target never runs further ahead of a car that cannot keep up, so a lower command acts at once.
LARGEST_LEAD_MPS = 0.5
# A creep ends this much early, for the distance that the sensor misses and the brake takes.
CREEP_MARGIN_S = 0.3
# A smaller slope than this may be the accelerometer's bias.
LEVEL_MPS2 = 0.3


class SpeedController:
    """Chooses the gear, the throttle and the braking."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, drive = plain(vehicle), vehicle.drive
        self._law: BurnAndCoast | MapSpeed | PiSpeed
        if drive.type == "engine":
            self._law = BurnAndCoast(vehicle)
        else:
            self._law = (MapSpeed if drive.has_map else PiSpeed)(vehicle, drive)
        self._answer_s = 0.0 if drive.type == "engine" else drive.delay_s + drive.lag_s
        self._brake = brake_response(vehicle)
        self._ramp = SpeedRamp()
        self._goal_mps = 0.0
        self._crept_m = 0.0
        self._braking_mps2 = 0.0
        self.measured_mps = 0.0
        self.gear = FORWARD
        self.throttle = 0.0
        self.target_mps = 0.0

    @property
    def speed_mps(self) -> float:
        """The best guess, without the measurement's lag."""
        return math.copysign(self._law.speed_now(abs(self.measured_mps)), self.measured_mps or self.gear)

    def asked(self, command: MotionCommand) -> Asked:
        return Asked(command, self.gear, self._ramp.speed_mps, self.throttle, self._braking_mps2)

    def on_acceleration(self, forward_mps2: float, dt_s: float) -> None:
        if not isinstance(self._law, BurnAndCoast):
            self._law.on_acceleration(forward_mps2 * self.gear, dt_s)

    def advance(self, command: MotionCommand, measured_mps: float, gear: int, rack_stalled: bool, dt_s: float) -> None:
        self.measured_mps = measured_mps
        if not command.speed_enabled:
            self._shift(gear)
        elif measured_mps == 0.0 and self._ramp.speed_mps == 0 and command.speed_mps:
            self._shift(FORWARD if command.speed_mps > 0 else REVERSE)
        along_mps = measured_mps * self.gear
        speed_now_mps = self._law.speed_now(along_mps)
        if command.speed_enabled and not command.stop:
            self._goal_mps = self._goal(command, rack_stalled, speed_now_mps, dt_s)
            # A gentle limit on jerk must not carry the car on past its command, or past its top speed.
            limits = self._vehicle.limits
            top_mps = limits.max_speed_mps if self.gear == FORWARD else limits.max_reverse_speed_mps
            ceiling_mps = larger(self._ramp.speed_mps, smaller(self._goal_mps + LARGEST_LEAD_MPS, top_mps))
            self._ramp.step(
                self._goal_mps, command.acceleration_mps2, command.deceleration_mps2, command.jerk_mps3, dt_s
            )
            # What is lost while the pedals answer is no sign of a car that cannot keep up.
            lead_mps = LARGEST_LEAD_MPS + self._answer_s * larger(0.0, self._ramp.acceleration_mps2)
            self._ramp.speed_mps = min(self._ramp.speed_mps, speed_now_mps + lead_mps, ceiling_mps)
        else:
            self._goal_mps = 0.0
            self._ramp.restart(speed_now_mps)
        self._law.advance(self._ramp, larger(0.0, along_mps), self.throttle, self._braking_mps2, dt_s)

    def act(self, command: MotionCommand, speed_is_known: bool, slope_mps2: float = 0.0) -> BrakeCommand:
        """Sets the throttle too."""
        law, limits, brake = self._law, self._vehicle.limits, self._vehicle.brake
        self.throttle = self.target_mps = self._braking_mps2 = 0.0
        if command.stop or (command.speed_enabled and not (speed_is_known and self.measured_mps * self.gear >= 0.0)):
            downhill_mps2 = larger(0.0, -math.copysign(1.0, self.speed_mps) * slope_mps2 - LEVEL_MPS2)
            wanted_mps2 = max(command.deceleration_mps2, limits.max_deceleration_mps2) + downhill_mps2
            self._braking_mps2 = law.stopping(wanted_mps2)
        elif command.speed_enabled:
            hill_mps2 = larger(0.0, abs(slope_mps2) - LEVEL_MPS2)
            throttle, braking_mps2 = law.effort(self._ramp, abs(self.measured_mps), hill_mps2)
            self._braking_mps2 = smaller(braking_mps2, limits.emergency_deceleration_mps2)
            if self._may_drive(command):
                self.throttle, self.target_mps = throttle * command.throttle_share, self._ramp.speed_mps * self.gear
        enabled = command.speed_enabled or command.stop
        if brake.type == "hydraulic":
            return BrakeCommand(
                enabled, smaller(self._braking_mps2 / brake.deceleration_mps2_per_bar, brake.max_pressure_bar)
            )
        return BrakeCommand(enabled, pedal=self._brake.pedal(self._braking_mps2, abs(self.speed_mps)))

    def _may_drive(self, command: MotionCommand) -> bool:
        """Told to stop, a car may still need throttle to slow gently uphill, but never to go faster than its ramp."""
        if command.speed_mps * self.gear > 0.0 or (self._goal_mps > 0 and self._crept_m > 0):
            return True
        return not isinstance(self._law, BurnAndCoast) and self._ramp.speed_mps > 0

    def _shift(self, gear: int) -> None:
        if gear != self.gear and not isinstance(self._law, BurnAndCoast):
            self._law.turn_round()
        self.gear = gear

    def _goal(self, command: MotionCommand, rack_stalled: bool, speed_mps: float, dt_s: float) -> float:
        """Rolling frees a stalled rack, and the car goes no faster until its wheels point the right way."""
        goal_mps, settings = larger(0.0, command.speed_mps * self.gear), self._vehicle.speed_control
        if command.speed_mps:
            self._crept_m = 0.0
            return min(goal_mps, settings.creep_speed_mps) if rack_stalled else goal_mps
        if rack_stalled or self._crept_m:
            self._crept_m += max(speed_mps * dt_s, 1e-9)
        speed_mps = max(speed_mps, self._ramp.speed_mps)
        braking_mps2 = command.deceleration_mps2 or self._vehicle.limits.max_deceleration_mps2
        biting_s = self._brake.delay_s + self._brake.lag_s
        stopping_m = speed_mps * (CREEP_MARGIN_S + biting_s + speed_mps / (2 * braking_mps2))
        if self._crept_m and (not rack_stalled or self._crept_m + stopping_m >= settings.creep_to_steer_m):
            # Used up, until the car has been told to drive again.
            self._crept_m = math.inf
        return settings.creep_speed_mps if rack_stalled and self._crept_m < math.inf else 0.0
