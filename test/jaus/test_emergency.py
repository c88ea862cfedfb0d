"""Any client may stop the car, and may take back nothing but its own stop."""

import pytest

from support.jaus import CLEAR_EMERGENCY, PROFILE, SET_EMERGENCY, STOP, WRENCH, Rig, profile, wrench
from support.lockstep import ecocar
from tierod.jaus.driver import Orders
from tierod.jaus.emergency import MOST_HOLDERS, Echoes
from tierod.records.status import Mode

ESTOP = "estop: true arrived on estop"


def stopped(simulated=True):
    rig = Rig(simulated)
    rig.send(SET_EMERGENCY, STOP, 50)
    assert rig.orders().estop is True
    rig.enter(Mode.EMERGENCY_STOP, ESTOP)
    return rig


@pytest.mark.parametrize("data", [STOP, b"", b"\0\0"])
def test_anyone_stops_the_car_however_late_and_whatever_the_code(data):
    rig = Rig().take_control()
    rig.send(PROFILE, profile(20, 2))
    assert rig.send(SET_EMERGENCY, data, port=5001, late=True) == ["ack"]
    assert rig.send(WRENCH, wrench(50)) == ["nak"]
    assert rig.orders() == Orders(profile=[], estop=True)


def test_the_stop_is_repeated_until_it_shows_and_cannot_be_cleared_before():
    rig = Rig()
    rig.send(SET_EMERGENCY, STOP)
    for _ in range(3):
        assert rig.send(CLEAR_EMERGENCY, STOP) == ["nak"]
        assert [rig.orders().estop, rig.orders().estop] == [True, None]
        rig.wait(0.15)
    rig.enter(Mode.EMERGENCY_STOP, ESTOP)
    assert rig.orders() == Orders()


@pytest.mark.parametrize(("simulated", "service"), [(True, "reset_faults"), (False, "")])
def test_clearing_releases_the_stop_and_resets_only_a_simulated_car(simulated, service):
    rig = stopped(simulated)
    assert rig.send(CLEAR_EMERGENCY, STOP, 51) == ["ack"]
    assert rig.orders() == Orders(estop=False, service=service)
    rig.enter(Mode.PAUSE)
    assert rig.orders() == Orders()


def test_clearing_resets_no_other_fault():
    rig = stopped()
    rig.enter(Mode.EMERGENCY_STOP, ESTOP, "rack_jam: stuck")
    rig.send(CLEAR_EMERGENCY, STOP)
    assert rig.orders() == Orders(estop=False)


@pytest.mark.parametrize("flaw", [{"port": 5001}, {"sequence": 49}, {"late": True}, {"data": b"\0\0"}], ids=str)
def test_a_strangers_or_a_stale_clear_is_refused(flaw):
    rig = stopped()
    assert rig.send(CLEAR_EMERGENCY, **{"data": STOP, **flaw}) == ["nak"]
    assert rig.orders() == Orders()


def test_a_clear_long_after_is_taken_wherever_the_counter_has_got_to():
    rig = stopped()
    rig.wait(600)
    assert rig.send(CLEAR_EMERGENCY, STOP, 49) == ["ack"]


def test_every_client_that_set_an_emergency_must_clear_it():
    rig = stopped(simulated=False)
    rig.send(SET_EMERGENCY, STOP, port=5001)
    rig.send(CLEAR_EMERGENCY, STOP)
    assert rig.orders() == Orders()
    rig.send(CLEAR_EMERGENCY, STOP, port=5001)
    assert rig.orders() == Orders(estop=False)


def test_a_client_too_many_to_remember_is_not_cleared_by_the_others():
    rig, ports = stopped(), range(5000, 5001 + MOST_HOLDERS)
    for code in (SET_EMERGENCY, CLEAR_EMERGENCY):
        for port in ports:
            rig.send(code, STOP, port=port)
    assert rig.orders() == Orders()


def test_a_stop_that_was_there_before_is_not_released():
    rig = Rig(simulated=True)
    rig.enter(Mode.EMERGENCY_STOP, ESTOP)
    rig.send(SET_EMERGENCY, STOP)
    rig.orders()
    assert rig.send(CLEAR_EMERGENCY, STOP) == ["nak"]
    assert rig.orders() == Orders()


def test_a_stop_that_another_node_joined_is_not_released_but_the_next_one_is():
    rig = stopped()
    rig.component.emergency.on_others_estop(True)
    assert rig.send(CLEAR_EMERGENCY, STOP) == ["nak"]
    assert rig.orders() == Orders()
    rig.enter(Mode.PAUSE)
    rig.send(SET_EMERGENCY, STOP)
    rig.orders()
    rig.enter(Mode.EMERGENCY_STOP, ESTOP)
    assert rig.send(CLEAR_EMERGENCY, STOP) == ["ack"]


def test_the_operator_can_release_the_stop_of_a_client_that_has_gone():
    rig = stopped()
    rig.component.emergency.on_others_estop(False)
    rig.enter(Mode.PAUSE)
    rig.wait(1)
    assert rig.orders() == Orders()


def test_a_heartbeat_releases_no_clients_stop_but_pressing_and_releasing_does():
    rig = Rig(vehicle=ecocar(safety={"estop_timeout_s": 0.5}))
    rig.send(SET_EMERGENCY, STOP)
    assert rig.orders().estop is True
    rig.enter(Mode.EMERGENCY_STOP, ESTOP)
    emergency = rig.component.emergency
    for pressed, held in ((False, True), (False, True), (True, True), (False, False)):
        emergency.on_others_estop(pressed)
        assert emergency.held == held


def test_each_own_message_explains_one_echo_for_a_while():
    echoes = Echoes()
    echoes.expect(True, 0.0)
    assert [echoes.is_own(pressed, 0.1) for pressed in (False, True, True)] == [False, True, False]
    echoes.expect(True, 1.0)
    assert not echoes.is_own(True, 3.0)
