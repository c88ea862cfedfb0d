import math
import subprocess
import sys
from typing import Annotated, Literal

import pytest
from pydantic import Field, ValidationError, model_validator

from tierod.errors import InputError
from tierod.files.models import Section, parse_model
from tierod.files.yaml_files import read_yaml


class Servo(Section):
    kind: Literal["servo"]
    max_angle_rad: float = Field(gt=0, le=math.pi / 2)


class Stepper(Section):
    kind: Literal["stepper"]
    stepper: int = 200


class Car(Section):
    steering: Annotated[Servo | Stepper, Field(discriminator="kind")] | None = None
    spares: list[Servo] = Field(default_factory=list)
    gains: tuple[float, float] = (1.0, 1.0)
    min_speed_mps: float = 0.0
    max_speed_mps: float = Field(default=10.0, le=40)
    has_lights: bool = False

    @model_validator(mode="after")
    def _check_speeds(self):
        if self.min_speed_mps > self.max_speed_mps:
            raise ValueError("min_speed_mps is above max_speed_mps.")
        return self


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            {"steering": {"kind": "servo", "max_angle_rad": 25}},
            "steering.max_angle_rad is 25, above 1.571. If that is degrees, write 0.436.",
        ),
        ({"steering": {"kind": "servo", "max_angle_rad": -1}}, "steering.max_angle_rad is -1, not above 0."),
        ({"max_speed_mps": 72}, "max_speed_mps is 72, above 40. If that is km/h, write 20."),
        (
            {"steering": {"kind": "servo", "max_angel_rad": 1}},
            "steering.max_angel_rad is not a known key. Did you mean max_angle_rad?",
        ),
        ({"max_speed_kmh": 1}, "max_speed_kmh is not a known key. Did you mean max_speed_mps?"),
        ({"steering": {"kind": "stepper", "stepper": 1.5}}, "steering.stepper is 1.5, but must be a whole number."),
        ({"steering": {"kind": "rope"}}, "steering.kind is 'rope', but must be one of 'servo', 'stepper'."),
        ({"steering": {}}, "steering.kind is missing. Add it."),
        ({"spares": [{"kind": "servo"}]}, "spares[0].max_angle_rad is missing. Add it."),
        ({"max_speed_mps": True}, "max_speed_mps is true, but must be a number."),
        ({"gains": [1, False]}, "gains[1] is false, but must be a number."),
        ({"min_speed_mps": math.nan}, "min_speed_mps is nan, but must be a finite number."),
        ({"max_speed_mps": "1,5"}, "max_speed_mps is '1,5', not a number. If that is a decimal comma, write 1.5."),
        ({"min_speed_mps": 11}, "min_speed_mps is above max_speed_mps."),
    ],
)
def test_a_mistake_is_named_with_its_place_and_cure(data, message):
    with pytest.raises(InputError) as caught:
        parse_model(Car, data, "car.yaml")
    assert str(caught.value) == f"car.yaml: {message}"


def test_a_file_is_loaded_with_its_numbers_as_meant(tmp_path):
    (tmp_path / "car.yaml").write_text("max_speed_mps: 5\nmin_speed_mps: 5e-06\nhas_lights: yes")
    assert parse_model(Car, read_yaml(tmp_path / "car.yaml"), "car.yaml") == Car(
        max_speed_mps=5.0, min_speed_mps=5e-06, has_lights=True
    )


@pytest.mark.parametrize("value", [True, math.inf, 11.0])
def test_a_refused_assignment_changes_nothing(value):
    car = Car()
    with pytest.raises(ValidationError):
        car.min_speed_mps = value
    assert car.min_speed_mps == 0


def test_what_nodes_import_loads_no_numpy(pytestconfig):
    code = "import sys, tierod.files.models, tierod.signals.path; print('numpy' in sys.modules)"
    folder = pytestconfig.rootpath / "src" / "tierod"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=folder, text=True, timeout=60) == "False\n"
