"""Runs a recording's readings and commands through the wiring table again. It starts no node, and publishes nothing."""

import json
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from rclpy.serialization import deserialize_message
from std_msgs.msg import String

from tierod.calibration.store import PARTS as CALIBRATIONS
from tierod.control.navigation import BUILT_IN, load_navigator
from tierod.errors import InputError
from tierod.files.models import parse_model
from tierod.files.versions import refuse_newer
from tierod.logs.recordings import parts_of
from tierod.logs.recordings.recording import Recording
from tierod.logs.recordings.scanning import Scan
from tierod.nodes.messages.codecs import STAMPED_TWIST, codec_for
from tierod.records.hardware import SIMULATORS, STEERING_PERIOD_S
from tierod.records.status import Health, Level
from tierod.signals.timing import StampSteps
from tierod.sim.parts import INJECTED, simulated_parts
from tierod.vehicle.loading import built_in_vehicles, load_vehicle
from tierod.vehicle.simulation import VehicleFile
from tierod.wiring import snapshot
from tierod.wiring import topics as t
from tierod.wiring.direct import DirectStack
from tierod.wiring.snapshot import Snapshot
from tierod.wiring.spec import Config
from tierod.wiring.table import PARTS

# The car did what it did in the recorded modes, so these are kept, and the bridge and the modes node are left out.
LEFT_OUT = ("bridge", "modes")
READINGS = (t.STEERING_FEEDBACK, t.BRAKE_FEEDBACK, t.RAW_IMU, t.WHEEL_FEEDBACK)
INPUTS = (t.STATUS, t.TELEOP, t.DRIVE, t.CURVATURE, t.CMD_VEL, t.PROFILE, t.ESTOP, t.PATH, t.POSE, t.SCAN, t.LEADER)
COMPARED = {
    t.STEERING_COMMAND: "angle_rad",
    t.STEERING_OUTPUT: "target",
    t.THROTTLE_OUTPUT: "throttle",
    t.BRAKE_OUTPUT: "position",
}
HEALTH_LATE_S = 0.25
Message = tuple[float, t.Topic, Any]


@dataclass
class Commands:
    """What one run of the stack sent to the actuators, and the first fault of each part."""

    series: dict[str, list[tuple[float, float]]] = field(default_factory=lambda: defaultdict(list))
    faults: dict[str, tuple[float, str]] = field(default_factory=dict)

    def note(self, topic: t.Topic, record: Any, now: float) -> None:
        if topic in COMPARED:
            self.series[f"{topic.name}.{COMPARED[topic]}"].append((now, getattr(record, COMPARED[topic])))
        elif record.level == Level.FAULT and record.source not in LEFT_OUT:
            self.faults.setdefault(record.source, (now, record.code))


def replay(path: Path, vehicle_file: str) -> tuple[Commands, Commands, list[str]]:
    """What was recorded, what the replay gives, and notes for the user."""
    recording = Recording(path, [])
    snapshots, messages = _read(recording)
    stack, notes = _stack(recording, snapshots, vehicle_file)
    recorded, replayed = Commands(), Commands()
    for topic in (*COMPARED, t.HEALTH):
        stack.listen(topic, partial(replayed.note, topic), "replay")
    senders = {topic: stack.sender(topic) for topic in (*READINGS, *INPUTS, INJECTED)}
    clock, stamp_s, now = StampSteps(), 0.0, 0.0
    for _, topic, record in _without_follower(messages) if "follower" in stack.parts else messages:
        # The readings of one moment are all taken before any part acts.
        if topic not in READINGS or record.stamp_s != stamp_s:
            stack.scheduler.settle(now)
        if topic in READINGS:
            stamp_s = record.stamp_s
        if topic is t.STEERING_FEEDBACK:
            clock.step(stamp_s, STEERING_PERIOD_S)
            before, now = now, clock.elapsed_s
            for period_s, ranks in stack.scheduler.periodic.items():
                if int(before / period_s + 0.25) != int(now / period_s + 0.25):
                    stack.scheduler.due.update(ranks)
        if topic in senders:
            senders[topic](record, now)
        else:
            recorded.note(topic, record, now)
    return recorded, replayed, recording.notes + notes


def _read(recording: Recording) -> tuple[dict[str, Snapshot], list[Message]]:
    """The messages are in the order in which they were published."""
    topics = {recording.full_name(each.name): each for each in (*READINGS, *INPUTS, INJECTED, *COMPARED, t.HEALTH)}
    codecs = {name: codec_for(topic) for name, topic in topics.items()}
    codecs |= {name: STAMPED_TWIST for name in topics if recording.types.get(name, "").endswith("/TwistStamped")}
    config = recording.full_name(snapshot.TOPIC)
    snapshots: dict[str, Snapshot] = {}
    messages: list[Message] = []
    for part in parts_of(recording.path):
        for _, published_ns, stream, data in Scan(part).messages(lambda each: each.topic in (config, *topics)):
            try:
                kind = String if stream.topic == config else codecs[stream.topic].message_type
                message = deserialize_message(bytes(data), kind)
                values = json.loads(message.data) if stream.topic == config else None
            except Exception as error:  # rclpy keeps the type of its error private
                raise InputError(f"{part}: a message on {stream.topic} cannot be read: {error}") from None
            if isinstance(values, dict):
                refuse_newer(part, values.get("format"), 1)
                found = parse_model(Snapshot, values, f"{part}: {config}")
                snapshots.setdefault(found.part, found)
            elif stream.topic != config:
                with suppress(ValueError):  # the node ignored it too
                    messages.append((published_ns * 1e-9, topics[stream.topic], codecs[stream.topic].read(message)))
    for needed in {t.STEERING_FEEDBACK, t.WHEEL_FEEDBACK, t.STATUS} - {topic for _, topic, _ in messages}:
        raise InputError(f"{recording.path}: has no {needed.name}, which a replay needs. Record all the topics.")
    return snapshots, sorted(messages, key=lambda message: message[0])


def _stack(recording: Recording, snapshots: dict[str, Snapshot], vehicle_file: str) -> tuple[DirectStack, list[str]]:
    follower, notes = snapshots.get("follower"), []
    made_from = snapshots.get("motion") or next(iter(snapshots.values()), None)
    if made_from and not vehicle_file:
        vehicle = parse_model(VehicleFile, made_from.vehicle, f"{recording.path}: its vehicle")
    elif vehicle_file or recording.vehicle in built_in_vehicles():
        vehicle = load_vehicle(vehicle_file or recording.vehicle)
    else:
        raise InputError(f"{recording.path}: does not hold the values of {recording.vehicle}. Give --vehicle FILE.")
    if not made_from:
        notes.append("The recording does not say how the nodes were set up, so their calibrations are guessed.")
    config = Config(vehicle.believed(), frame_prefix=recording.full_name("").lstrip("/"))
    config.imu_optional = made_from.imu_optional if made_from else t.RAW_IMU.name not in str(recording.types)
    if follower and follower.navigator in BUILT_IN:  # a recording must never name code to load
        vehicle.following.speed_mps = follower.vehicle["following"]["speed_mps"]
        config.navigator, config.map_frame = load_navigator(follower.navigator, vehicle), follower.map_frame
    else:
        notes.append("The navigator is not replayed: its commands are taken as they were recorded.")
    simulated = not made_from or (recording.about and recording.about.hardware in SIMULATORS)
    left_out = LEFT_OUT if config.navigator else (*LEFT_OUT, "follower")
    specs = simulated_parts(vehicle) if simulated else PARTS
    stack = DirectStack([spec for spec in specs if spec.name not in left_out], config)
    for name in CALIBRATIONS.keys() & snapshots.keys():
        if (values := snapshots[name].calibration) and stack.parts[name].calibrator:
            stack.parts[name].logic.use(parse_model(CALIBRATIONS[name], values, f"{recording.path}: {name}"))
    return stack, notes


def _without_follower(messages: list[Message]) -> Iterator[Message]:
    """Its recorded commands would pass for another program's."""
    healths = ((time_s, record) for time_s, _, record in messages if isinstance(record, Health))
    driving_s = [time_s for time_s, health in healths if (health.source, health.level) == ("follower", Level.DRIVING)]
    for message in messages:
        time_s, topic, _ = message
        driving = bisect(driving_s, time_s - HEALTH_LATE_S) != bisect(driving_s, time_s + HEALTH_LATE_S)
        if not (topic is t.CURVATURE or (topic is t.DRIVE and driving)):
            yield message
