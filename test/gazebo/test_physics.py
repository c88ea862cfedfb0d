import math
import socket
import time
from contextlib import closing

import pytest

from support.lockstep import ecocar
from tierod.bench.gazebo import agreement, equations, hold
from tierod.errors import SetupError, TierodError
from tierod.sim.gazebo import protocol
from tierod.sim.gazebo.body import GazeboBody
from tierod.sim.gazebo.link import Link
from tierod.sim.gazebo.server import GazeboServer
from tierod.sim.plant.bicycle import BicycleBody
from tierod.sim.plant.body import Efforts, true_rolling_mass_kg
from tierod.sim.world.world import Box, World

SPRINGS = {"stiffness_n_per_m": 12000, "damping_ns_per_m": 900, "travel_m": 0.08}


def resized(length, mass_kg, sprung):
    """The Ecocar with its lengths multiplied, and another mass."""
    values, mass = ecocar().model_dump(), mass_kg / 196
    factors = {"_m": length, "_kg": mass, "_kgm2": mass * length**2, "_n_per_rad": mass}
    sections = {
        section: {
            key: value * factor
            for key, value in values[section].items()
            for unit, factor in factors.items()
            if key.endswith(unit)
        }
        for section in ("chassis", "body", "wheels", "tyres")
    }
    springs = dict(zip(SPRINGS, (12000 * mass / length, 900 * mass / length**0.5, 0.08 * length), strict=True))
    return ecocar(
        **sections,
        suspension=springs if sprung else None,
        drive={"driven_wheels": "all"},
        resistance={"drag_angles_rad": [0], "drag_areas_m2": [0.14 * length**2]},
    )


class KeptServer:
    def __call__(self, *args, **options):
        self.folder = args[0]
        self.server = GazeboServer(*args, **options)
        return self.server


def test_torque_brakes_and_drag_follow_their_equations():
    assert [figure for figure in equations(ecocar()) if not figure.value < 2] == []


def test_the_two_simulators_agree():
    step, circle, stop = (figure.value for figure in agreement(ecocar()))
    assert step < 12  # the built-in wheels jump to each angle, and so lead by half a step
    assert max(circle, stop) < 2


def test_a_settled_car_is_held_by_its_brakes_steers_reverses_and_stops_at_a_wall():
    with closing(GazeboBody(ecocar(), World(boxes=(Box(-6, 0, 0, 1, 20, 1, "box"),)))) as body:
        assert body.state.at_rest
        assert body.state.at_imu[0] == pytest.approx((0, 0, 9.81), abs=0.01)
        held = hold(body, Efforts(brake_nm=400), 2) + hold(body, Efforts(drive_nm=50, brake_nm=400), 1)
        assert max(math.hypot(state.x_m, state.y_m) for state in held) < 1e-3
        assert hold(body, Efforts(0.22, 0.18), 0.1)[-1].steering_rad == pytest.approx(0.2, abs=1e-4)
        rolling = hold(body, Efforts(drive_nm=-50), 2)[-1]
        assert rolling.rear_left_rad * 0.28 == pytest.approx(rolling.x_m, rel=0.02)
        assert rolling.speed_mps < -1
        assert min(rolling.rolling_n, rolling.drag_n[0]) > 0
        assert hold(body, Efforts(drive_nm=-50), 4)[-1].x_m == pytest.approx(-5.5 + 0.75, abs=0.05)


def test_a_sprung_car_leans_out_of_a_turn_and_its_imu_feels_that():
    with closing(GazeboBody(ecocar(suspension=SPRINGS), World())) as body:
        assert body.state.at_imu[0] == pytest.approx((0, 0, 9.81), abs=0.02)
        hold(body, Efforts(drive_nm=50), 6)
        turning = hold(body, Efforts(0.2, 0.18), 3)
    assert max(state.at_imu[1][0] for state in turning) > 0.05
    assert turning[-1].at_imu[0][1] > turning[-1].lateral_acceleration_mps2 + 0.1


@pytest.mark.parametrize(("length", "mass_kg", "sprung"), [(0.2, 3.7, False), (0.2, 3.7, True), (1.8, 3000, True)])
def test_small_and_large_cars_turn_as_in_the_built_in_model(length, mass_kg, sprung):
    vehicle = resized(length, mass_kg, sprung)
    torque_nm = 2 * true_rolling_mass_kg(vehicle) * vehicle.wheels.radius_m
    ends = []
    for body in GazeboBody(vehicle, World()), BicycleBody(vehicle, (0, 0, 0)):
        with closing(body):
            hold(body, Efforts(drive_nm=torque_nm), 4)
            turning = hold(body, Efforts(0.05 * length, 0.05 * length), 2)[-1]
            ends.append((turning.speed_mps, turning.yaw_rate_radps))
            assert hold(body, Efforts(brake_nm=2 * torque_nm), 4)[-1].at_rest
    assert ends[0] == pytest.approx(ends[1], rel=0.03)


def test_locked_wheels_slide_at_the_true_friction():
    vehicle = ecocar(tyres={"friction": 0.3}, drive={"driven_wheels": "all"})
    with closing(GazeboBody(vehicle, World())) as body:
        hold(body, Efforts(drive_nm=100), 5)
        sliding = hold(body, Efforts(brake_nm=1000), 1)[-1]
    assert sliding.acceleration_mps2 == pytest.approx(-0.3 * vehicle.simulation.friction_factor * 9.81, rel=0.03)


def test_the_death_of_gazebo_is_an_error_that_says_so():
    launcher = KeptServer()
    with closing(GazeboBody(ecocar(), World(), launcher=launcher)) as body:
        launcher.server.close()
        with pytest.raises(TierodError, match="Gazebo was lost"):
            hold(body, Efforts(), 1)
    assert not launcher.folder.exists()


def test_gazebo_ends_with_a_message_when_the_socket_closes():
    launcher = KeptServer()
    with closing(GazeboBody(ecocar(), World(), launcher=launcher)) as body:
        body._link.close()
        deadline = time.monotonic() + 20
        while not launcher.server.failure() and time.monotonic() < deadline:
            time.sleep(0.02)
        assert "tierod closed the connection" in launcher.server.failure()


def test_a_plugin_of_another_version_is_refused(tmp_path):
    with closing(Link(tmp_path / "s")) as link, socket.socket(socket.AF_UNIX) as plugin:
        plugin.connect(str(tmp_path / "s"))
        plugin.sendall(protocol.GREETING.pack(protocol.MAGIC, protocol.VERSION + 1))
        with pytest.raises(SetupError, match="Build the plugin again"):
            link.accept(server=None)
