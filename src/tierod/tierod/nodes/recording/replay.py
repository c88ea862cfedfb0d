"""Runs a recording's readings and commands through the wiring table again. It starts no node, and publishes nothing."""

from bisect import bisect, insort
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from rclpy.serialization import deserialize_message
from std_msgs.msg import String
from tierod_msgs.msg import Journal

from tierod.calibration.store import PARTS as CALIBRATIONS
from tierod.control.navigation import BUILT_IN, load_navigator
from tierod.errors import InputError
from tierod.files.models import parse_model
from tierod.logs.recordings import parts_of
from tierod.logs.recordings.recording import Recording
from tierod.logs.recordings.scanning import Scan
from tierod.nodes.messages.codecs import STAMPED_TWIST, Codec, codec_for
from tierod.records.status import Level
from tierod.sim.parts import INJECTED, with_injected_faults
from tierod.vehicle.description import Vehicle
from tierod.vehicle.loading import load_vehicle
from tierod.wiring import snapshot
from tierod.wiring import topics as t
from tierod.wiring.part import Handler, Job, RunningPart
from tierod.wiring.snapshot import JOURNAL_TOPIC, NOT_REPLAYED, Snapshot, read_snapshot
from tierod.wiring.spec import Config, Take
from tierod.wiring.table import PARTS

READINGS = (t.STEERING_FEEDBACK, t.BRAKE_FEEDBACK, t.RAW_IMU, t.WHEEL_FEEDBACK)
INPUTS = (t.STATUS, t.TELEOP, t.DRIVE, t.CURVATURE, t.CMD_VEL, t.PROFILE, t.ESTOP, t.PATH, t.POSE, t.SCAN, t.LEADER)
COMPARED = {
    t.STEERING_COMMAND: "angle_rad",
    t.STEERING_OUTPUT: "target",
    t.THROTTLE_OUTPUT: "throttle",
    t.BRAKE_OUTPUT: "position",
}
HEALTH_LATE_NS = 250_000_000
_published_ns = itemgetter(0)


class Message(NamedTuple):
    published_ns: int
    topic: t.Topic
    record: Any


class Step(NamedTuple):
    """One entry of a node's journal."""

    began_ns: int
    part: str
    name: str
    now: float
    sent_ns: int


@dataclass
class Contents:
    """What a replay needs of a recording."""

    snapshots: dict[str, Snapshot] = field(default_factory=dict)
    messages: list[Message] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)


@dataclass
class Commands:
    """What one run of the stack sent to the actuators, and the first fault of each part."""

    series: dict[str, list[tuple[float, float]]] = field(default_factory=lambda: defaultdict(list))
    faults: dict[str, tuple[float, str]] = field(default_factory=dict)

    def note(self, topic: t.Topic, record: Any, time_s: float) -> None:
        if topic in COMPARED:
            self.series[f"{topic.name}.{COMPARED[topic]}"].append((time_s, getattr(record, COMPARED[topic])))
        elif topic is t.HEALTH and record.level == Level.FAULT and record.source not in NOT_REPLAYED:
            self.faults.setdefault(record.source, (time_s, record.code))


def replay(path: Path, vehicle_file: str) -> tuple[Commands, Commands, list[str]]:
    """What was recorded, what the replay gives, and notes for the user."""
    recording = Recording(path, [])
    contents = _read(recording)
    if not contents.steps:
        raise InputError(f"{path}: has no {JOURNAL_TOPIC}, which a replay needs. Record all the topics of a new drive.")
    post = _Post()
    parts, notes = _make_parts(recording, contents.snapshots, vehicle_file, lambda: post.time_ns * 1e-9)
    own = _followers_own(contents.messages) if "follower" in parts else set()
    for message in contents.messages:
        if message.topic not in post.GIVEN and message.published_ns not in own:
            post.add(message)
    steps = {name: post.connect(part) for name, part in parts.items()}
    contents.steps.sort()
    end_ns = min({step.part: step.began_ns for step in contents.steps if step.part in parts}.values(), default=0)
    for step in contents.steps:  # until the first journal ends
        if step.began_ns <= end_ns and (call := steps.get(step.part, {}).get(step.name)):
            post.time_ns = step.began_ns
            call(step)
    start_ns = next(each.published_ns for each in contents.messages if each.topic in READINGS)
    if missing := [time_ns for time_ns in post.missing_ns if time_ns > start_ns]:
        first_s = (missing[0] - start_ns) * 1e-9
        notes.append(
            f"The recorder missed {len(missing)} messages from {first_s:.1f} s on, so the commands may differ."
        )
    recorded, replayed = Commands(), Commands()
    for commands, messages in ((recorded, contents.messages), (replayed, post.given)):
        for message in messages:
            commands.note(message.topic, message.record, (message.published_ns - start_ns) * 1e-9)
    return recorded, replayed, recording.notes + notes


class _Post:
    """Holds the recorded messages and the replayed ones, and hands each part the one that its node took."""

    GIVEN = frozenset((*COMPARED, t.HEALTH))

    def __init__(self) -> None:
        self.time_ns = 0
        self.given: list[Message] = []
        self.missing_ns: list[int] = []
        self._messages: dict[t.Topic, list[Message]] = defaultdict(list)
        self._steps: dict[str, Callable[[Step], object]] = {}

    def add(self, message: Message) -> None:
        insort(self._messages[message.topic], message, key=_published_ns)

    def connect(self, part: RunningPart) -> dict[str, Callable[[Step], object]]:
        self._steps = {}
        part.connect(self)
        return self._steps

    def sender(self, topic: t.Topic) -> Handler:
        def send(record: object, now: float) -> None:
            self.given.append(Message(self.time_ns, topic, record))
            self.add(self.given[-1])

        return send

    def receive(self, take: Take, handler: Handler) -> None:
        messages, codec = self._messages[take.topic], codec_for(take.topic)
        last, published, recorded = None, False, take.topic in (*READINGS, t.STATUS, t.POSE, t.SCAN, t.PATH)

        def deliver(step: Step) -> None:
            nonlocal last, published
            index = bisect(messages, step.sent_ns or step.began_ns, key=_published_ns)
            message, published = messages[index - 1] if index else None, published or bool(step.sent_ns)
            if recorded and not (
                message and (message.published_ns == step.sent_ns if step.sent_ns else message is not last)
            ):
                self.missing_ns.append(step.began_ns)
            if message and message is not last:  # with other values, the sender may have stayed silent
                last, rounded = message, published and take.topic in (t.DRIVE, t.ODOM)
                handler(codec.read(codec.write(message.record)) if rounded else message.record, step.now)

        self._steps[take.topic.name] = deliver

    def schedule(self, name: str, job: Job, rank: int, every_s: float = 0.0) -> Handler:
        self._steps[name] = lambda step: job(step.now)
        return lambda record, now: None  # the journal says when


def _read(recording: Recording) -> Contents:
    topics = {recording.full_name(each.name): each for each in (*READINGS, *INPUTS, INJECTED, *COMPARED, t.HEALTH)}
    codecs = {name: codec_for(topic) for name, topic in topics.items()}
    codecs |= {name: STAMPED_TWIST for name in topics if recording.types.get(name, "").endswith("/TwistStamped")}
    config, journal = recording.full_name(snapshot.TOPIC), recording.full_name(JOURNAL_TOPIC)
    codecs |= {config: Codec(String, lambda text: text.data), journal: Codec(Journal, _steps_of)}
    contents = Contents()
    for part in parts_of(recording.path):
        for _, published_ns, stream, data in Scan(part).messages(lambda each: each.topic in codecs):
            codec = codecs[stream.topic]
            try:
                record = codec.read(deserialize_message(bytes(data), codec.message_type))
            except ValueError:  # the node ignored it too
                continue
            except Exception as error:  # rclpy keeps the type of its error private
                raise InputError(f"{part}: a message on {stream.topic} cannot be read: {error}") from None
            if stream.topic == config:
                found = read_snapshot(record, f"{part}: {config}")
                contents.snapshots.setdefault(found.part, found)
            elif stream.topic == journal:
                contents.steps += record
            else:
                contents.messages.append(Message(published_ns, topics[stream.topic], record))
    for needed in {t.STEERING_FEEDBACK, t.WHEEL_FEEDBACK, t.STATUS} - {each.topic for each in contents.messages}:
        raise InputError(f"{recording.path}: has no {needed.name}, which a replay needs. Record all the topics.")
    contents.messages.sort(key=_published_ns)
    return contents


def _steps_of(journal: Journal) -> list[Step]:
    entries = zip(journal.began_ns, journal.steps, journal.now_s, journal.sent_ns, strict=True)
    return [
        Step(began_ns, journal.part, journal.names[index], now, sent_ns) for began_ns, index, now, sent_ns in entries
    ]


def _make_parts(
    recording: Recording, snapshots: dict[str, Snapshot], vehicle_file: str, clock: Callable[[], float]
) -> tuple[dict[str, RunningPart], list[str]]:
    """Each with the values that its node had, or with those of the file."""
    other = load_vehicle(vehicle_file) if vehicle_file else None
    parts, notes = {}, []
    for row, spec in enumerate(PARTS):
        made = snapshots.get(spec.name)
        if spec.name == "follower" and not (made and made.navigator in BUILT_IN):  # a file must name no code to load
            notes.append("The navigator is not replayed: its commands are taken as they were recorded.")
        elif made is None and spec.name not in NOT_REPLAYED:
            raise InputError(f"{recording.path}: has no {snapshot.TOPIC} of the {spec.name} node. Record for longer.")
        elif made and spec.name not in NOT_REPLAYED:
            source = f"{recording.path}: the values of the {spec.name} node"
            vehicle = parse_model(Vehicle, made.vehicle, source)
            if other and spec.name == "follower":  # the speed is often an option of the run
                other.following.speed_mps = vehicle.following.speed_mps
            vehicle = other.believed() if other else vehicle
            navigator = load_navigator(made.navigator, vehicle) if spec.name == "follower" else None
            prefix = recording.full_name("").lstrip("/")
            config = Config(vehicle, navigator, made.imu_optional, made.map_frame, prefix, clock)
            parts[spec.name] = part = RunningPart(with_injected_faults(spec), config, row)
            if made.calibration and part.calibrator:
                part.logic.use(parse_model(CALIBRATIONS[spec.name], made.calibration, source))
    return parts, notes


def _followers_own(messages: list[Message]) -> set[int]:
    """When its recorded commands were published. They would pass for another program's."""
    driving_ns = [
        each.published_ns
        for each in messages
        if each.topic is t.HEALTH and (each.record.source, each.record.level) == ("follower", Level.DRIVING)
    ]
    return {
        time_ns
        for time_ns, topic, _ in messages
        if topic in (t.DRIVE, t.CURVATURE)
        and bisect(driving_ns, time_ns - HEALTH_LATE_NS) != bisect(driving_ns, time_ns + HEALTH_LATE_NS)
    }
