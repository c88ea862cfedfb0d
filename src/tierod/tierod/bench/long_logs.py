"""Logs of any length, made by repeating one simulated drive: as a run's folder, and as a recording."""

import struct
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from tierod.logs.bags.layouts import known_layouts
from tierod.logs.driving import DrivingLog
from tierod.logs.recordings.contents import About, Stream
from tierod.logs.recordings.options import Limits
from tierod.logs.recordings.rosbag2 import offered_qos
from tierod.logs.recordings.store import Message, Store
from tierod.logs.run_log import SENSOR_LOG_FILE, TRACE_FILE
from tierod.logs.trace import Trace
from tierod.records.hardware import SENSOR_PERIOD_S
from tierod.vehicle.simulation import VehicleFile

_START_NS = 1_700_000_000 * 10**9
_PERIOD_NS = round(SENSOR_PERIOD_S * 1e9)
_ROWS_AT_ONCE = 50
_STAMP = struct.Struct("<iI")
_ENCAPSULATION_BYTES = 4
# Each topic's type, and the signal for each of its fields.
_TOPICS = {
    "/imu/data": (
        "sensor_msgs/msg/Imu",
        {
            "linear_acceleration.x": "ax_mps2",
            "linear_acceleration.y": "ay_mps2",
            "angular_velocity.z": "yaw_rate_radps",
        },
    ),
    "/wheel/speed": ("tierod_msgs/msg/WheelSpeed", {"speed_mps": "speed_mps"}),
    "/steering/report": (
        "tierod_msgs/msg/SteeringReport",
        {"angle_rad": "steering_rad", "command_rad": "steering_cmd_rad"},
    ),
    "/odom": ("nav_msgs/msg/Odometry", {"twist.twist.linear.x": "speed_mps"}),
    "/vehicle/status": ("tierod_msgs/msg/VehicleStatus", {}),
}


def write_folder(folder: Path, log: DrivingLog, trace: Trace, times: int) -> None:
    def repeated(columns: dict[str, Any]) -> dict[str, Any]:
        time_s = np.arange(times * len(columns["time_s"])) * SENSOR_PERIOD_S
        return {name: np.tile(values, times) for name, values in columns.items()} | {"time_s": time_s}

    folder.mkdir()
    columns = repeated(dict(log.columns))
    table = np.column_stack(list(columns.values()))
    np.savetxt(folder / SENSOR_LOG_FILE, np.nan_to_num(table), "%.6f", ",", header=",".join(columns), comments="")
    (folder / TRACE_FILE).write_text(Trace(repeated(trace.numbers), trace.modes * times).to_csv())


def write_recording(folder: Path, log: DrivingLog, vehicle: VehicleFile, times: int) -> None:
    topics = list(_encoded(log))
    store = Store(folder, About.of(vehicle, "", "sim"), Limits(min_free_gb=0))
    rows = times * len(log)
    for first in range(0, rows, _ROWS_AT_ONCE):
        batch = []
        for row in range(first, min(rows, first + _ROWS_AT_ONCE)):
            time_ns = _START_NS + row * _PERIOD_NS
            for stream, encoded in topics:
                data = bytearray(encoded[row % len(log)])
                _STAMP.pack_into(data, _ENCAPSULATION_BYTES, *divmod(time_ns, 10**9))
                batch.append(Message(time_ns, time_ns, stream, bytes(data)))
        store.write(batch)
    store.close()


def _encoded(log: DrivingLog) -> Iterator[tuple[Stream, list[bytes]]]:
    """Every one of these messages begins with its stamp, which is left at zero."""
    types = get_typestore(Stores.ROS2_HUMBLE)
    for kind, layout in known_layouts().items():
        types.register(get_types_from_msg(layout, kind))
    for topic, (kind, signals) in _TOPICS.items():
        message, encoded = _blank(types, kind), []
        for row in range(len(log)):
            for field, signal in signals.items():
                *path, name = field.split(".")
                setattr(reduce(getattr, path, message), name, float(log[signal][row]))
            encoded.append(bytes(types.serialize_cdr(message, kind)))
        definition = types.generate_msgdef(kind, ros_version=2)[0]
        yield Stream(topic, kind, definition, offered_qos([(True, False)])), encoded


def _blank(types: Any, kind: str) -> Any:
    values: list[Any] = []
    for _, (form, detail) in types.fielddefs[kind][1]:
        if form.name == "NAME":
            values.append(_blank(types, detail))
        elif form.name == "BASE":
            values.append("" if detail[0] == "string" else 0)
        else:
            values.append(np.zeros(detail[1]) if form.name == "ARRAY" else [])
    return types.types[kind](*values)
