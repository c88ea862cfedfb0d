"""Recordings of made-up drives, written by the real store and encoded by rosbags."""

import math
from functools import cache

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from tierod.logs.bags.layouts import known_layouts
from tierod.logs.recordings.contents import About, Stream
from tierod.logs.recordings.options import Limits
from tierod.logs.recordings.rosbag2 import offered_qos
from tierod.logs.recordings.store import Message, Store
from tierod.vehicle.loading import load_vehicle

START_NS = 1_700_000_000 * 10**9
RADIUS_M, SPEED_MPS = 2.0, 5.0
LAP_S = math.tau * RADIUS_M / SPEED_MPS


@cache
def types():
    store = get_typestore(Stores.ROS2_HUMBLE)
    for name, layout in known_layouts().items():
        store.register(get_types_from_msg(layout, name))
    return store


@cache
def about(namespace="", vehicle="ecocar"):
    return About.of(load_vehicle(vehicle), namespace, "can")


@cache
def stream(topic, kind):
    return Stream(topic, kind, types().generate_msgdef(kind, ros_version=2)[0], offered_qos([(True, False)]))


def filled(kind, **values):
    """Zeros, but for the values given. `a__b` is the field a.b."""

    def zero(node, detail):
        if node.name == "NAME":
            return filled(detail)
        if node.name == "BASE":
            return "" if detail[0] == "string" else 0
        inner = detail[0][1]
        return [] if isinstance(inner, str) or inner[0] == "string" else np.zeros(detail[1], inner[0])

    message = types().types[kind](**{name: zero(*field) for name, field in types().fielddefs[kind][1]})
    for path, value in values.items():
        *steps, last = path.split("__")
        place = message
        for step in steps:
            place = getattr(place, step)
        setattr(place, last, value)
    return message


def message(topic, kind, time_s, stamp_s=None, **values):
    content, time_ns = filled(kind, **values), START_NS + round(time_s * 1e9)
    if hasattr(content, "header"):
        stamp_ns = time_ns if stamp_s is None else START_NS + round(stamp_s * 1e9)
        content.header.stamp.sec, content.header.stamp.nanosec = divmod(stamp_ns, 10**9)
    return Message(time_ns, time_ns, stream(topic, kind), bytes(types().serialize_cdr(content, kind)))


def status(time_s, prefix="", mode="autonomous", **values):
    driving = mode == "autonomous"
    values |= {"mode": mode, "steering_enabled": driving, "speed_enabled": driving}
    return message(f"{prefix}/vehicle/status", "tierod_msgs/msg/VehicleStatus", time_s, **values)


def on_the_circle(time_s, radius_m=RADIUS_M, centre=0j):
    angle = SPEED_MPS / RADIUS_M * time_s
    place, half_yaw = centre + radius_m * complex(math.cos(angle), math.sin(angle)), (angle + math.pi / 2) / 2
    values = {"position__x": place.real, "position__y": place.imag}
    values |= {"orientation__z": math.sin(half_yaw), "orientation__w": math.cos(half_yaw)}
    return {f"pose__pose__{name}": value for name, value in values.items()}


def circle_path(radius_m, frame, centre=0j):
    places = centre + radius_m * np.exp(1j * np.linspace(0, math.tau, 200))
    poses = [
        filled("geometry_msgs/msg/PoseStamped", pose__position__x=z.real, pose__position__y=z.imag) for z in places
    ]
    return message("/path", "nav_msgs/msg/Path", 0, header__frame_id=frame, poses=poses)


def circling(duration_s, prefix="", status_at=lambda time_s: {}):
    """A real car's topics. It is 0.5 m/s slower than commanded, and steers 0.01 rad less."""
    turning = SPEED_MPS / RADIUS_M
    twist = {"twist__twist__linear__x": SPEED_MPS, "twist__twist__angular__z": turning}
    for step in range(round(duration_s * 50) + 1):
        time_s = step / 50
        yield message(f"{prefix}/odom", "nav_msgs/msg/Odometry", time_s, **on_the_circle(time_s), **twist)
        for topic, kind, values in (
            ("imu/data", "sensor_msgs/msg/Imu", {"angular_velocity__z": turning}),
            ("imu/data_raw", "sensor_msgs/msg/Imu", {}),
            ("wheel/speed", "tierod_msgs/msg/WheelSpeed", {"speed_mps": SPEED_MPS}),
            ("steering/report", "tierod_msgs/msg/SteeringReport", {"angle_rad": 0.2, "command_rad": 0.21}),
            ("gate/command", "tierod_msgs/msg/MotionCommand", {"speed_mps": SPEED_MPS + 0.5}),
        ):
            yield message(f"{prefix}/{topic}", kind, time_s, **values)
        if step % 5 == 0:
            yield status(time_s + 0.001, prefix, **status_at(time_s))


def write(out, messages, namespace="", close=True, **limits):
    """In batches of half a second, as the recorder would."""
    store = Store(out, about(namespace), Limits(**{"min_free_gb": 0, **limits}))
    batches = {}
    for each in sorted(messages, key=lambda each: each.received_ns):
        batches.setdefault(each.received_ns // 500_000_000, []).append(each)
    for batch in batches.values():
        store.write(batch)
    if close:
        store.close()
    return store
