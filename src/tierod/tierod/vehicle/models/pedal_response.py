"""From pedals to acceleration on a level road, and back. A positive pedal is the throttle, a negative one the brake."""

from dataclasses import replace
from pathlib import Path
from typing import Protocol

from tierod.signals.lookup import interpolate
from tierod.vehicle.models.pedal_maps import PedalMap, read_pedal_map
from tierod.vehicle.sections.longitudinal import PedalDrive, ResponseCurves


class PedalResponse(Protocol):
    def acceleration(self, pedal: float, speed_mps: float) -> float: ...

    def pedal(self, acceleration_mps2: float, speed_mps: float) -> float: ...


class CurveResponse:
    """Odin's map: between coasting and a full pedal, by a power of the pedal."""

    def __init__(self, curves: ResponseCurves) -> None:
        self._curves = curves

    def acceleration(self, pedal: float, speed_mps: float) -> float:
        coasting, full, exponent = self._span(pedal >= 0, speed_mps)
        return coasting + (full - coasting) * float(abs(pedal) ** (1 / exponent))

    def pedal(self, acceleration_mps2: float, speed_mps: float) -> float:
        throttle = acceleration_mps2 >= interpolate(speed_mps, self._curves.speeds_mps, self._curves.coasting_mps2)
        coasting, full, exponent = self._span(throttle, speed_mps)
        pedal = float(min(1.0, abs((acceleration_mps2 - coasting) / (full - coasting))) ** exponent)
        return pedal if throttle else -pedal

    def _span(self, throttle: bool, speed_mps: float) -> tuple[float, float, float]:
        curves = self._curves
        return (
            interpolate(speed_mps, curves.speeds_mps, curves.coasting_mps2),
            interpolate(
                speed_mps, curves.speeds_mps, curves.full_throttle_mps2 if throttle else curves.full_brake_mps2
            ),
            curves.throttle_exponent if throttle else curves.brake_exponent,
        )


class MapResponse:
    def __init__(self, accel_map: str, brake_map: str) -> None:
        self._throttle = read_pedal_map(Path(accel_map), braking=False)
        self._brake = _to_the_floor(read_pedal_map(Path(brake_map), braking=True))

    def acceleration(self, pedal: float, speed_mps: float) -> float:
        return (self._throttle if pedal >= 0 else self._brake).acceleration(abs(pedal), speed_mps)

    def pedal(self, acceleration_mps2: float, speed_mps: float) -> float:
        if acceleration_mps2 >= self._throttle.acceleration(0.0, speed_mps):
            return min(1.0, self._throttle.pedal(acceleration_mps2, speed_mps))
        return -min(1.0, self._brake.pedal(acceleration_mps2, speed_mps))


def _to_the_floor(brake: PedalMap) -> PedalMap:
    """Goes on at the mean slope. A map ends where the pedal was last pressed, and an emergency stop must not."""
    (least, *_, most), (first, *_, last) = brake.pedals, brake.accelerations_mps2
    if most >= 1:
        return brake
    floored = tuple(end + (end - start) * (1 - most) / (most - least) for start, end in zip(first, last, strict=True))
    return replace(brake, pedals=(*brake.pedals, 1.0), accelerations_mps2=(*brake.accelerations_mps2, floored))


def pedal_response(drive: PedalDrive) -> PedalResponse:
    if drive.accel_map and drive.brake_map:
        return MapResponse(drive.accel_map, drive.brake_map)
    if drive.curves:
        return CurveResponse(drive.curves)
    assert drive.full_throttle_mps2
    assert drive.full_brake_mps2
    straight = ResponseCurves(
        speeds_mps=[0.0],
        full_throttle_mps2=[drive.full_throttle_mps2],
        coasting_mps2=[0.0],
        full_brake_mps2=[-drive.full_brake_mps2],
        throttle_exponent=1,
        brake_exponent=1,
    )
    return CurveResponse(straight)
