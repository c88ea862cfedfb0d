"""Whatever arrives: no crash, no hang, and no motion but from a valid command of the client in control."""

import math

from hypothesis import example, given, settings
from hypothesis import strategies as st

from support.jaus import CLIENT, PROFILE, WRENCH, Rig, datagram, profile, wrench
from tierod.jaus.driver import Orders
from tierod.jaus.payloads import Code
from tierod.records.reports import Odometry, Pose

CODES = st.sampled_from([WRENCH, PROFILE]) | st.sampled_from(list(Code)) | st.integers(0, 0xFFFF)
DATA = (
    st.binary(max_size=2)
    | st.binary(max_size=40)
    | st.binary(min_size=5, max_size=5).map(lambda rest: b"\x61\x00" + rest)
    | st.binary(min_size=10, max_size=10).map(lambda rest: bytes(8) + b"\x01" + rest)
)
MESSAGES = st.lists(st.tuples(CODES, DATA, st.just(0) | st.integers(0, 0xFFFF)), max_size=12)


def is_well_formed(code, data):
    """By the manual's tables alone."""
    if code == WRENCH and len(data) >= 2 and data[1] < 16:
        presence = data[0] | data[1] << 8
        return len(data) == 2 + 2 * (presence & 63).bit_count() + (presence >> 6).bit_count()
    return code == PROFILE and len(data) >= 9 and len(data) == 9 + 10 * data[8]


@settings(max_examples=200)
@given(st.sampled_from([b"", b"\x01", b"\x01\0\0\0\x10", b"JAUS01.0", b"JAUS01.0\x16\x02\x05\x04"]), st.binary())
@example(b"JAUS01.0", bytes(65000))
def test_arbitrary_bytes_order_nothing(start, rest):
    rig = Rig(simulated=True).take_control()
    assert rig.receive(start + rest) == []
    assert rig.orders() == Orders()


@given(st.sampled_from([datagram(WRENCH, wrench(50)), datagram(PROFILE, profile(1, 1))]), st.data())
def test_a_command_that_is_cut_short_or_padded_orders_nothing(good, data):
    rig = Rig().take_control()
    rig.receive(good[: data.draw(st.integers(0, len(good) - 1))])
    rig.receive(good + data.draw(st.binary(min_size=1, max_size=15)))
    assert rig.orders() == Orders()


@settings(max_examples=200)
@given(MESSAGES, st.booleans())
def test_valid_headers_with_arbitrary_data_move_the_car_only_as_valid_commands(messages, in_control):
    rig = Rig().take_control()
    for code, data, sequence in messages:
        rig.wait(0.1)
        rig.component.car.on_odometry(Odometry(Pose(), 1.0), rig.now)
        port = 5000 if in_control else 5001
        commanding = rig.component.controller == ("127.0.0.1", port, CLIENT)
        replies = rig.receive(datagram(code, data, sequence), port)
        assert 1 <= len(replies) <= 3
        assert all(len(reply) <= 40 and reply[12:16] == bytes(CLIENT[::-1]) for reply in replies)
        orders = rig.orders()
        assert orders.service in ("", "pause")
        assert orders.estop is not False
        if orders.drive or orders.profile:
            assert commanding
            assert is_well_formed(code, data)
        if orders.drive:
            assert -2 <= orders.drive.speed_mps <= 10
            assert abs(orders.drive.steering_rad) <= 0.3
        assert all(math.isfinite(value) for step in orders.profile or [] for value in step)
