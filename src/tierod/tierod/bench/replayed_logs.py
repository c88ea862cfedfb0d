"""Real logs through the motion monitor's sensor checks. Nothing was broken in them, so every fault is a false alarm."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tierod.bench.figures import Figure
from tierod.logs.driving import DrivingLog
from tierod.logs.reading import read_logs
from tierod.records.commands import MotionCommand
from tierod.records.hardware import SENSOR_PERIOD_S, ImuSample
from tierod.records.reports import WheelSpeed
from tierod.safety.motion.asked import Asked
from tierod.safety.motion.monitor import MotionMonitor
from tierod.signals.filters import low_pass
from tierod.vehicle.loading import load_description, load_vehicle
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.simulation import VehicleFile

NEEDED = ("ax_mps2", "ay_mps2", "yaw_rate_radps", "speed_mps")
SMALL_CAR_KG = 50.0


def figures(data: Path) -> Iterator[Figure]:
    for description in sorted(data.glob("*/*/vehicle.yaml")):
        vehicle = vehicle_for(description)
        logs = [log for path in sorted(description.parent.glob("*.csv")) for log in read_logs(path, NEEDED)]
        alarms = sum(monitor.fault is not None for log in logs for monitor in replay(log, vehicle))
        minutes = sum(log.duration_s for log in logs) / 60
        yield Figure(f"False alarms in {minutes:.1f} minutes of the real {vehicle.name}", alarms, at_most=0)


def vehicle_for(path: Path) -> VehicleFile:
    """The log's chassis, with the tyres and the sensors of a built-in car of its size."""
    described = load_description(path)
    vehicle = load_vehicle("f1tenth" if described.chassis.mass_kg < SMALL_CAR_KG else "suv")
    heavier = described.chassis.mass_kg / vehicle.chassis.mass_kg
    vehicle.tyres.front_stiffness_n_per_rad *= heavier
    vehicle.tyres.rear_stiffness_n_per_rad *= heavier
    return vehicle.model_copy(update={"name": described.name, "chassis": described.chassis, "imu": described.imu})


def replay(log: DrivingLog, vehicle: VehicleFile) -> Iterator[MotionMonitor]:
    """The monitor after each sample, as if the stack steered and the driver had the pedals."""
    times_s = np.arange(log["time_s"][0], log["time_s"][-1], SENSOR_PERIOD_S)
    rows = np.searchsorted(log["time_s"], times_s, side="right") - 1
    steers = "steering_rad" in log.columns
    columns = [log[name][rows].tolist() for name in (*NEEDED, "steering_rad" if steers else "yaw_rate_radps")]
    monitor, asked = MotionMonitor(vehicle), Asked(MotionCommand(steering_enabled=True))
    speed_mps = columns[3][0]
    for time_s, forward, lateral, yaw, reading_mps, steering_rad in zip(times_s.tolist(), *columns, strict=True):
        speed_mps = low_pass(speed_mps, reading_mps, SENSOR_PERIOD_S, vehicle.wheel_encoder.time_constant_s)
        if not steers:  # then only the wheel is checked
            steering_rad = float(np.arctan(yaw * vehicle.chassis.wheelbase_m / speed_mps)) if speed_mps else 0.0
        monitor.on_imu(ImuSample(time_s, (forward, lateral, GRAVITY_MPS2), (0.0, 0.0, yaw)), time_s)
        monitor.update(WheelSpeed(time_s, speed_mps), speed_mps, steering_rad, asked, SENSOR_PERIOD_S, time_s)
        yield monitor
        if monitor.fault:
            monitor = MotionMonitor(vehicle)
