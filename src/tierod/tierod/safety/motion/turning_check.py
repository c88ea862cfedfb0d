"""Holds the gyroscope against the steering. The accelerometer breaks the tie."""

import math

from tierod.estimation.imu_setup import mirrored_yaw
from tierod.files.models import plain
from tierod.records.status import Condition
from tierod.safety.motion import findings
from tierod.safety.motion.asked import Asked
from tierod.safety.motion.grip import Grip
from tierod.safety.motion.inertial import SLIDING_S, InertialMotion
from tierod.safety.motion.yaw_band import GYRO_BIAS_RADPS, PLAY_RAD, YawBand
from tierod.signals.cusum import TwoSidedCusum
from tierod.signals.filters import larger, low_pass, smaller
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2, SteadyCornering

LEAST_GAIN, MOST_GAIN = 0.6, 1.4
TURNED_RAD, TURNED_RAD_PER_MPS = 0.013, 0.001
BEND_S, USUAL_BEND_S = 0.05, 0.75
LEAST_TELLING_MPS = 0.1
DEAD_GYRO_S = 0.2
# Above this share of its grip a car may slide, and then it does not turn as it is steered.
SLIDING_SHARE = 0.6
GRIP_ON_ICE_MPS2 = 0.6
LOAD_MEMORY_S, GRIP_MEMORY_S = 0.5, 60.0
TRIAL_S, TRIAL_RISE, TAIL_RISE, TRIAL_FALL = 0.8, 1.35, 1.9, 0.35
LASTING = 1.5
CLEAR_MPS2, CLEAR_MPS, CLEAR_RADPS = 0.3, 0.15, 0.08
STOPPING_MPS = 0.4


class TurningCheck:
    def __init__(self, vehicle: Vehicle, inertial: InertialMotion, grip: Grip) -> None:
        tyres = vehicle.tyres
        self._inertial, self._grip, self._limits = inertial, grip, plain(vehicle.limits)
        self._cornering = SteadyCornering(vehicle.chassis, tyres)
        self._mirrored_yaw = mirrored_yaw(vehicle.imu)
        self._band = YawBand(vehicle)
        self._grip_mps2 = self._file_grip_mps2 = tyres.friction * GRAVITY_MPS2
        self._cusum = TwoSidedCusum(1.0, TURNED_RAD)
        self._load_mps2 = self._trial_s = self._trial_mps2 = 0.0
        self._steered_sum = self._turned_sum = self._unturned_mps = self._repeated_at_radps = 0.0
        self._bend_per_m = self._usual_bend_per_m = 0.0
        self._least_grip_mps2 = self._astray_mps2 = self._side_mps2 = 0.0
        self._grips = self._started = self._stepped_out = self._was_braking = False
        self.braking_mps2 = 0.0
        """A trial of the brake, which shows whether the tyres have grip to spare."""
        self.fault: Condition | None = None

    @property
    def gyro_trusted(self) -> bool:
        return self.fault not in (findings.GYRO_DEAD, findings.GYRO_WRONG, self._mirrored_yaw)

    @property
    def trying(self) -> bool:
        return self._trial_s > 0.0 and not self._grips

    def restart(self) -> None:
        self._cusum.clear()
        self._trial_s, self.braking_mps2, self.fault = 0.0, 0.0, None

    def update(self, speed_mps: float, rolls: bool, steering_rad: float, asked: Asked, dt_s: float) -> None:
        inertial = self._inertial
        steered_radps = speed_mps * self._cornering.curvature(steering_rad, speed_mps)
        self._remember(steered_radps, speed_mps, dt_s)
        if self.fault:
            return
        band, grip, dead = self._band, self._grip, inertial.yaw_repeats_s > DEAD_GYRO_S
        band.update(speed_mps, steering_rad, inertial, grip.lost and not self._trial_s, dt_s)
        astray = not band.low_radps < inertial.yaw_radps < band.high_radps
        self._cusum.threshold = TURNED_RAD + TURNED_RAD_PER_MPS * abs(speed_mps)
        alarm = self._cusum.track(inertial.yaw_radps * dt_s, band.low_radps * dt_s, band.high_radps * dt_s)
        self._astray_mps2 = larger(self._astray_mps2, self._load_mps2) if self._cusum.total else 0.0
        if self._trial_s:
            self._try(speed_mps * rolls, steered_radps, astray, dt_s)
            return
        loaded = self._load_mps2 >= (0.75 * GRIP_ON_ICE_MPS2 if grip.slippery else SLIDING_SHARE * self._grip_mps2)
        # The tail steps out: the car turns as it is steered, but is not pressed sideways as hard as that takes.
        drifts = (
            inertial.skidding
            and not astray
            and inertial.sliding_mps * inertial.lateral_mps2 < -GRIP_ON_ICE_MPS2 * CLEAR_MPS
        )
        if (not dead and (drifts or (astray and loaded))) or (rolls and not self._started):  # it may start in a slide
            grip.lose()
        self._started = True
        if not dead:
            self._repeated_at_radps = steered_radps
        if not rolls or not asked.command.steering_enabled or (grip.slippery and not dead):
            self._cusum.clear()
        elif dead and (alarm or self._outsteers_gyro(steered_radps, speed_mps)):
            self.fault = findings.GYRO_DEAD
        elif alarm:
            self._suspect(asked)

    def _outsteers_gyro(self, steered_radps: float, speed_mps: float) -> bool:
        """A coarse gyroscope repeats itself on a straight too, but not while the steering takes up its play."""
        play_radps = speed_mps * self._cornering.curvature(2.0 * PLAY_RAD, speed_mps)
        return abs(steered_radps - self._repeated_at_radps) > GYRO_BIAS_RADPS + abs(play_radps)

    def _remember(self, steered_radps: float, speed_mps: float, dt_s: float) -> None:
        inertial = self._inertial
        if abs(speed_mps) > LEAST_TELLING_MPS:
            self._bend_per_m = low_pass(self._bend_per_m, inertial.yaw_radps / speed_mps, dt_s, BEND_S)
            self._usual_bend_per_m = low_pass(self._usual_bend_per_m, self._bend_per_m, dt_s, USUAL_BEND_S)
        self._load_mps2 = larger(inertial.total_mps2, low_pass(self._load_mps2, 0.0, dt_s, LOAD_MEMORY_S))
        self._grip_mps2 = larger(
            inertial.total_mps2, low_pass(self._grip_mps2, self._file_grip_mps2, dt_s, GRIP_MEMORY_S)
        )
        self._unturned_mps += (speed_mps * (steered_radps - inertial.yaw_radps) - self._unturned_mps / SLIDING_S) * dt_s

    def _suspect(self, asked: Asked) -> None:
        self._trial_s, self._trial_mps2 = 1e-9, self._load_mps2
        self._steered_sum = self._turned_sum = 0.0
        self._stepped_out, self._was_braking = False, asked.braking_mps2 > GRIP_ON_ICE_MPS2
        # One driven axle slides with half of the car's grip.
        thrust_mps2 = larger(0.0, self._inertial.forward_mps2 * asked.gear)
        # On ice a car is slow to recover, so the load that sent it astray may have passed.
        load_mps2 = larger(self._load_mps2, smaller(self._astray_mps2, 2.0 * GRIP_ON_ICE_MPS2))
        self._least_grip_mps2 = math.hypot(load_mps2, math.sqrt(3.0) * thrust_mps2)
        self._grips = self._least_grip_mps2 < GRIP_ON_ICE_MPS2
        self._side_mps2 = abs(self._inertial.lateral_mps2)
        if asked.command.speed_enabled or asked.command.stop:
            wanted_mps2 = larger(self._limits.max_deceleration_mps2, 2.0 * (self._load_mps2 + CLEAR_MPS2))
            self.braking_mps2 = smaller(wanted_mps2, self._limits.emergency_deceleration_mps2)

    def _try(self, speed_mps: float, steered_radps: float, astray: bool, dt_s: float) -> None:
        inertial = self._inertial
        self._trial_s += dt_s
        self._steered_sum += steered_radps * steered_radps
        self._turned_sum += steered_radps * inertial.yaw_radps
        self._grips = self._grips or self._shows_grip(speed_mps, steered_radps, astray)
        lasts = abs(self._cusum.total) > LASTING * self._cusum.threshold or abs(speed_mps) < STOPPING_MPS
        if inertial.yaw_repeats_s > DEAD_GYRO_S:
            self.fault = findings.GYRO_DEAD
        elif self._grips and (lasts or self._blames_gyro()) and self._trial_s > DEAD_GYRO_S:
            self.fault = self._name()
        elif self._trial_s > TRIAL_S:
            if not self._grips:
                self._grip_mps2 = smaller(self._grip_mps2, self._trial_mps2)
                self._grip.lose()
            self.restart()

    def _shows_grip(self, speed_mps: float, steered_radps: float, astray: bool) -> bool:
        """Sliding tyres give all the force that they can: they cannot give much more, and never give much less."""
        inertial = self._inertial
        if not self.braking_mps2:
            return False
        # A tail that steps out has used only its own half of the grip.
        turning_mps2 = speed_mps * inertial.yaw_radps
        steps_out = turning_mps2 * inertial.lateral_mps2 > 0.0 and (
            inertial.sliding_mps * math.copysign(1.0, turning_mps2) < -CLEAR_MPS - abs(inertial.slip_mps)
            or (speed_mps < 0.0 and inertial.yaw_radps * steered_radps > steered_radps**2 and self._trial_mps2 > 1.0)
        )
        self._stepped_out = self._stepped_out or steps_out
        if inertial.total_mps2 > (TAIL_RISE if self._stepped_out else TRIAL_RISE) * self._least_grip_mps2 + CLEAR_MPS2:
            return True
        if self._stepped_out or not astray or abs(speed_mps) < STOPPING_MPS:
            return False
        # Without a force from the side, no slide turns a car against its steering.
        side_mps2 = larger(self._side_mps2, abs(inertial.lateral_mps2))
        unforced = side_mps2 < GRIP_ON_ICE_MPS2 and self._trial_s > 0.5 * TRIAL_S and not self._was_braking
        against = self._mirrored and abs(steered_radps) > CLEAR_RADPS
        return inertial.total_mps2 < TRIAL_FALL * self._trial_mps2 or (unforced and against)

    @property
    def _mirrored(self) -> bool:
        return -MOST_GAIN * self._steered_sum < self._turned_sum < -LEAST_GAIN * self._steered_sum

    def _blames_gyro(self) -> bool:
        """By a wrong gyroscope the car seems to slide sideways, by just as much as it seems not to turn."""
        unturned_mps = self._unturned_mps
        return abs(unturned_mps) > CLEAR_MPS and abs(self._inertial.sliding_mps - unturned_mps) < 0.4 * abs(
            unturned_mps
        )

    def _name(self) -> Condition:
        unturned_mps, sliding_mps = self._unturned_mps, self._inertial.sliding_mps
        if self._blames_gyro():
            return self._mirrored_yaw if self._mirrored else findings.GYRO_WRONG
        gyro_sound = abs(unturned_mps) > CLEAR_MPS and abs(sliding_mps) < 0.4 * abs(unturned_mps)
        if self._turned_sum > MOST_GAIN * self._steered_sum and sliding_mps * unturned_mps < 0.0 and not gyro_sound:
            return findings.WHEEL_OR_STEERING
        # With a broken link the car stays on its arc, even if that is against the steering.
        moved = abs(self._bend_per_m - self._usual_bend_per_m) > 0.4 * abs(self._bend_per_m)
        if moved and self._turned_sum < -0.2 * self._steered_sum:
            return findings.STEERING_REVERSED if gyro_sound else findings.STEERING_REVERSED_OR_GYRO
        return findings.STEERING_LINK if gyro_sound else findings.STEERING_LINK_OR_GYRO
