import csv

import pytest

from tierod.errors import InputError
from tierod.sim.faults import FAULTS, WIRE_FAULTS
from tierod.sim.run import simulate
from tierod.sim.scenario import Scenario

SHOWN_AS = {"command_loss": "command_timeout", "nan_command": "command_timeout", "sensor_loss": "watchdog"}
# The Ecocar is still at full throttle then, has no second brake, and its wheel's sensor has no direction.
SMALL_CAR = ("stuck_throttle", "dead_brake", "wheel_reversed", "steering_link")
NO_FAULT = {
    "brake_sensors": "Drove for 5 s.",
    "lever_moved": "Drove for 5 s.",
    "pause_switch": "Stopped in pause: the pause switch is on.",
    "driver_override": "Left to the operator",
}


def details(summary, kind):
    return [event.detail for event in summary.events if event.kind == kind]


# These take a convoy or an emulator, or only warn.
ELSEWHERE = ("leader_lost", "battery_low", "estop_silent", *WIRE_FAULTS)


@pytest.mark.parametrize("name", [name for name in FAULTS if name not in ELSEWHERE])
def test_each_fault_is_named_and_the_run_ends_at_rest(name, tmp_path):
    vehicle, seconds = ("f1tenth", 8) if name in SMALL_CAR else ("ecocar", 5)
    summary = simulate(
        Scenario(vehicle=vehicle, speed=3 if name in SMALL_CAR else None, fault=(f"{name}@4",), duration=seconds),
        tmp_path,
    )
    assert [(event.time_s, event.detail) for event in summary.events if event.kind == "injected"] == [
        (4, f"{name}: {FAULTS[name]}")
    ]
    if name in NO_FAULT:
        assert summary.outcome.startswith(NO_FAULT[name])
        assert not details(summary, "fault")
    else:
        code = SHOWN_AS.get(name, name)
        assert not summary.completed
        assert summary.outcome.startswith(f"Stopped on a fault: {code}:")
        assert any(detail.startswith(f"{code}:") for detail in details(summary, "fault"))
    lines = (tmp_path / "trace.csv").read_text().splitlines()
    *_, last = csv.DictReader(line for line in lines if not line.startswith("#"))
    assert (float(last["speed_mps"]) == 0) == (name != "driver_override")


def test_a_run_has_the_heartbeat_that_its_vehicle_asks_for_until_the_fault():
    summary = simulate(Scenario(fault=("estop_silent@4",), duration=6, set=("safety.estop_timeout_s=0.5",)))
    assert summary.outcome.startswith("Stopped on a fault: estop_silent:")


def test_a_fault_that_the_run_did_not_reach_is_pointed_out():
    summary = simulate(Scenario(fault=("rack_jam@900", "estop@0")))
    assert details(summary, "warning") == ["rack_jam@900 was not injected: the run was over"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("rackjam@1", "Did you mean rack_jam"),
        ("@1", "Give one of"),
        ("estop@6", "after the duration"),
        *((f"estop{time}", "as in estop@10") for time in ("", "@", "@-1", "@nan", "@inf", "@soon", "@1@2")),
    ],
)
def test_a_bad_fault_option_is_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        simulate(Scenario(fault=(text,), duration=5))
