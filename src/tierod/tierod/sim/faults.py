"""What can be made to go wrong with a simulated car."""

import math
from collections.abc import Collection
from difflib import get_close_matches
from typing import NamedTuple

from tierod.errors import InputError
from tierod.vehicle.simulation import VehicleFile

FAULTS = {
    "command_loss": "commands no longer reach the gate",
    "nan_command": "commands hold NaN",
    "sensor_loss": "the car sends no more readings",
    "rack_jam": "the steering rack is stuck",
    "skipped_steps": "the steering motor loses half its steps",
    "slip_gear": "the slip gear passes on only part of the motor's turning",
    "hand_on_wheel": "a hand turns the wheel by a few degrees, and holds it there",
    "pot_open": "the first steering potentiometer has a broken wire",
    "steering_encoder": "the steering motor's encoder stops counting",
    "steering_link": "the wheels stay as they are, while the steering and its sensors move on",
    "steering_reversed": "the wheels turn the other way than the steering says",
    "encoder_burst": "the wheel encoder gives false ticks for two seconds",
    "encoder_dead": "the wheel encoder gives no ticks",
    "wheel_frozen": "the wheel encoder keeps giving the speed that it gave last",
    "wheel_reversed": "the wheel encoder takes forwards for backwards",
    "wheel_scale": "the wheel encoder gives half the speed",
    "stuck_throttle": "the throttle is stuck wide open",
    "dead_brake": "the brake does nothing",
    "brake_leak": "the front brake circuit loses fluid under pressure",
    "brake_sensors": "both pressure sensors have broken wires",
    "imu_freeze": "the IMU repeats its last reading",
    "gyro_dead": "the gyroscope reads zero",
    "pose_frozen": "the fixes on pose repeat one place, with new stamps",
    "pose_jump": "the fixes on pose are one metre to the left",
    "estop": "the car's emergency stop is pressed",
    "estop_silent": "the wireless stop's heartbeat no longer arrives on estop",
    "driver_override": "the operator is on a pedal",
    "lever_moved": "the gear lever is out of neutral",
    "pause_switch": "the car's pause switch is on",
    "battery_low": "the battery sinks below battery.low_v",
    "unplugged": "the emulated device's cable is pulled out",
    "line_noise": "bytes on the emulated device's cable are flipped, lost and added",
    "leader_lost": "a convoy's following car no longer sees the leader",
}

WIRE_FAULTS = ("unplugged", "line_noise")


class Injection(NamedTuple):
    time_s: float
    name: str


def parse_injection(text: str) -> Injection:
    name, _, seconds = (part.strip() for part in text.partition("@"))
    if name not in FAULTS:
        near = get_close_matches(name, FAULTS, 1)
        cure = f"Did you mean {near[0]}?" if near else f"Give one of: {', '.join(FAULTS)}."
        raise InputError(f"fault {name!r} is unknown. {cure}")
    try:
        if 0 <= float(seconds) < math.inf:
            return Injection(float(seconds), name)
    except ValueError:
        pass
    raise InputError(f"fault {text!r} needs a time of 0 or more seconds. Write as in {name}@10.")


def missing_part(name: str, vehicle: VehicleFile, emulated: bool = False) -> str:
    """What the fault would break, if this vehicle has no such thing."""
    steering = vehicle.steering.type
    if name in ("skipped_steps", "slip_gear", "steering_encoder") and steering != "stepper":
        return "stepper motor"
    if name in ("pot_open", "hand_on_wheel") and steering == "servo":
        return "steering sensor or steering wheel"
    if name in ("brake_leak", "brake_sensors") and vehicle.brake.type != "hydraulic":
        return "brake circuits with pressure sensors"
    if name == "estop_silent" and not vehicle.safety.estop_timeout_s:
        return "safety.estop_timeout_s in its file"
    if name == "battery_low" and not vehicle.battery.low_v:
        return "battery.low_v in its file"
    return "cable here, as no device is emulated" if name in WIRE_FAULTS and not emulated else ""


def require_possible(name: str, vehicle: VehicleFile, emulated: bool) -> None:
    if part := missing_part(name, vehicle, emulated):
        possible = ", ".join(each for each in FAULTS if not missing_part(each, vehicle, emulated))
        raise InputError(f"fault {name} cannot happen: {vehicle.name} has no {part}. Give one of: {possible}.")


def has_heartbeat(vehicle: VehicleFile, faults: Collection[str]) -> bool:
    """Whether a simulated wireless stop is heard."""
    return vehicle.safety.estop_timeout_s > 0 and "estop_silent" not in faults
