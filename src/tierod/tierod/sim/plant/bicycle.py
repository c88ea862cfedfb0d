"""The built-in body: a dynamic bicycle on brush tyres."""

import math

from tierod.files.models import plain
from tierod.signals.angles import wrap_angle
from tierod.signals.filters import approach, clamp, larger, smaller
from tierod.sim.plant.body import BodyState, Efforts, drive_shares, true_mass_kg, true_rolling_mass_kg
from tierod.vehicle.models.bicycle import GRAVITY_MPS2
from tierod.vehicle.models.forces import brush_force, drag_force, rolling_force
from tierod.vehicle.simulation import VehicleFile

# Slip is taken against at least this speed, so that a standing tyre is a stiff damper and not a division by zero.
CREEP_MPS = 0.05
# A locked or spinning tyre keeps this share of its grip for cornering.
SLIDING_SHARE = 0.2
# What spins up with the driven wheels, as a share of the car's mass.
DRIVELINE_SHARE = 0.1
# From one hilltop to the next, in the tightest radii of the vehicle's tracks: 240 m for the SUV.
HILL_RADII = 20


class BicycleBody:
    def __init__(self, vehicle: VehicleFile, start: tuple[float, float, float], steepest: float = 0.0) -> None:
        """`steepest` is the hills' largest grade."""
        self._steepest = steepest
        chassis, truth = vehicle.chassis, vehicle.simulation
        self._mass = true_mass_kg(vehicle)
        self._rolling_mass = true_rolling_mass_kg(vehicle)
        self._inertia = chassis.inertia_kgm2 * truth.mass_factor
        self._front_m, self._rear_m, self._height_m = chassis.cg_to_front_m, chassis.cg_to_rear_m, chassis.height_m
        self._front_stiffness = vehicle.tyres.front_stiffness_n_per_rad * truth.tyre_stiffness_factor
        self._rear_stiffness = vehicle.tyres.rear_stiffness_n_per_rad * truth.tyre_stiffness_factor
        self._friction = vehicle.tyres.friction * truth.friction_factor
        self._resistance = plain(vehicle.resistance)
        self._radius_m = vehicle.wheels.radius_m
        self._half_track_m = vehicle.wheels.rear_track_m / 2
        front_left, front_right, rear_left, rear_right = drive_shares(vehicle)
        self._front_drive_share = front_left + front_right
        self._drive_lever_m = (rear_right - rear_left) * self._half_track_m
        self._rear_spin_shares = (float(rear_left > 0), float(rear_right > 0))
        self._spinning_mass = 4 * vehicle.wheels.inertia_kgm2 / self._radius_m**2 + DRIVELINE_SHARE * self._mass
        self._wavelength_m = HILL_RADII * truth.track.min_radius_m
        self._start_x_m = start[0]
        self.state = BodyState(*start)

    def step(self, efforts: Efforts, dt_s: float) -> None:
        state, mass, a, b = self.state, self._mass, self._front_m, self._rear_m
        steering = (efforts.left_rad + efforts.right_rad) / 2.0
        cos, sin = math.cos(steering), math.sin(steering)
        vx, yaw_rate = state.speed_mps, state.yaw_rate_radps
        vy = state.lateral_speed_mps + b * yaw_rate

        front_share = clamp((b - self._height_m * state.acceleration_mps2 / GRAVITY_MPS2) / (a + b), 0.05, 0.95)
        grip = self._friction * mass * GRAVITY_MPS2
        front_grip, rear_grip = grip * front_share, grip * (1.0 - front_share)
        drive = efforts.drive_nm / self._radius_m
        front_drive = clamp(drive * self._front_drive_share, -front_grip, front_grip)
        rear_drive = clamp(drive * (1.0 - self._front_drive_share), -rear_grip, rear_grip)
        passed = front_drive + rear_drive
        if state.spin_mps or passed != drive:
            driven_grip = front_grip * (front_drive != 0) + rear_grip * (rear_drive != 0)
            self._spin(drive, abs(passed), driven_grip, efforts, dt_s)
        if self._steepest:
            climbing_mps2 = GRAVITY_MPS2 * math.sin(math.atan(self._grade()))
            state.pitch_rate_radps = (state.climbing_mps2 - climbing_mps2) / (GRAVITY_MPS2 * dt_s)
            state.climbing_mps2 = climbing_mps2
        braking = smaller(efforts.brake_nm / self._radius_m, grip)
        sliding = braking * clamp(vx / CREEP_MPS, -1.0, 1.0) if braking else 0.0
        front_pull, rear_pull = front_drive - sliding * front_share, rear_drive - sliding * (1.0 - front_share)
        drag_x, drag_y = state.drag_n = drag_force(self._resistance, vx, vy)
        rolling = rolling_force(self._resistance, mass, vx * yaw_rate)

        # The tyres act as dampers of this step's secant stiffness. Solving for them implicitly is stable at any speed.
        front_vy = vy + a * yaw_rate
        front = _damping(
            front_vy * cos - vx * sin, vx * cos + front_vy * sin, self._front_stiffness, front_grip, front_pull
        )
        rear = _damping(vy - b * yaw_rate, vx, self._rear_stiffness, rear_grip, rear_pull)
        front_across = front * cos * cos
        front_free = front * cos * vx * sin + front_pull * sin
        a11 = mass / dt_s + front_across + rear
        a21 = a * front_across - b * rear
        a12 = a21 + mass * vx
        a22 = self._inertia / dt_s + a * a * front_across + b * b * rear
        side = mass * vy / dt_s + front_free + drag_y
        turn = self._inertia * yaw_rate / dt_s + a * front_free + rear_drive * self._drive_lever_m
        determinant = a11 * a22 - a12 * a21
        new_vy = (side * a22 - a12 * turn) / determinant
        new_yaw_rate = (a11 * turn - a21 * side) / determinant

        front_side_force = -front * ((new_vy + a * new_yaw_rate) * cos - vx * sin)
        push = front_drive * cos + rear_drive - front_side_force * sin + drag_x + mass * new_vy * new_yaw_rate
        push -= mass * state.climbing_mps2
        friction = braking * (1.0 - front_share + front_share * cos) + rolling
        # Brakes and rolling resistance bring the car to rest, and never push it.
        new_vx = approach(vx + dt_s * push / self._rolling_mass, 0.0, dt_s * friction / self._rolling_mass)
        state.rolling_n = -math.copysign(rolling, new_vx) if new_vx else 0.0
        state.steering_rad = steering
        self._move(new_vx, new_vy - b * new_yaw_rate, new_yaw_rate, dt_s)

    def close(self) -> None:
        """There is nothing to release."""

    def _grade(self) -> float:
        """Ridges run north and south, and the road has no camber. The start is level."""
        phase = math.tau * (self.state.x_m - self._start_x_m) / self._wavelength_m
        return self._steepest * math.sin(phase) * math.cos(self.state.yaw_rad)

    def _spin(self, drive_n: float, passed_n: float, grip_n: float, efforts: Efforts, dt_s: float) -> None:
        """What the tyres cannot pass to the road spins them up, and what they have to spare slows them again."""
        state = self.state
        spare_n = (
            max(grip_n, self._friction * self._mass * GRAVITY_MPS2 * (passed_n == 0))
            + efforts.brake_nm / self._radius_m
        )
        state.spin_mps = approach(
            state.spin_mps + dt_s * drive_n / self._spinning_mass, 0.0, dt_s * spare_n / self._spinning_mass
        )
        state.rear_left_rad += self._rear_spin_shares[0] * state.spin_mps * dt_s / self._radius_m
        state.rear_right_rad += self._rear_spin_shares[1] * state.spin_mps * dt_s / self._radius_m

    def _move(self, speed: float, lateral_speed: float, yaw_rate: float, dt_s: float) -> None:
        state = self.state
        forward_m = (state.speed_mps + speed) / 2.0 * dt_s
        left_m = (state.lateral_speed_mps + lateral_speed) / 2.0 * dt_s
        turned_rad = (state.yaw_rate_radps + yaw_rate) / 2.0 * dt_s
        midway_rad = state.yaw_rad + turned_rad * 0.5
        cos, sin = math.cos(midway_rad), math.sin(midway_rad)
        state.x_m += forward_m * cos - left_m * sin
        state.y_m += forward_m * sin + left_m * cos
        state.yaw_rad = wrap_angle(state.yaw_rad + turned_rad)
        state.rear_left_rad += (forward_m - turned_rad * self._half_track_m) / self._radius_m
        state.rear_right_rad += (forward_m + turned_rad * self._half_track_m) / self._radius_m
        state.change_velocity(speed, lateral_speed, yaw_rate, dt_s)


def _damping(across_mps: float, along_mps: float, stiffness: float, grip_n: float, pull_n: float) -> float:
    """Side force per m/s of sideways sliding, with the grip that the friction circle leaves."""
    rolling_mps = larger(abs(along_mps), CREEP_MPS)
    if abs(across_mps) < 1e-9:
        return stiffness / rolling_mps
    side_grip_n = (
        math.sqrt(larger(grip_n * grip_n - pull_n * pull_n, (SLIDING_SHARE * grip_n) ** 2)) if pull_n else grip_n
    )
    return brush_force(across_mps / rolling_mps, stiffness, side_grip_n) / across_mps
