"""Who may command the car, and what becomes of the commands."""

import pytest

from support.jaus import (
    CONFIRM,
    HEARTBEAT,
    PROFILE,
    REJECT,
    RELEASE,
    REQUEST,
    RESUME,
    SET_MODE,
    SIGNALS,
    STANDBY,
    WRENCH,
    Rig,
    profile,
    wrench,
)
from tierod.jaus.driver import Orders
from tierod.records.status import Level, Mode


@pytest.fixture
def rig():
    return Rig().take_control(sequence=10)


@pytest.fixture
def cruising(rig):
    assert rig.send(PROFILE, profile(20, 2), 11) == ["ack"]
    assert rig.orders().profile
    return rig


@pytest.mark.parametrize("sender", [{"port": 5001}, {"source": (9, 9, 9, 9)}])
def test_only_the_controller_commands(cruising, sender):
    for command in [(WRENCH, wrench(50)), (PROFILE, profile(1, 1)), (SIGNALS, b"\x01"), (STANDBY,), (RELEASE,)]:
        assert cruising.send(*command, **sender) == ["nak"]
    assert cruising.send(REQUEST, b"\x07", **sender) == ["ack", (CONFIRM, b"\x02")]
    assert cruising.orders() == Orders()


def test_a_higher_authority_takes_over_a_stopping_car(cruising):
    assert cruising.send(REQUEST, b"\x08", port=5001) == ["ack", (CONFIRM, b"\x00")]
    assert cruising.orders() == Orders(profile=[])
    assert cruising.send(WRENCH, wrench(50), 12) == [(REJECT, b""), "nak"]


def test_releasing_control_ends_the_profile_and_makes_way(cruising):
    cruising.send(RELEASE)
    assert cruising.orders() == Orders(profile=[])
    assert cruising.send(REQUEST, b"\x00", port=5001) == ["ack", (CONFIRM, b"\x00")]


def test_a_silent_client_loses_its_profile_and_must_ask_for_control_again(cruising):
    for sequence in (12, 13, 14):
        cruising.wait(0.9)
        cruising.send(HEARTBEAT, sequence=sequence)
        assert cruising.orders() == Orders()
    assert cruising.component.condition(cruising.now).level == Level.DRIVING
    cruising.wait(0.9)
    cruising.send(HEARTBEAT, sequence=14)  # neither a repeat nor another client is a sign of life
    cruising.send(HEARTBEAT, sequence=15, port=5001)
    cruising.wait(0.2)
    assert cruising.orders() == Orders(profile=[])
    assert cruising.send(PROFILE, profile(1, 1), 16) == [(REJECT, b""), "nak"]
    cruising.take_control(sequence=1)


def test_messages_for_others_and_receipts_are_ignored(rig):
    assert rig.send(WRENCH, wrench(50), to=(2, 1, 33, 1)) == []
    assert rig.send(WRENCH, wrench(50), ack=3) == []
    assert rig.orders() == Orders()
    assert rig.send(WRENCH, wrench(50), to=(1, 255, 255, 255)) == ["ack"]


def test_repeated_and_overtaken_commands_are_refused(rig):
    answers = [
        rig.send(WRENCH, wrench(percent), sequence) for percent, sequence in [(90, 9), (0, 13), (90, 12), (90, 13)]
    ]
    assert answers == [["nak"], ["ack"], ["nak"], ["nak"]]
    assert rig.orders().drive.speed_mps == 0
    assert rig.send(SIGNALS, b"\x01", 11) == ["ack"]  # only its own kind overtakes a command


def test_the_counter_wraps_also_between_two_commands_of_a_kind(rig):
    for sequence in (30000, 60000):
        assert rig.send(WRENCH, wrench(10), sequence) == ["ack"]
    assert rig.send(SIGNALS, b"\x01", 60001) == ["ack"]
    assert [rig.send(WRENCH, wrench(10), sequence) for sequence in (1, 65535)] == [["ack"], ["nak"]]


def test_a_client_that_numbers_nothing_is_obeyed():
    rig = Rig().take_control()
    assert [rig.send(WRENCH, wrench(10)) for _ in range(3)] == [["ack"]] * 3


def test_a_datagram_that_waited_can_only_stop_the_car(cruising):
    assert cruising.send(PROFILE, profile(5, 9), late=True) == ["nak"]
    assert cruising.send(WRENCH, wrench(50), late=True) == ["nak"]
    assert cruising.send(REQUEST, b"\xff", port=5001, late=True) == ["ack", (CONFIRM, b"\x02")]
    assert cruising.send(STANDBY, late=True) == ["ack"]
    assert cruising.orders() == Orders(profile=[], service="pause")


@pytest.mark.parametrize("data", [bytes(9), b"", profile(31, 1)], ids=["empty", "malformed", "too long"])
def test_an_empty_or_refused_profile_ends_the_old_one(cruising, data):
    cruising.send(PROFILE, data)
    assert cruising.orders() == Orders(profile=[])


def test_a_profile_that_the_gate_would_drop_is_refused(rig):
    rig.send(WRENCH, wrench(10))
    assert rig.send(PROFILE, profile(1, 1)) == ["nak"]
    rig.wait(0.25)
    assert rig.send(PROFILE, profile(1, 1)) == ["ack"]
    rig.enter(Mode.MANUAL)
    assert rig.send(PROFILE, profile(1, 1)) == ["nak"]


@pytest.mark.parametrize(
    ("data", "speed_mps"), [(wrench(100), 10), (wrench(-50), -1), (wrench(100, brake_percent=1), 0), (b"\0\0", 0)]
)
def test_effort_is_a_share_of_the_top_speed_and_any_brake_wins(rig, data, speed_mps):
    rig.send(WRENCH, data)
    assert rig.orders().drive.speed_mps == pytest.approx(speed_mps, abs=1e-3)
    assert rig.orders() == Orders()  # nothing is repeated on the client's behalf


def test_a_wrench_without_steering_keeps_the_arc(rig):
    brake = b"\x40\x00\xff"
    rig.send(WRENCH, brake)
    assert rig.orders().drive.steering_rad == pytest.approx(0.15)
    rig.send(WRENCH, wrench(50, right_percent=100))
    rig.send(WRENCH, brake)
    drive = rig.orders().drive
    assert (drive.speed_mps, drive.steering_rad) == pytest.approx((0, -0.3))


@pytest.mark.parametrize(
    ("command", "service"),
    [
        ((RESUME,), "engage"),
        ((SET_MODE, b"\x00"), "disengage"),
        ((SET_MODE, b"\x01"), "engage"),
        ((SET_MODE, b"\x02"), "engage_steering"),
        ((SET_MODE, b"\x03"), "engage_speed"),
    ],
)
@pytest.mark.parametrize("simulated", [True, False])
def test_only_a_simulated_car_leaves_a_pause_over_jaus(command, service, simulated):
    rig = Rig(simulated).take_control()
    rig.enter(Mode.PAUSE)
    assert rig.send(*command) == ["ack" if simulated else "nak"]
    assert rig.orders().service == (service if simulated else "")


def test_a_car_whose_status_is_stale_is_not_taken_for_simulated():
    rig = Rig(simulated=True).take_control()
    rig.enter(Mode.PAUSE)
    rig.now += 0.6
    assert rig.send(RESUME) == ["nak"]


def test_a_pause_is_asked_for_until_it_shows(cruising):
    cruising.send(SET_MODE, b"\x05")
    assert cruising.orders() == Orders(profile=[], service="pause")
    assert cruising.orders().service == "pause"
    cruising.enter(Mode.PAUSE)
    cruising.orders()
    cruising.enter(Mode.AUTONOMOUS)
    assert cruising.orders() == Orders()
