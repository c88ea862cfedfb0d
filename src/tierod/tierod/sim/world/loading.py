"""From what the user types after --track to a world that suits the vehicle."""

from tierod.sim.tracks.loading import make_track
from tierod.sim.tracks.options import BarrierOptions
from tierod.sim.tracks.spec import parse_spec
from tierod.sim.tracks.track import Track
from tierod.sim.world.barriers import BarrierSize, draw_gaps, place_barriers
from tierod.sim.world.world import Box, World
from tierod.vehicle.simulation import VehicleFile

_CHALLENGE1_GAPS = 10
# In widths of the car's body, which for the Ecocar is 1.25 m.
_BARRIER_WIDTHS = BarrierSize(length_m=1.2, width_m=0.32, height_m=0.48)
_GAP_WIDTHS = 1.6
_SLALOM_BOX_REACH = 0.52  # of the road's width: past the centre line, so that no straight line leads through


def load_world(spec: str, vehicle: VehicleFile) -> World:
    parsed, scale = parse_spec(spec), vehicle.simulation.track
    track, options = make_track(parsed, min_radius_m=scale.min_radius_m, road_width_m=scale.road_width_m)
    if track is None:
        return World(hills=options.hills)
    if parsed.name == "challenge1" and options.gaps is None:
        options.gaps = _CHALLENGE1_GAPS
    world = fence_track(track, vehicle, options)
    return World(track, world.boxes + (_slalom(track, vehicle) if parsed.name == "challenge2" else ()), options.hills)


def fence_track(track: Track, vehicle: VehicleFile, options: BarrierOptions) -> World:
    """The track between its barriers."""
    if not options.barriers:
        return World(track)
    mean_m = options.gap_width or _GAP_WIDTHS * vehicle.body.width_m
    std_m = mean_m / 4 if options.gap_std is None else options.gap_std
    gaps = draw_gaps(track, options.gaps or 0, mean_m, std_m, options.seed)
    return World(track, tuple(place_barriers(track, _barrier_size(vehicle), gaps)))


def _barrier_size(vehicle: VehicleFile) -> BarrierSize:
    length_m, width_m, height_m = (widths * vehicle.body.width_m for widths in _BARRIER_WIDTHS)
    if scan := vehicle.sensors.scan:
        height_m = max(height_m, 1.2 * scan.position_m[2])  # or a planar LiDAR would look over it
    return BarrierSize(length_m, width_m, height_m)


def _slalom(track: Track, vehicle: VehicleFile) -> tuple[Box, ...]:
    """Three boxes on a straight along +x, against the right edge, the left and the right again."""
    road_m, barrier = sum(track.widths_at(0.0)), _barrier_size(vehicle)
    width_m = _SLALOM_BOX_REACH * road_m
    size = (barrier.length_m, width_m, 5 / 3 * barrier.height_m)
    return tuple(
        Box(share * track.centre.length_m, side * (road_m - width_m) / 2, 0.0, *size, "box")
        for share, side in ((0.25, -1), (0.5, 1), (0.75, -1))
    )
