"""The words in which the wiring table is written."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from tierod.control.navigation import Navigator
from tierod.vehicle.description import Vehicle
from tierod.wiring.topics import Topic


@dataclass
class Config:
    """What the parts are made from."""

    vehicle: Vehicle
    navigator: Navigator | None = None
    imu_optional: bool = False
    map_frame: str = "map"
    frame_prefix: str = ""
    clock: Callable[[], float] | None = None
    """One that a command's stamp may follow, besides the car's own."""
    warn: Callable[[str], object] = len


class Queue(Enum):
    """How the messages of a topic wait to be taken, where they cross from one process to another."""

    IN_ORDER = auto()
    NEWEST = auto()
    SHARED = auto()
    """Every node publishes it."""
    ONCE = auto()
    """It is sent only once, so it must not be lost. But an old one must not reach a restarted node."""
    LATCHED = auto()
    """It may have been sent only once, even before this node started."""


class Take(NamedTuple):
    """An input: each record is passed to `method`, with the time. What that returns is sent on `gives`."""

    topic: Topic
    method: str
    gives: tuple[Topic, ...] = ()
    queue: Queue = Queue.IN_ORDER
    along: Topic | None = None
    """For a topic that need not wake the node: it is read just before each message of this one."""
    only_if: Callable[[Config], object] = bool


class Act(NamedTuple):
    """An output: `method` is called with the time, once all that has arrived has been taken.

    That happens `every_s`, and when a topic in `after` is taken or given. A take that returns False does not count.
    """

    method: str
    gives: Topic
    after: tuple[Topic, ...] = ()
    every_s: float = 0.0


class PartSpec(NamedTuple):
    """One part of the stack, which is one node on ROS."""

    name: str
    make: Callable[[Config], Any]
    takes: tuple[Take, ...]
    acts: tuple[Act, ...] = ()
    adapter: Callable[[Any, Config], object] | None = None
    """Its methods go before those of the part's logic."""
    gains: tuple[str, ...] = ()
    """The sections of the vehicle file whose gains may be set while the car runs."""
    calibrates_after: Topic | None = None
    reports_after: Topic | None = None
    """A fault of this part is urgent, so its health is also looked at with each of these."""
    supervised: bool = True
