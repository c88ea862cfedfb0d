"""A recording as a run that can be reported on: its trace, its events, and what its figures rest on."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tierod.errors import InputError
from tierod.logs.figures import measure
from tierod.logs.recordings import trajectory
from tierod.logs.recordings.recording import STATUS, TRUTH, Recording
from tierod.logs.recordings.timeline import ROW_PERIOD_S, Timeline
from tierod.logs.report.account import Account, Verdict
from tierod.logs.scene import Scene
from tierod.logs.status_events import StatusEvents
from tierod.logs.summary import Event
from tierod.logs.trace import NUMBER_COLUMNS, Floats, Trace
from tierod.records.status import Mode, VehicleStatus

_COMMAND, _STEERING, _BRAKE, _THROTTLE = "gate/command", "steering/report", "brake/report", "hardware/throttle_output"
_FAULTS, _COLLISION = "sim/faults", "sim/collision"
_POSITIONS = {
    TRUTH: "This is a simulated car. Its position and speed are the simulator's true state.",
    "pose": "There is no ground truth. The position is the car's own localisation, carried on by odometry between "
    "fixes, so the cross-track error leaves out that localisation's error. The speed is its odometry's.",
    "odom": "There is no ground truth. The position and the speed are the car's own odometry, and the line drifts.",
}
_MEASURED = (
    "Steering and brake pressure are as the car reported them, which without a sensor is a model's value. "
    "Lateral acceleration is speed times yaw rate. Errors count only while the stack steered, or held the speed."
)


class RecordedRun(NamedTuple):
    """All that the report of a recording is made from."""

    trace: Trace
    scene: Scene | None
    account: Account


def read_recorded_run(path: Path) -> RecordedRun:
    recording = Recording(path, [*trajectory.TOPICS, _COMMAND, _STEERING, _BRAKE, _THROTTLE, _FAULTS, _COLLISION])
    status = recording.own(STATUS)
    if status is None:
        raise InputError(
            f"{path}: has no {recording.full_name(STATUS)}, which a report needs. "
            "Record in the car's namespace, and do not exclude that topic."
        )
    timeline = Timeline(status)
    statuses = list(status.messages)
    latest, heard = timeline.latest(status), timeline.fresh(status)

    def while_(flag: str) -> Any:
        return np.array([getattr(each, flag) for each in statuses])[latest] & heard

    with np.errstate(all="ignore"):  # a sensor may have sent anything
        poses = trajectory.best_poses(recording, timeline)
        tracking = trajectory.path_tracking(recording, timeline, poses, while_("steering_enabled") & ~while_("stop"))
        numbers = _signals(recording, timeline)
        numbers["steering_cmd_rad"][~while_("steering_enabled")] = np.nan
        numbers["speed_cmd_mps"][~(while_("speed_enabled") | while_("stop"))] = np.nan
    numbers |= {"x_m": poses.position.real, "y_m": poses.position.imag, "yaw_rad": poses.yaw_rad}
    numbers |= {"cross_track_m": tracking.cross_track_m, "progress_m": tracking.progress_m}
    trace = Trace(numbers, np.where(heard, np.array([each.mode for each in statuses])[latest], "").tolist())

    laps_s = [(float(timeline.time_s[start]), float(timeline.time_s[end])) for start, end in tracking.lap_rows]
    events = _status_events(statuses, status.received_s, timeline) + _simulator_events(recording, timeline)
    events += [Event(end_s, "lap", f"lap {number} done") for number, (_, end_s) in enumerate(laps_s, 1)]
    events.sort(key=lambda event: event.time_s)
    simulated = statuses[0].simulated or poses.source == TRUTH
    origin = _POSITIONS[poses.source] + " " + _MEASURED
    account = Account(
        title=f"{recording.vehicle or 'A car'}: {path.resolve().name}",
        kind=f"report of a recording of a {'simulated' if simulated else 'real'} car",
        verdict=_verdict(events, trace),
        # Fixes jump, and their jumps are not distance.
        figures=replace(measure(trace), distance_m=float(np.nansum(np.abs(trace["speed_mps"]))) * ROW_PERIOD_S),
        origin=origin,
        cautions=(*recording.notes, *filter(None, [tracking.note])),
        measured=poses.source != TRUTH,
        lap_times_s=tuple(end_s - start_s for start_s, end_s in laps_s),
        events=tuple(events),
        settings={
            "Vehicle": recording.vehicle,
            "Hardware": recording.about.hardware if recording.about else "",
            "Namespace": recording.namespace,
            "Started": time.strftime("%Y-%m-%d %H:%M:%S UTC", time.gmtime(timeline.received_s[0])),
            "Topics": str(len(recording.types)),
        },
    )
    return RecordedRun(trace, tracking.scene, account)


def _signals(recording: Recording, timeline: Timeline) -> dict[str, Floats]:
    def held(name: str, field: str) -> Floats:
        return timeline.held(recording.own(name), field)

    numbers = {name: np.full(len(timeline.time_s), np.nan) for name in NUMBER_COLUMNS}
    motion = TRUTH if recording.own(TRUTH) else "odom"
    speed_mps, yaw_rate_radps = held(motion, "twist.twist.linear.x"), held(motion, "twist.twist.angular.z")
    if motion == TRUTH:
        numbers["speed_measured_mps"] = held("odom", "twist.twist.linear.x")
    if not recording.about or recording.about.full_brake_bar:
        numbers |= {"brake_bar": held(_BRAKE, "pressure_bar"), "brake_cmd_bar": held(_BRAKE, "command_bar")}
    return numbers | {
        "time_s": timeline.time_s,
        "speed_mps": speed_mps,
        "speed_cmd_mps": held(_COMMAND, "speed_mps"),
        "steering_rad": held(_STEERING, "angle_rad"),
        "steering_cmd_rad": held(_STEERING, "command_rad"),
        "yaw_rate_radps": yaw_rate_radps,
        "lateral_acceleration_mps2": speed_mps * yaw_rate_radps,
        "throttle": held(_THROTTLE, "throttle"),
    }


def _status_events(statuses: list[Any], received_s: Floats, timeline: Timeline) -> list[Event]:
    events: list[Event] = []
    watcher, last = StatusEvents(events), None
    for message, heard_s in zip(statuses, received_s.tolist(), strict=True):
        status = VehicleStatus(mode=message.mode, faults=message.faults, warnings=message.warnings)
        if status != last:
            watcher.note(status, timeline.time_of(heard_s))
        last = status
    return events


def _simulator_events(recording: Recording, timeline: Timeline) -> list[Event]:
    events, known = [], set[str]()
    if faults := recording.own(_FAULTS):
        for message, heard_s in zip(faults.messages, faults.received_s.tolist(), strict=True):
            names = set(message.data.split())
            events += [Event(timeline.time_of(heard_s), "injected", name) for name in sorted(names - known)]
            known = names
    if touching := recording.own(_COLLISION):
        hits_s = touching.received_s[touching.field("data") > 0]
        events += [Event(timeline.time_of(heard_s), "collision", "Hit something.") for heard_s in hits_s]
    return events


def _verdict(events: list[Event], trace: Trace) -> Verdict:
    """Nobody told the recorder what the car was to do, so this says only whether anything went wrong."""
    for kind in ("collision", "fault"):
        if bad := [event for event in events if event.kind == kind]:
            word = f"{len(bad)} {kind}{'s' * (len(bad) > 1)}"
            return Verdict(False, word, f"The first at {bad[0].time_s:.1f} s: {bad[0].detail}")
    driven_s = trace.modes.count(Mode.AUTONOMOUS) * ROW_PERIOD_S
    return Verdict(True, "No faults", f"Autonomous for {driven_s:.1f} s of {trace['time_s'][-1]:.1f} s.")
