"""Notices an IMU whose units or axes are not as the vehicle file says, and names the setting that corrects it."""

import math
from collections.abc import Callable, Sequence

from tierod.estimation.imu_filters import follow
from tierod.files.models import plain
from tierod.records.status import Condition, Level
from tierod.signals.filters import clamp, smaller
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.models.mounting import Rotation, Vector
from tierod.vehicle.sections.sensors import Imu

GRAVITY_MEMORY_S, EVIDENCE_MEMORY_S, SLOPE_S = 1.5, 20.0, 2.0
FIRST_VERDICT_S, FIRST_LEVEL_S, PARKED_S = 0.09, 0.4, 3.0
STEEPEST_RAD = 0.45
RESTLESS_RADPS = 0.12
# The integral of the expected signal's square that a verdict needs, and how well the signals must correlate.
ENOUGH_TURNING, ENOUGH_BENDS, ENOUGH_ACCELERATION, MATCH = 0.02, 0.1, 0.4, 0.85
STEERING_REVERSED = Condition(
    Level.FAULT, "steering_reversed", "the car turns against its steering: the steering is wired backwards"
)
SLIDING_DOUBT, STRAIGHT_MPS2 = 15.0, 0.4
AXES: tuple[Vector, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


class _Fit:
    """A measured signal as a multiple of the expected one."""

    def __init__(self, enough: float) -> None:
        self._enough = enough
        self._expected = self._product = self._measured = 0.0

    def add(self, expected: float, measured: float, dt_s: float) -> None:
        keep = 1.0 - dt_s / EVIDENCE_MEMORY_S
        self._expected = keep * self._expected + expected * expected * dt_s
        self._product = keep * self._product + expected * measured * dt_s
        self._measured = keep * self._measured + measured * measured * dt_s

    def factor(self, doubt: float = 1.0) -> float:
        """Zero unless the evidence is clear."""
        clear = self._expected > doubt * self._enough and self._product**2 > MATCH**2 * self._expected * self._measured
        return self._product / self._expected if clear else 0.0

    def sign(self, doubt: float = 1.0) -> int:
        factor = self.factor(doubt)
        return round(math.copysign(1, factor)) if 0.6 < abs(factor) < 1.6 else 0


class SetupCheck:
    def __init__(self, imu: Imu) -> None:
        self._imu, self._mounting = plain(imu), Rotation(imu.rotation_rad)
        self._mirrored_yaw = mirrored_yaw(imu)
        self._age_s = self._standing_s = self._restless_s = 0.0
        self._gravity: Vector = (0.0, 0.0, 0.0)
        self._yaw, self._bends = _Fit(ENOUGH_TURNING), _Fit(ENOUGH_BENDS)
        self._fits = [[_Fit(ENOUGH_ACCELERATION) for _ in "xy"] for _ in "xy"]
        self._levels: tuple[float, ...] = ()
        self._levels_s = 0.0
        self._fault: Condition | None = None
        self.sliding = False
        """A wrong IMU looks like a slide, so the checks go on. But they want more evidence."""

    def on_sample(self, force: Vector, rate: Vector, standing_s: float, dt_s: float) -> None:
        self._age_s += dt_s
        share = dt_s / smaller(self._age_s, GRAVITY_MEMORY_S)
        self._gravity = follow(self._gravity, force, share)
        self._standing_s = standing_s
        restless = standing_s and math.hypot(rate[0], rate[1], 0.0 if self.sliding else rate[2]) > RESTLESS_RADPS
        self._restless_s = clamp(self._restless_s + (dt_s if restless else -2.0 * dt_s), 0.0, PARKED_S)

    def on_turning(self, steered_radps: float, yaw_radps: float, dt_s: float) -> None:
        """Only for gentle driving, since a drifting car turns against its steering."""
        self._yaw.add(steered_radps, yaw_radps, dt_s)

    def on_bend(self, steered_mps2: float, lateral_mps2: float, dt_s: float) -> None:
        self._bends.add(steered_mps2, lateral_mps2, dt_s)

    def on_acceleration(self, own: Vector, measured: Vector, gripping: bool, dt_s: float) -> None:
        # Only changes count, because a slope or a bias is steady.
        levels = self._levels or (own[0], own[1], measured[0], measured[1])
        own_x, own_y, measured_x, measured_y = (
            own[0] - levels[0],
            own[1] - levels[1],
            measured[0] - levels[2],
            measured[1] - levels[3],
        )
        # A plain mean at first. One noisy sample as the level would fade just as a start's acceleration does.
        self._levels_s = self._levels_s + dt_s if self._levels_s < FIRST_LEVEL_S else SLOPE_S
        keep = 1.0 - dt_s / self._levels_s
        self._levels = (
            own[0] - own_x * keep,
            own[1] - own_y * keep,
            measured[0] - measured_x * keep,
            measured[1] - measured_y * keep,
        )
        # In a drift the whole car is turned against its path, just as a wrongly mounted IMU is.
        if gripping and not (self.sliding and (abs(own[1]) > STRAIGHT_MPS2 or abs(levels[1]) > STRAIGHT_MPS2)):
            (x_on_x, x_on_y), (y_on_x, y_on_y) = self._fits
            x_on_x.add(own_x, measured_x, dt_s)
            x_on_y.add(own_x, measured_y, dt_s)
            y_on_x.add(own_y, measured_x, dt_s)
            y_on_y.add(own_y, measured_y, dt_s)

    def condition(self) -> Condition | None:
        """What gravity shows lasts as long as it is seen, for a small car may be picked up. The rest is latched."""
        self._fault = self._fault or self._wrong_turning() or self._wrong_acceleration()
        return self._wrong_at_rest() or self._fault

    def reset(self) -> None:
        self._fault = None
        self.forget_motion()

    def forget_motion(self) -> None:
        self._levels, self._levels_s = (), 0.0
        self._yaw, self._bends = _Fit(ENOUGH_TURNING), _Fit(ENOUGH_BENDS)
        self._fits = [[_Fit(ENOUGH_ACCELERATION) for _ in "xy"] for _ in "xy"]

    def _wrong_at_rest(self) -> Condition | None:
        if self._age_s < FIRST_VERDICT_S:
            return None
        x, y, z = self._gravity
        size, tilt_rad = math.hypot(x, y, z), math.atan2(math.hypot(x, y), z)
        parked = self._standing_s > PARKED_S
        if 0.7 < size < 1.4 and self._imu.acceleration_unit != "g":
            code, detail = "imu_units", "seems to report g. Set imu.acceleration_unit to g"
        elif size > 6 * GRAVITY_MPS2 and self._imu.acceleration_unit == "g":
            code, detail = "imu_units", "seems to report m/s². Set imu.acceleration_unit to mps2"
        elif size < 0.4 * GRAVITY_MPS2 or (parked and abs(size / GRAVITY_MPS2 - 1) > 0.25):
            code, detail = "imu_units", f"feels {size:.1f} m/s² of gravity. Check imu.acceleration_unit and its driver"
        elif z < 0.4 * GRAVITY_MPS2 or (parked and tilt_rad > STEEPEST_RAD):
            upside_down = tilt_rad > 2.6
            level = Rotation((math.pi, 0, 0) if upside_down else (math.atan2(y, z), math.asin(-x / size), 0))
            how = "upside down" if upside_down else f"tilted by {math.degrees(tilt_rad):.0f} degrees"
            code, detail = "imu_axes", f"is {how}. Set {self._settings_for(level.to_car)}"
        elif self._restless_s > PARKED_S / 2 and self._imu.rate_unit == "radps":
            code, detail = (
                "imu_units",
                "turns while the wheels stand. If the car moves, its wheel's sensor has failed. "
                "If not, set imu.rate_unit to degps",
            )
        else:
            return None
        return Condition(Level.WAITING, code, f"the IMU {detail}")

    def _wrong_turning(self) -> Condition | None:
        factor, unit = abs(self._yaw.factor()), self._imu.rate_unit
        if factor > 20 and unit == "radps":
            return Condition(Level.FAULT, "imu_units", "the IMU reports °/s, not rad/s. Set imu.rate_unit to degps")
        if 0 < factor < 0.05 and unit == "degps":
            return Condition(Level.FAULT, "imu_units", "the IMU reports rad/s, not °/s. Set imu.rate_unit to radps")
        # Steering that is wired backwards looks the same to the gyroscope, and that setting would hide it.
        mirrored = self._yaw.sign(SLIDING_DOUBT if self.sliding else 1.0) < 0
        if mirrored and self._bends.sign() < 0:
            return STEERING_REVERSED
        if mirrored and self._bends.sign() > 0:
            return self._mirrored_yaw
        return None

    def _wrong_acceleration(self) -> Condition | None:
        a, b, c, d = [fit.sign() for fits in self._fits for fit in fits]
        # On a steady circle the two accelerations may rise together, and then each fits both axes.
        if a == 1:
            b = 0
        if d == 1:
            c = 0
        if (a and b) or (c and d) or (a and c) or (b and d) or not (a or b or c or d):
            return None
        # With one axis known, a turned sensor is likelier than a mirrored one.
        if not (c or d):
            c, d = -b, a
        elif not (a or b):
            a, b = d, -c
        if (a, d) == (1, 1):
            return None
        how = "mirrored" if a * d - b * c < 0 else "turned"
        settings = self._settings_for(lambda v: (a * v[0] + b * v[1], c * v[0] + d * v[1], v[2]), how == "mirrored")
        return Condition(Level.FAULT, "imu_axes", f"the IMU's level axes are {how}. Set {settings}")

    def _settings_for(self, correct: Callable[[Vector], Vector], mirrored: bool = False) -> str:
        """The settings that add `correct`, a change of the car's axes, to the present ones."""
        axes = [correct(self._mounting.to_car(axis)) for axis in AXES]
        signs = ""
        if mirrored:
            # Flip the sensor's axis that points backwards, if any, so that the rotation can stay.
            index = min(range(3), key=lambda each: self._mounting.to_sensor(axes[each])[each])
            axes[index] = (-axes[index][0], -axes[index][1], -axes[index][2])
            signs = f"imu.acceleration_signs to {_flipped(self._imu.acceleration_signs, AXES[index])} and "
        x, y, z = axes
        if abs(x[2]) > 0.999:
            angles = (0.0, math.copysign(math.pi / 2, -x[2]), math.atan2(-y[0], y[1]))
        else:
            angles = (math.atan2(y[2], z[2]), math.asin(-x[2]), math.atan2(x[1], x[0]))
        return f"{signs}imu.rotation_rad to {[round(each, 3) + 0.0 for each in angles]}"


def mirrored_yaw(imu: Imu) -> Condition:
    """Only for when the accelerometer bears the steering out."""
    signs = _flipped(imu.rate_signs, Rotation(imu.rotation_rad).to_sensor(AXES[2]))
    return Condition(Level.FAULT, "imu_axes", f"the IMU turns against the steering. Set imu.rate_signs to {signs}")


def _flipped(signs: Sequence[int], along: Vector) -> list[int]:
    axis = max(range(3), key=lambda index: abs(along[index]))
    return [-sign if index == axis else sign for index, sign in enumerate(signs)]
