"""Publishes a simulated car's LiDARs, range finders and camera, each only while someone listens."""

from array import array
from typing import Any

import numpy as np
from sensor_msgs.msg import CameraInfo, Image, LaserScan, PointCloud2, PointField, Range

from tierod.nodes.core.node import VehicleNode
from tierod.nodes.messages.standard import set_header
from tierod.records.perception import Reading
from tierod.sim.perception.point_cloud import POINT, PointClouds
from tierod.vehicle.sections.perception import Camera, PlanarLidar, RaySensor, SpinningLidar

POINT_FIELDS = [
    PointField(
        name=name, offset=4 * index, datatype=PointField.UINT16 if name == "ring" else PointField.FLOAT32, count=1
    )
    for index, name in enumerate(POINT.names or ())
]


class PerceptionPublishers:
    def __init__(self, node: VehicleNode, with_camera: bool) -> None:
        self._node = node
        self._sensors = node.vehicle.sensors.by_name()
        self._publishers: dict[str, Any] = {}
        for name, sensor in self._sensors.items():
            if isinstance(sensor, PlanarLidar):
                self._publishers[name] = node.advertise(LaserScan, "scan")
            elif isinstance(sensor, SpinningLidar):
                self._publishers[name] = node.advertise(PointCloud2, "points")
                self._clouds = PointClouds(sensor)
            elif isinstance(sensor, RaySensor):
                self._publishers[name] = node.advertise(Range, name.replace("_", "/", 1))
            elif with_camera:
                self._publishers[name] = node.advertise(Image, "camera/image_raw")
                self._camera_info = node.advertise(CameraInfo, "camera/camera_info")

    def wanted(self) -> set[str]:
        return {name for name, publisher in self._publishers.items() if publisher.get_subscription_count()}

    def publish(self, reading: Reading, stamp_s: float) -> None:
        sensor, frame = self._sensors[reading.sensor], self._node.frame(f"{reading.sensor}_link")
        if isinstance(sensor, PlanarLidar):
            message = _laser_scan(sensor, reading)
        elif isinstance(sensor, SpinningLidar):
            message = self._point_cloud(reading)
        elif isinstance(sensor, RaySensor):
            message = Range(radiation_type=Range.INFRARED, min_range=sensor.min_range_m, max_range=sensor.max_range_m)
            message.range = float(reading.data.item())
        else:
            assert isinstance(sensor, Camera)
            frame = self._node.frame("camera_optical_link")
            self._camera_info.publish(set_header(_camera_info(sensor), stamp_s, frame))
            message = Image(height=sensor.height_px, width=sensor.width_px, encoding="rgb8", step=3 * sensor.width_px)
            message.data = array("B", reading.data.tobytes())
        self._publishers[reading.sensor].publish(set_header(message, stamp_s, frame))

    def _point_cloud(self, reading: Reading) -> PointCloud2:
        points = self._clouds.points(reading.data)
        message = PointCloud2(height=1, width=len(points), fields=POINT_FIELDS, is_dense=True)
        message.point_step, message.row_step = POINT.itemsize, points.nbytes
        message.data = array("B", points.tobytes())
        return message


def _laser_scan(lidar: PlanarLidar, reading: Reading) -> LaserScan:
    return LaserScan(
        angle_min=-lidar.field_of_view_rad / 2,
        angle_max=lidar.field_of_view_rad / 2,
        angle_increment=lidar.field_of_view_rad / (lidar.samples - 1),
        scan_time=1 / lidar.rate_hz,
        range_min=lidar.min_range_m,
        range_max=lidar.max_range_m,
        ranges=array("f", reading.data.tobytes()),
    )


def _camera_info(camera: Camera) -> CameraInfo:
    """An ideal pinhole."""
    focal_px = float(camera.width_px / 2 / np.tan(camera.field_of_view_rad / 2))
    k = np.array([[focal_px, 0, (camera.width_px - 1) / 2], [0, focal_px, (camera.height_px - 1) / 2], [0, 0, 1]])
    return CameraInfo(
        height=camera.height_px,
        width=camera.width_px,
        distortion_model="plumb_bob",
        d=[0.0] * 5,
        k=k.ravel(),
        r=np.eye(3).ravel(),
        p=np.hstack([k, np.zeros((3, 1))]).ravel(),
    )
