"""The sections of a vehicle file that describe its mass, shape and contact with the road."""

import math

from pydantic import Field, model_validator

from tierod.files.models import Section
from tierod.signals.lookup import require_table


class Chassis(Section):
    """The car's mass, and where that is."""

    mass_kg: float = Field(gt=0, le=1e5, description="Mass as driven, with wheels and operator.")
    cg_to_front_m: float = Field(gt=0, le=10, description="From the centre of gravity to the front axle.")
    cg_to_rear_m: float = Field(gt=0, le=10, description="From the centre of gravity to the rear axle.")
    yaw_inertia_kgm2: float | None = Field(None, gt=0, description="If absent, mass times both axle distances.")
    cg_height_m: float | None = Field(None, gt=0, le=5, description="If absent, a fifth of the wheelbase.")

    @property
    def wheelbase_m(self) -> float:
        return self.cg_to_front_m + self.cg_to_rear_m

    @property
    def inertia_kgm2(self) -> float:
        return self.yaw_inertia_kgm2 or self.mass_kg * self.cg_to_front_m * self.cg_to_rear_m

    @property
    def height_m(self) -> float:
        return self.cg_height_m or self.wheelbase_m / 5


class Body(Section):
    """The car's outline."""

    length_m: float = Field(gt=0, le=30, description="Overall length.")
    width_m: float = Field(gt=0, le=5, description="Overall width.")
    height_m: float = Field(gt=0, le=5, description="From the ground to the roof.")
    rear_overhang_m: float = Field(ge=0, le=10, description="From the rear axle back to the tail.")
    ground_clearance_m: float = Field(gt=0, le=2, description="From the ground to the floor.")


class Wheels(Section):
    """Their size, and the track."""

    radius_m: float = Field(gt=0, le=2, description="Rolling radius.")
    inertia_kgm2: float = Field(gt=0, description="Of one wheel about its axle.")
    width_m: float = Field(gt=0, le=1, description="Of one tyre.")
    mass_kg: float = Field(gt=0, description="Of one wheel.")
    front_track_m: float = Field(gt=0, le=5, description="Between the front wheels' centres.")
    rear_track_m: float = Field(gt=0, le=5, description="Between the rear wheels' centres.")


class Pacejka(Section):
    """At slip s, side force over load is d·sin(c·atan(bs − e·(bs − atan bs))). The stack itself uses brush."""

    b_per_rad: float = Field(gt=0, description="Pacejka's stiffness factor.")
    c: float = Field(gt=0, description="His shape factor.")
    d: float = Field(gt=0, description="His peak, over the axle's load.")
    e: float = Field(le=1, description="His curvature factor.")


class KnownTyres(Section):
    """As much as has been identified, in a file that is only for work on logs."""

    front_stiffness_n_per_rad: float | None = Field(None, gt=0)
    rear_stiffness_n_per_rad: float | None = Field(None, gt=0)
    friction: float | None = Field(None, gt=0, le=3)
    understeer_s2_per_m2: float | None = Field(
        None, ge=-1, le=1, description="K in tan δ = Lκ(1 + Kv²). If absent, it follows from the stiffnesses."
    )
    front_pacejka: Pacejka | None = None
    rear_pacejka: Pacejka | None = None


class Tyres(KnownTyres):
    """Their stiffness and grip."""

    front_stiffness_n_per_rad: float = Field(gt=0, description="Cornering stiffness of the front axle.")
    rear_stiffness_n_per_rad: float = Field(gt=0, description="Cornering stiffness of the rear axle.")
    friction: float = Field(gt=0, le=3, description="Peak friction between tyre and road.")


class Suspension(Section):
    """Only Gazebo has use for it. Without it, the wheels are rigid on the body."""

    stiffness_n_per_m: float = Field(gt=0, description="Of the spring at each wheel.")
    damping_ns_per_m: float = Field(gt=0, description="Of the damper at each wheel.")
    travel_m: float = Field(gt=0, le=1, description="Up or down from where the standing car rests.")


class Resistance(Section):
    """Rolling resistance and drag."""

    rolling_coefficients: list[float] = Field(
        [0.012], min_length=1, max_length=4, description="Rolling resistance as a polynomial in slip, constant first."
    )
    rolling_slip_s2_per_m: float = Field(0.0, ge=0, description="That slip, per m/s² of radial acceleration.")
    drag_angles_rad: list[float] = Field([0.0], description="Angles of attack, rising from 0 to at most pi.")
    drag_areas_m2: list[float] = Field([0.0], description="Drag coefficient times area at each of those angles.")
    air_density_kg_per_m3: float = Field(1.2, gt=0, le=2, description="Density of the air.")

    @model_validator(mode="after")
    def _check_tables(self) -> "Resistance":
        require_table("drag_angles_rad", self.drag_angles_rad, "drag_areas_m2", self.drag_areas_m2)
        if self.drag_angles_rad[0] < 0 or self.drag_angles_rad[-1] > math.pi + 1e-3:
            raise ValueError("drag_angles_rad must lie between 0 and pi. If those are degrees, write radians.")
        if min(*self.drag_areas_m2, *self.rolling_coefficients) < 0:
            raise ValueError("drag_areas_m2 and rolling_coefficients cannot be negative.")
        return self
