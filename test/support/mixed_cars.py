"""Cars whose drive and brake are of different kinds."""

from pathlib import Path

from support.lockstep import changed
from tierod.vehicle.simulation import VehicleFile

FORMULA_STUDENT = str(Path(__file__).parents[2] / "examples" / "formula_student.yaml")
BRAKE_PEDAL = {"type": "pedal", "failsafe_position": 0.75, "full_brake_mps2": 5.5, "delay_s": 0.1, "lag_s": 0.15}


def with_brake(name, brake, **drive):
    values = changed(name).model_dump()
    return VehicleFile.model_validate(values | {"brake": brake, "drive": values["drive"] | drive})


def electric():
    """With a reverse gear, which the example lacks."""
    return changed(FORMULA_STUDENT, drive={"has_reverse": True}, limits={"max_reverse_speed_mps": 2})


def creeping():
    """The SUV's curves, and the Ecocar's slow actuator."""
    curves = changed("suv").drive.curves.model_dump() | {"full_brake_mps2": None}
    return with_brake("suv", changed("ecocar").brake.model_dump() | {"deceleration_mps2_per_bar": 0.4}, curves=curves)


def engine():
    return with_brake("ecocar", BRAKE_PEDAL)
