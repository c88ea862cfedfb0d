import numpy as np
import pytest
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from tierod.errors import InputError
from tierod.logs.bags.layouts import known_layouts
from tierod.logs.driving import MOTION
from tierod.logs.mapping import parse_maps
from tierod.logs.reading import LogOptions, read_logs


def read(path, needed, *maps):
    (log,) = read_logs(path, needed, LogOptions(parse_maps(maps)))
    return log


def write_bag(folder, storage, imus=("/imu",)):
    """An IMU at 100 Hz, and at 20 Hz a speed that equals the time, a steering joint and the truth."""
    ros1 = storage == "ros1"
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
    wheel = "tierod_msgs/msg/WheelSpeed"
    store.register(get_types_from_msg(known_layouts()[wheel], wheel))

    def blank(kind):
        def value(node, detail):
            if node.name == "NAME":
                return blank(detail)
            if node.name == "BASE":
                return "" if detail[0] == "string" else 0
            return [] if detail[0][1][0] == "string" else np.zeros(detail[1])

        return store.types[kind](**{name: value(*field) for name, field in store.fielddefs[kind][1]})

    imu, speed, joints = blank("sensor_msgs/msg/Imu"), blank(wheel), blank("sensor_msgs/msg/JointState")
    truth = blank("nav_msgs/msg/Odometry")
    imu.angular_velocity.z, truth.pose.pose.orientation.w, truth.twist.twist.linear.x = 0.3, 1, 2
    joints.name, joints.position = ["left_steering", "axle", "right_steering"], np.array([0.1, 9, 0.3])
    topics = {"/wheel": speed, "/joint_states": joints, "/ground_truth": truth} | dict.fromkeys(imus, imu)
    path = folder / ("drive.bag" if ros1 else "drive")
    plugin = rosbag2.StoragePlugin.MCAP if storage == "mcap" else rosbag2.StoragePlugin.SQLITE3
    with rosbag1.Writer(path) if ros1 else rosbag2.Writer(path, version=8, storage_plugin=plugin) as writer:
        links = {name: writer.add_connection(name, each.__msgtype__, typestore=store) for name, each in topics.items()}
        for step in range(100):
            speed.speed_mps = step / 100
            truth.pose.pose.position.x, truth.pose.pose.position.y = step / 50, step / 500
            for name, message in topics.items():
                if name in imus or step % 5 == 2:
                    message.header.stamp.sec, message.header.stamp.nanosec = 5, step * 10**7
                    data = (store.serialize_ros1 if ros1 else store.serialize_cdr)(message, message.__msgtype__)
                    writer.write(links[name], 10**18 + step * 10**7, data)
    return path


@pytest.mark.parametrize("storage", ["ros1", "sqlite3", "mcap"])
def test_topics_are_found_by_type_and_held_on_the_imus_times(tmp_path, storage):
    log = read(write_bag(tmp_path, storage), MOTION)
    np.testing.assert_allclose(log["time_s"], 5 + np.arange(100) / 100)
    np.testing.assert_allclose(log["speed_mps"][:8], [np.nan] * 2 + [0.02] * 5 + [0.07])
    assert (log["yaw_rate_radps"][50], log["steering_rad"][50]) == pytest.approx((0.3, 0.2))
    assert log["sideslip_rad"][50] == pytest.approx(np.arctan(0.1))


def test_one_of_two_imus_must_be_chosen(tmp_path):
    path = write_bag(tmp_path, "mcap", imus=("/front", "/rear"))
    with pytest.raises(InputError, match="--map imu=/front"):
        read(path, MOTION)
    assert len(read(path, MOTION, "imu=/rear")) == 100


def test_a_damaged_bag_is_refused(tmp_path):
    path = write_bag(tmp_path, "ros1")
    path.write_bytes(path.read_bytes()[:6000])
    with pytest.raises(InputError, match="cannot be read as a bag"):
        read(path, MOTION)


def test_a_vesc_bag_without_definitions_is_read_once_its_gains_are_given(data_dir):
    path = data_dir / "bags" / "iros_xray_duck_fixix_22_10"
    with pytest.raises(InputError, match="speed_mps=/vesc/core/SPEED_TO_ERPM_GAIN"):
        read(path, MOTION)
    log = read(path, MOTION, "speed_mps=/vesc/core/4614", "steering_rad=(/vesc/servo_position_command-0.53)/-1.2")
    assert np.nanmedian(log["speed_mps"]) == pytest.approx(np.nanmedian(log["forward_speed_mps"]), rel=0.2)
    assert np.corrcoef(np.nan_to_num(log["steering_rad"]), log["yaw_rate_radps"])[0, 1] > 0.5
