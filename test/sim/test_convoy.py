from dataclasses import replace

import pytest

from tierod.bench import convoy
from tierod.bench.figures import Effort
from tierod.control.following.trail import LANE_POSES, Trail
from tierod.errors import InputError
from tierod.logs.run_files import read_run
from tierod.records.reports import Pose
from tierod.sim.convoy_referee import ConvoyReferee
from tierod.sim.faults import parse_injection
from tierod.sim.run import run_in_lockstep, simulate
from tierod.sim.scenario import RunSetup, Scenario
from tierod.stack.names import CAR_NODES
from tierod.stack.options import StackOptions
from tierod.stack.plan import plan_nodes
from tierod.vehicle.loading import load_vehicle

RINK = Scenario("zamboni", "rink", convoy=True)


def drive(setup, keep_going=lambda referee: True):
    referee = ConvoyReferee(setup, None)
    run_in_lockstep(setup, referee, lambda: keep_going(referee))
    return referee, referee.finish()


def test_the_lateral_offset_is_kept_through_the_rinks_first_bend():
    assert [figure for figure in convoy.run(Effort(quick=True)) if figure.missed] == []


def test_a_lost_leader_is_named_and_the_car_stops(tmp_path):
    summary = simulate(replace(RINK, fault=("leader_lost@3",)), tmp_path)
    assert summary.outcome.startswith("Stopped on a fault: leader_lost:")
    assert next(event.time_s for event in summary.events if event.kind == "fault") < 4.3
    assert summary.command.endswith("--convoy")
    assert read_run(tmp_path).summary.follower == "convoy"
    assert read_run(tmp_path / "leader").summary.follower == "pure_pursuit"


def test_the_car_stops_clear_of_a_leader_that_brakes_fully_right_ahead():
    vehicle = load_vehicle("zamboni")
    vehicle.convoy.lateral_offset_m, vehicle.convoy.longitudinal_offset_m = 0.0, 5.0
    setup = RunSetup(RINK, vehicle)
    setup.leader.injections.append(parse_injection("estop@7"))
    referee, summary = drive(setup)
    assert summary.outcome.startswith("The leader's run failed. Stopped on a fault: estop")
    assert referee.log.column("speed_mps").max() > 2
    assert referee.speed_mps == 0
    assert 5.0 + min(referee.longitudinal_errors_m) > vehicle.body.length_m + vehicle.convoy.least_gap_m


def test_a_lateral_offset_set_while_driving_is_taken_up():
    setup = RunSetup(replace(RINK, duration=10))

    def change_lane(referee):
        if referee.time_s > 1:
            setup.vehicle.convoy.lateral_offset_m = 1.0
        return True

    referee, _ = drive(setup, change_lane)
    assert referee.log.column("y_m")[[0, -1]] == pytest.approx([1.5, 1.0], abs=0.15)


def test_touching_the_leader_fails_the_run():
    setup = RunSetup(RINK)
    setup.world = replace(setup.world, start=(-4.0, 1.5, 0.0))
    _, summary = drive(setup)
    assert not summary.completed
    assert summary.outcome.startswith("Hit the leader")


def test_only_the_near_part_of_a_long_trail_is_steered_by():
    trail = Trail(Pose(), 0.5)
    trail.extend(Pose(0.0, 500.0))
    trail.forget_behind(Pose(0.0, 100.2, 1.0))
    assert trail.distance_m(Pose(0.0, 100.2, 1.0), Pose(0.0, 500.1)) == pytest.approx(399.9)
    assert len(trail.lane(1.0).points) == LANE_POSES
    assert trail.lane(1.0).points[0] == pytest.approx((99.0, 1.0))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"physics": "gazebo"}, "only in the built-in simulator"),
        ({"speed": -1.0}, "only forwards"),
        ({"follower": "convoy"}, "needs a leader"),
        ({"convoy": False, "fault": ("leader_lost@1",)}, "needs a leader"),
    ],
)
def test_what_a_convoy_cannot_do_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        RunSetup(replace(RINK, **options))


def test_the_plan_has_two_stacks_in_two_namespaces_and_one_simulator():
    options = StackOptions(vehicle="zamboni", track="rink", follower="stanley", namespace="ice", convoy=True)
    nodes = {(node.namespace(options), node.name): node for node in plan_nodes(options)}
    stacks = {(f"/ice/{car}", name) for car in ("leader", "follower") for name in CAR_NODES}
    assert set(nodes) == stacks | {("/ice/follower", name) for name in ("simulator", "autopilot", "speech")}
    assert len({node.label for node in nodes.values()}) == len(nodes)
    assert nodes["/ice/leader", "follower"].parameters["navigator"] == "stanley"
    assert nodes["/ice/follower", "follower"].parameters["navigator"] == "convoy"
