"""Runs the checks of the car's motion, names the first fault, and says what a stop can still rely on."""

from tierod.records.hardware import ImuSample
from tierod.records.reports import MotionVerdict, WheelSpeed
from tierod.records.status import HEALTHY, Condition
from tierod.safety.motion import findings
from tierod.safety.motion.asked import Asked, Promise
from tierod.safety.motion.effort_check import EffortCheck
from tierod.safety.motion.grip import Grip
from tierod.safety.motion.inertial import InertialMotion
from tierod.safety.motion.speed_check import SpeedCheck
from tierod.safety.motion.turning_check import TurningCheck
from tierod.safety.motion.wheel_check import WheelCheck
from tierod.signals.filters import approach, larger
from tierod.signals.timing import Watchdog
from tierod.vehicle.description import Vehicle

GAP_S = 0.15
AT_REST_MPS, MOVING_MPS, STRAY_MPS = 0.1, 0.15, 0.7
RUNAWAYS = (findings.STUCK_THROTTLE, findings.DEAD_BRAKE, findings.OVERSPEED, findings.ROLLING)
WRONG_WAY = (findings.STEERING_REVERSED, findings.STEERING_REVERSED_OR_GYRO)


class MotionMonitor:
    """Holds the commands, the model and the sensors against each other."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._stop_mps2 = vehicle.limits.max_deceleration_mps2
        self._emergency_mps2 = vehicle.limits.emergency_deceleration_mps2
        self._on_stand = vehicle.safety.on_stand
        self._inertial, self._promise, self._grip = InertialMotion(vehicle), Promise(vehicle), Grip()
        self._wheel = WheelCheck(vehicle, self._inertial, self._promise, self._grip)
        self._effort = EffortCheck(self._inertial, self._promise)
        self._turning = TurningCheck(vehicle, self._inertial, self._grip)
        self._speed = SpeedCheck(vehicle.tick_m)
        self._imu = Watchdog(GAP_S)
        self._stamp_s = 0.0
        self.speed_mps = 0.0
        """The wheel's, unless that slips or is wrong."""
        self.fault: Condition | None = None

    @property
    def slope_mps2(self) -> float:
        """What gravity takes from the forward acceleration."""
        return self._inertial.slope_mps2

    @property
    def wheel_trusted(self) -> bool:
        return not self._wheel.suspect and self._wheel.fault not in findings.WRONG_WHEEL

    @property
    def gyro_trusted(self) -> bool:
        return self._turning.gyro_trusted

    @property
    def steers_backwards(self) -> bool:
        return self._turning.fault in WRONG_WAY

    @property
    def least_share(self) -> float:
        """Of the wheel's speed, the share that the car surely has."""
        return 0.0 if self._grip.lost or not self.wheel_trusted else 0.5 if self._grip.slippery else 1.0

    @property
    def braking_mps2(self) -> float:
        """How hard to brake at once, whatever the command. The brake does not wait for a suspicion to be confirmed."""
        if self._backup_stop:
            return self._emergency_mps2
        return larger(self._stop_mps2 if self.fault or self._wheel.suspect else 0.0, self._turning.braking_mps2)

    @property
    def _backup_stop(self) -> bool:
        return self._effort.fault in RUNAWAYS or self._speed.fault in RUNAWAYS

    def on_imu(self, sample: ImuSample, now: float) -> None:
        if not self._on_stand:
            if self._imu.was_lost(now):
                self._wheel.forget()  # the speed has changed unseen
            self._imu.feed(now)
            self._inertial.on_imu(sample, self.speed_mps)

    def update(
        self, wheel: WheelSpeed, wheel_mps: float, steering_rad: float, asked: Asked, dt_s: float, now: float
    ) -> None:
        """`wheel_mps` is the wheel's speed at the axle's centre."""
        if not 0.0 <= wheel.stamp_s - self._stamp_s < GAP_S:
            self._wheel.forget()
        self._stamp_s, command = wheel.stamp_s, asked.command
        self._promise.update(asked, self.speed_mps, dt_s)
        feeling = self._imu.fresh(now) and self._inertial.settled and self._wheel.fault is not findings.ACCELEROMETER
        self._grip.advance(dt_s)
        if self._wheel.fault in findings.WRONG_WHEEL:
            self._coast_down(dt_s)
        elif feeling:
            self._check_motion(wheel_mps, wheel.speed_mps, steering_rad, asked, dt_s)
        else:
            self._wheel.forget()
            self.speed_mps = wheel_mps
        judged = (command.speed_enabled or command.stop) and self.wheel_trusted
        if judged and not self._grip.lost:
            self._speed.update(self._wheel.sure_mps if feeling else wheel_mps, asked, dt_s)
        else:
            self._speed.forget(self.speed_mps)
        if judged and feeling and not (self._grip.lost and self._inertial.skidding):
            # In a slide the accelerometer does not vouch for the wheel, whose stray ticks look like a slow roll.
            sure_mps = approach(self._wheel.sure_mps, 0.0, STRAY_MPS if self._grip.lost else 0.0)
            self._effort.update(self._wheel.speed_mps, sure_mps, asked, dt_s)
        self.fault = self.fault or self._wheel.fault or self._effort.fault or self._turning.fault or self._speed.fault

    def verdict(self) -> MotionVerdict | None:
        """None while all is well."""
        gripping = not (self._grip.lost or self._wheel.locking or self._turning.trying)
        if gripping and self.wheel_trusted and not self.fault:
            return None
        return MotionVerdict(
            self._stamp_s, self.speed_mps, self.wheel_trusted, self.gyro_trusted, gripping, self._backup_stop
        )

    def condition(self) -> Condition:
        return self.fault or (findings.ON_STAND if self._on_stand else HEALTHY)

    def reset(self) -> None:
        """A fault stays for as long as the car moves."""
        if self.fault and abs(self.speed_mps) > AT_REST_MPS:
            return
        self._wheel.forget()
        self._wheel.fault = None
        self._effort.restart()
        self._turning.restart()
        self._speed.forget(self.speed_mps)
        self.fault = self._speed.fault = None

    def _check_motion(
        self, wheel_mps: float, reading_mps: float, steering_rad: float, asked: Asked, dt_s: float
    ) -> None:
        wheel, command = self._wheel, asked.command
        skids = self._turning.trying or not command.steering_enabled
        if skids and self._inertial.skidding:  # otherwise the turning check finds out whether it is a skid
            self._grip.lose()
        wheel.update(self._stamp_s, wheel_mps, reading_mps, asked, dt_s)
        self.speed_mps = wheel.speed_mps if wheel.locking or wheel.suspect else wheel_mps
        if wheel.suspect and not (command.speed_enabled or command.stop or command.steering_enabled):
            wheel.forget()  # an operator's car may be lifted or towed
        if self.wheel_trusted:
            rolls = abs(wheel.sure_mps) > MOVING_MPS
            self._turning.update(wheel.prompt_mps, rolls, steering_rad, asked, dt_s)

    def _coast_down(self, dt_s: float) -> None:
        """The accelerometer alone would drift for ever, so a braked car's speed may only fall."""
        direction = 1.0 if self.speed_mps > 0.0 else -1.0
        slowing_mps2 = direction * (self._inertial.slope_mps2 - self._inertial.forward_mps2)
        self.speed_mps = direction * larger(0.0, abs(self.speed_mps) - larger(slowing_mps2, 0.1) * dt_s)
