"""The surroundings of a run, kept beside its trace so that the report can be drawn again."""

from collections.abc import Sequence
from dataclasses import dataclass

from tierod.logs.trace import Floats
from tierod.logs.versioned import dump_versioned

SCENE_FORMAT = 1
Points = Sequence[Sequence[float]] | Floats


@dataclass(frozen=True)
class Scene:
    """Lines of (x, y) points in metres, in the trace's coordinates. Each obstacle is a polygon."""

    centre: Points
    left_edge: Points
    right_edge: Points
    closed: bool
    obstacles: Sequence[Points] = ()

    def to_json(self) -> str:
        return dump_versioned(vars(self), SCENE_FORMAT)
