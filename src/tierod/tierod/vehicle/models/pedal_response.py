"""From the throttle or the brake to acceleration on a level road, and back. A pedal runs from 0 to 1."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tierod.signals.filters import clamp
from tierod.signals.lookup import interpolate
from tierod.vehicle.description import Vehicle
from tierod.vehicle.models.pedal_maps import PedalMap, read_pedal_map
from tierod.vehicle.sections.longitudinal import PedalDrive

# Shares of a hydraulic actuator's stroke: from where it waits until the pressure starts, and on to a usual pressure.
CLEARANCE_SHARE, SQUEEZE_SHARE = 0.1, 0.2


@dataclass(frozen=True)
class CurveResponse:
    """Odin's map: between coasting and a full pedal, by a power of the pedal."""

    speeds_mps: Sequence[float]
    coasting_mps2: Sequence[float]
    full_mps2: Sequence[float]
    exponent: float

    def acceleration(self, pedal: float, speed_mps: float) -> float:
        coasting, full = self._span(speed_mps)
        return coasting + (full - coasting) * float(pedal ** (1 / self.exponent))

    def pedal(self, acceleration_mps2: float, speed_mps: float) -> float:
        coasting, full = self._span(speed_mps)
        return float(clamp((acceleration_mps2 - coasting) / (full - coasting), 0.0, 1.0) ** self.exponent)

    def _span(self, speed_mps: float) -> tuple[float, float]:
        speeds = self.speeds_mps
        return interpolate(speed_mps, speeds, self.coasting_mps2), interpolate(speed_mps, speeds, self.full_mps2)


class MapResponse:
    """One of Autoware's two maps."""

    def __init__(self, path: str, braking: bool) -> None:
        found = read_pedal_map(Path(path), braking)
        self._map = _to_the_floor(found) if braking else found

    def acceleration(self, pedal: float, speed_mps: float) -> float:
        return self._map.acceleration(pedal, speed_mps)

    def pedal(self, acceleration_mps2: float, speed_mps: float) -> float:
        return min(1.0, self._map.pedal(acceleration_mps2, speed_mps))


PedalResponse = CurveResponse | MapResponse


@dataclass(frozen=True)
class BrakeResponse:
    """What a brake adds to coasting, and how late. A hydraulic brake's pedal is its share of the full pressure."""

    pressed: PedalResponse
    delay_s: float
    lag_s: float
    throttle: PedalResponse | None = None
    """Set if `pressed` was measured together with the drive, and so includes its coasting."""

    def acceleration(self, pedal: float, speed_mps: float, coasting_mps2: float) -> float:
        """Of a car that would otherwise coast at `coasting_mps2`."""
        return self.pressed.acceleration(pedal, speed_mps) + (coasting_mps2 - self._coasting(speed_mps))

    def braking(self, pedal: float, speed_mps: float) -> float:
        return self._coasting(speed_mps) - self.pressed.acceleration(pedal, speed_mps) if pedal else 0.0

    def pedal(self, braking_mps2: float, speed_mps: float) -> float:
        return self.pressed.pedal(self._coasting(speed_mps) - braking_mps2, speed_mps) if braking_mps2 else 0.0

    def _coasting(self, speed_mps: float) -> float:
        return self.throttle.acceleration(0.0, speed_mps) if self.throttle else 0.0


def throttle_response(drive: PedalDrive) -> PedalResponse:
    if drive.accel_map:
        return MapResponse(drive.accel_map, braking=False)
    if curves := drive.curves:
        full_mps2 = curves.full_throttle_mps2
        return CurveResponse(curves.speeds_mps, curves.coasting_mps2, full_mps2, curves.throttle_exponent)
    assert drive.full_throttle_mps2
    return _straight(drive.full_throttle_mps2)


def brake_response(vehicle: Vehicle) -> BrakeResponse:
    brake, drive = vehicle.brake, vehicle.drive
    if brake.type == "hydraulic":
        line = _straight(-brake.deceleration_mps2_per_bar * brake.max_pressure_bar)
        return BrakeResponse(line, CLEARANCE_SHARE * brake.stroke_time_s, SQUEEZE_SHARE * brake.stroke_time_s)
    if brake.full_brake_mps2 and brake.delay_s is not None and brake.lag_s:
        return BrakeResponse(_straight(-brake.full_brake_mps2), brake.delay_s, brake.lag_s)
    assert drive.type == "pedal"
    if drive.full_brake_mps2:
        return BrakeResponse(_straight(-drive.full_brake_mps2), drive.delay_s, drive.lag_s)
    pressed: PedalResponse
    if (curves := drive.curves) and curves.full_brake_mps2:
        pressed = CurveResponse(curves.speeds_mps, curves.coasting_mps2, curves.full_brake_mps2, curves.brake_exponent)
    else:
        assert drive.brake_map
        pressed = MapResponse(drive.brake_map, braking=True)
    return BrakeResponse(pressed, drive.delay_s, drive.lag_s, throttle_response(drive))


def _straight(full_mps2: float) -> CurveResponse:
    return CurveResponse([0.0], [0.0], [full_mps2], 1.0)


def _to_the_floor(brake: PedalMap) -> PedalMap:
    """Goes on at the mean slope. A map ends where the pedal was last pressed, and an emergency stop must not."""
    (least, *_, most), (first, *_, last) = brake.pedals, brake.accelerations_mps2
    if most >= 1:
        return brake
    floored = tuple(end + (end - start) * (1 - most) / (most - least) for start, end in zip(first, last, strict=True))
    return replace(brake, pedals=(*brake.pedals, 1.0), accelerations_mps2=(*brake.accelerations_mps2, floored))
