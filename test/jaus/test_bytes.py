"""The bytes on the wire. OpenJAUS 3.3.0b wrote those in OPENJAUS; the others are worked out from the manual."""

import re
from pathlib import Path

import pytest

from support.jaus import HEARTBEAT, PROFILE, SET_MODE, SIGNALS, WRENCH, Rig, datagram, profile, wrench
from tierod.errors import InputError
from tierod.jaus.driver import Orders
from tierod.jaus.frames import JausId
from tierod.jaus.payloads import MODES, Code, read_wrench
from tierod.records.commands import ProfileStep
from tierod.records.hardware import Signals, WheelFeedback
from tierod.records.reports import Odometry, Pose, SteeringReport
from tierod.records.status import Mode

# Between the car, 1.1.33.1, and the client 2.3.40.5.
OPENJAUS = {
    name: b"JAUS01.0" + bytes.fromhex(text)
    for name, text in {
        "request control, authority 7": "06020d00 01210101 05280302 0100 0000 07",
        "confirm control": "06020f00 05280302 01210101 0100 0000 00",
        "report control": "06020d40 05280302 01210101 0500 0000 0203280507",
        "25% ahead, 40% right": "16020504 01210101 05280302 0700 3412 6100 0020 3333 00",
        "all twelve efforts": "16020504 01210101 05280302 1400 3412 ff0f 01c0cd0c9919662633330280 3300000000ff",
        "report wrench": "06020544 05280302 01210101 0700 0000 6100 0020 3333 00",
        "set emergency": "06020600 01210101 05280302 0200 0000 0100",
        "clear emergency": "06020700 01210101 05280302 0200 0000 0100",
        "query velocity": "06020424 01210101 05280302 0200 0000 ff01",
        "report velocity": "06020444 05280302 01210101 1000 0000 4301 b80bdc05 fa007d00 f401 151b851b",
        "ready": "06020240 05280302 01210101 0500 0000 0100000000",
        "heartbeat": "06020242 05280302 01210101 0000 0000",
    }.items()
}
# 3 m/s ahead, and 0.25 m/s and 0.5 rad/s to the right, on the 3rd of a month at 14:05:06.789 UTC.
TURNING_RIGHT = Odometry(Pose(stamp_s=1194098706.789), 3.0, -0.25, -0.5)


@pytest.fixture
def rig():
    return Rig().take_control()


def test_control_and_a_wrench_as_openjaus_writes_them():
    rig = Rig()
    assert rig.receive(OPENJAUS["request control, authority 7"]) == [OPENJAUS["confirm control"]]
    assert rig.receive(datagram(0x200D, ack=0)) == [OPENJAUS["report control"]]
    acknowledgement = b"JAUS01.0" + bytes.fromhex("36020504 05280302 01210101 0000 3412")
    assert rig.receive(OPENJAUS["25% ahead, 40% right"]) == [acknowledgement]
    drive = rig.orders().drive
    assert (drive.speed_mps, drive.steering_rad) == pytest.approx((0.25 * 10, -0.4 * 0.3), rel=1e-4)
    assert rig.receive(datagram(0x2405, b"\xff\x0f", ack=0)) == [OPENJAUS["report wrench"]]


def test_all_twelve_efforts_as_openjaus_writes_them():
    efforts = read_wrench(OPENJAUS["all twelve efforts"][24:])
    assert list(efforts.values()) == pytest.approx([-50, 10, 20, 30, 40, -100, 20, 0, 0, 0, 0, 100], abs=0.004)


def test_emergencies_as_openjaus_writes_them(rig):
    rig.receive(OPENJAUS["set emergency"])
    assert rig.orders().estop is True
    rig.enter(Mode.EMERGENCY_STOP)
    rig.receive(OPENJAUS["clear emergency"])
    assert rig.orders().estop is False


def test_reports_equal_those_of_openjaus(rig):
    rig.component.car.on_odometry(TURNING_RIGHT, rig.now)
    assert rig.receive(OPENJAUS["query velocity"]) == [OPENJAUS["report velocity"]]
    assert rig.receive(datagram(0x2002, ack=0)) == [OPENJAUS["ready"]]
    assert rig.receive(datagram(HEARTBEAT, ack=0)) == [OPENJAUS["heartbeat"]]


def test_a_report_holds_only_the_fields_asked_for(rig):
    rig.component.car.on_odometry(TURNING_RIGHT, rig.now)
    assert rig.send(0x2404, b"\x44\x00", ack=0) == [(0x4404, bytes.fromhex("4000 f401"))]


def test_odins_reports(rig):
    steering = b"JAUS01.0" + bytes.fromhex("86022de2 05280302 01210101 0200 0900 24fa")  # 0.15 rad left is -1500
    assert rig.receive(datagram(0xD22D, sequence=9, ack=0)) == [steering]
    assert rig.send(0xD239, ack=0) == [(0xE239, b"\xff")]
    rig.send(SET_MODE, b"\x05")
    assert rig.send(0xD239, ack=0) == [(0xE239, b"\x05")]
    rig.enter(Mode.SOFTWARE_PAUSE, "rack_jam: stuck")
    assert rig.send(0xD22F, ack=0) == [(0xE22F, b"\x06\x02")]
    assert rig.send(0x2002, ack=0) == [(0x4002, b"\x04\0\0\0\0")]


def test_wheel_speeds_are_measured_or_else_follow_from_the_cars_motion(rig):
    car = rig.component.car
    car.on_odometry(Odometry(Pose(), 2.0, 0.0, 0.4), rig.now)
    # To the left about a point 5 m away: the front wheels roll on radii of 4.740 and 5.716 m, the rear 4.59 and 5.41.
    car.on_steering(SteeringReport(left_rad=0.3264, right_rad=0.2692), rig.now)
    assert rig.send(0xD22E, ack=0) == [(0xE22E, bytes.fromhex("b403 7704 9603 3a04 00"))]
    car.on_wheels(WheelFeedback(0.0, [], 1, speeds_mps=[1.0, 2.0, -1.0, 1000.0]), rig.now)
    assert rig.send(0xD22E, ack=0) == [(0xE22E, bytes.fromhex("f401 e803 0cfe ff7f 01"))]


def test_stale_or_invalid_values_are_not_reported(rig):
    rig.component.car.on_odometry(TURNING_RIGHT, rig.now)
    rig.now += 0.6
    rig.component.car.on_odometry(Odometry(Pose(), float("nan")), rig.now)
    assert [rig.send(0x2404, b"\xff\x01"), *map(rig.send, (0xD22D, 0xD22E, 0xD22F))] == [["nak"]] * 4
    assert rig.send(0x2002, ack=0) == [(0x4002, b"\x04\0\0\0\0")]


def test_a_motion_profile_and_signals(rig):
    rig.send(PROFILE, bytes.fromhex("e803000000000000 02 dc05 e803 c800 e803 f401 f401 0cfe 0000 06ff 0000"))
    rig.send(SIGNALS, b"\x05")
    steps = [ProfileStep(1.5, -0.1, 0.2, 2.0, 0.5), ProfileStep(0.5, 0.05, 0.0, -0.5, 0.0)]
    assert rig.orders() == Orders(profile=steps, profile_stamp_s=1.0, signals=Signals(left=True, headlights=True))


def test_as5669_datagrams_may_hold_several_messages_and_are_answered_in_kind():
    request, query = OPENJAUS["request control, authority 7"][8:], datagram(HEARTBEAT, ack=0)[8:]
    assert Rig().receive(b"\x01" + b"\0\0\0\x11" + request + b"\0\0\0\x10" + query) == [
        b"\x01\0\0\0\x11" + OPENJAUS["confirm control"][8:],
        b"\x01\0\0\0\x10" + OPENJAUS["heartbeat"][8:],
    ]


GOOD = datagram(WRENCH, wrench(50))


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"", "prefix JAUS01.0"),
        (b"\x02" + bytes(20), "SAE JAUS"),
        (GOOD[:20], "within a header"),
        (GOOD[:-1], "promises 7 bytes"),
        (GOOD + b"\0", "within a header"),
        (GOOD + GOOD[8:] * 8, "more than 8"),
        (GOOD + bytes(5000), "longer than"),
        (GOOD[:9] + b"\x01" + GOOD[10:], "version 1"),
        (GOOD[:21] + b"\x10" + GOOD[22:], "part of a larger"),
        (b"\x01\0\x03\0\x17" + GOOD[8:], "compression"),
        (b"\x01\0\0\x17\0" + GOOD[8:], "length of 5888"),
        (datagram(WRENCH, wrench(50), source=(2, 3, 255, 5)), "source"),
        (datagram(WRENCH, wrench(50) + b"\0"), "where 7 belong"),
        (datagram(WRENCH, b"\x01\x10\0\x20"), "reserved bits"),
        (datagram(WRENCH, b"\x01\0\0\x80"), "range"),
        (datagram(PROFILE, profile(1, 1)[:-1]), "where 19 belong"),
        (datagram(PROFILE, profile(1, -65.536)), "range"),
        (datagram(PROFILE, profile(0, 1)), "duration above zero"),
        (datagram(PROFILE, profile(31, 1)), "longest_profile_s"),
        (datagram(PROFILE, b"\xff" * 8 + profile(1, 1)[8:]), "milliseconds since 1970"),
        (datagram(SIGNALS, b"\x11"), "reserved bits"),
        (datagram(SET_MODE, b"\x08"), "no mode 8"),
        (datagram(SET_MODE, b"\x04"), "calibrating cannot"),
        (datagram(0x0008), "not supported"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_flaw_is_named_and_nothing_is_ordered(rig, raw, cause):
    rig.receive(raw)
    assert rig.orders() == Orders()
    condition = rig.component.condition(rig.now)
    assert condition.code == "jaus_refused"
    assert cause in condition.detail


@pytest.mark.parametrize("text", ["", "1.1.33", "1.1.33.0", "255.1.33.1", "1.1.-3.1", "a.b.c.d", "1.1.².1"])
def test_a_bad_id_gives_the_cure(text):
    with pytest.raises(InputError, match="from 1 to 254"):
        JausId.parse(text)


def test_the_manual_has_every_code_and_every_mode_has_a_number():
    page = (Path(__file__).parents[2] / "docs" / "jaus.md").read_text()
    assert set(Code) <= {int(code, 16) for code in re.findall(r"\b([0-9A-F]{4})h\b", page)}
    assert set(MODES) == {mode for name, mode in vars(Mode).items() if name.isupper()}
    assert all(f"{number} `{mode}`" in page for number, mode in enumerate(MODES))
