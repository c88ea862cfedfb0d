"""Reads a recording's topics, whether or not the recorder lived to close it."""

from collections.abc import Callable, Sequence
from pathlib import Path

from tierod.errors import InputError
from tierod.logs.bags.topic import Topic
from tierod.logs.recordings import parts_of
from tierod.logs.recordings.contents import ABOUT, ENDING, About, Stream
from tierod.logs.recordings.packed import Packed
from tierod.logs.recordings.scanning import Scan

STATUS, TRUTH = "vehicle/status", "sim/ground_truth"
_DIAGNOSTICS = "/diagnostics"
# Of the topics that are decoded whole. Another type under one of these names is not the stack's topic.
_TYPES = {
    STATUS: "tierod_msgs/msg/VehicleStatus",
    "pose": "geometry_msgs/msg/PoseWithCovarianceStamped",
    "sim/faults": "std_msgs/msg/String",
    **dict.fromkeys((TRUTH, "odom"), "nav_msgs/msg/Odometry"),
    **dict.fromkeys(("path", "sim/centre_line"), "nav_msgs/msg/Path"),
}


class Recording:
    """A recording, opened for reading.

    `names` are the car's topics to read at once, within its namespace. Each other one costs a pass of its own.
    """

    def __init__(self, path: Path, names: Sequence[str]) -> None:
        self.path = path
        self._packed: dict[str, Packed] = {}
        self._topics: dict[str, Topic] = {}
        endings = (_DIAGNOSTICS, *(f"/{name}" for name in (STATUS, *names)))
        scans = self._load(lambda stream: stream.topic.endswith(endings))
        self.types = {stream.topic: stream.type for scan in scans for stream in scan.streams}
        if not self.types:
            raise InputError(
                f"{path}: holds no messages. Check the recorder's namespace and ROS_DOMAIN_ID, and its log."
            )
        records = ((scan.metadata[ABOUT], scan.path) for scan in scans if ABOUT in scan.metadata)
        self.about = next(filter(None, (About.from_record(*record) for record in records)), None)
        """None for another recorder's file, and where the recorder was given the wrong vehicle."""
        self.notes = _flaws(scans)
        self.namespace = self.about.namespace if self.about else self._only_car()
        self.vehicle = self._diagnosed_vehicle() or (self.about.vehicle if self.about else "")
        if self.about and self.about.vehicle != self.vehicle:
            self.notes.append(
                f"The recorder was given the vehicle {self.about.vehicle}, but the car was {self.vehicle}, "
                "so nothing is corrected by the vehicle's values."
            )
            self.about = None

    def full_name(self, name: str) -> str:
        return f"/{self.namespace}/{name}".replace("//", "/")

    def own(self, name: str) -> Topic | None:
        """One of the car's topics, by its name within the namespace."""
        full_name = self.full_name(name)
        kind = self.types.get(full_name)
        return self.topic(full_name) if kind and kind == _TYPES.get(name, kind) else None

    def topic(self, name: str) -> Topic:
        if name not in self._topics:
            if name not in self._packed:
                self._load(lambda stream: stream.topic == name)
            if name not in self._packed:
                raise InputError(f"{self.path}: lists {name}, but has none of its messages. Record the drive again.")
            self._topics[name] = Topic(self._packed[name], self._packed[name].received_s)
        return self._topics[name]

    def _load(self, wanted: Callable[[Stream], bool]) -> list[Scan]:
        scans, packed = [Scan(part) for part in parts_of(self.path)], self._packed
        for scan in scans:
            for received_ns, _, stream, data in scan.messages(wanted):
                if stream.topic not in packed:
                    packed[stream.topic] = Packed(stream, str(self.path))
                packed[stream.topic].add(received_ns, data)
        # rosbag2 lists a topic even if nothing came.
        for scan in scans:
            scan.streams = [each for each in scan.streams if each.topic in packed or not wanted(each)]
        return scans

    def _only_car(self) -> str:
        cars = sorted(topic.removesuffix(STATUS).strip("/") for topic in self.types if topic.endswith(f"/{STATUS}"))
        if len(cars) > 1:
            self.notes.append(f"It has {len(cars)} cars, of which /{cars[0]} is taken.")
        return cars[0] if cars else ""

    def _diagnosed_vehicle(self) -> str:
        name = self.full_name("tierod: vehicle").lstrip("/")
        arrays = self._packed[_DIAGNOSTICS] if self.types.get(_DIAGNOSTICS, "").endswith("/DiagnosticArray") else ()
        return next((str(each.hardware_id) for array in arrays for each in array.status if each.name == name), "")


def _flaws(scans: Sequence[Scan]) -> list[str]:
    notes = []
    ending = scans[-1].metadata.get(ENDING, {})
    if not all(scan.indexed for scan in scans):
        notes.append("The recording was not closed: it is still being made, or the recorder was killed or lost power.")
    if ending.get("reason"):
        notes.append(f"Recording stopped early, as {ending['reason']}.")
    if ending.get("dropped", "0") != "0":
        notes.append(f"The disk was too slow for {ending['dropped']} messages.")
    if damaged := sum(scan.damaged_chunks for scan in scans):
        notes.append(f"Damage cost {damaged} chunk{'s' * (damaged > 1)} of the recording.")
    return notes
