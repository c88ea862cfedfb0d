"""Each end alone, against frames that are worked out here from the manual, without the DBC or tierod's encoder."""

import gc
import math
import os
import re
import struct
import tty
from contextlib import closing, suppress
from itertools import pairwise
from pathlib import Path

import cantools
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.lockstep import changed, ecocar
from tierod.errors import DeviceError
from tierod.hardware.can_board import protocol
from tierod.hardware.can_board.driver import CanDriver
from tierod.hardware.can_board.readings import BoardClock
from tierod.records.hardware import (
    REVERSE,
    Actuation,
    BrakeOutput,
    HardwareStatus,
    Sensors,
    Signals,
    SteeringOutput,
    ThrottleOutput,
)
from tierod.resources import share_path
from tierod.sim.emulators.can_board import CanBoardEmulator

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "can-board.md"
DATABASE = cantools.database.load_file(share_path("config", "tierod.dbc"))
ECOCAR = ecocar()


def crc(message):
    """By long division, with the first eight bits inverted for the starting value of 0xFF."""
    rest = (int.from_bytes(message, "big") ^ 0xFF << 8 * len(message) - 8) << 8
    while rest.bit_length() > 8:
        rest ^= 0x11D << rest.bit_length() - 9
    return rest ^ 0xFF


def line(identifier, payload, counter):
    body = (payload if isinstance(payload, bytes) else payload.to_bytes(6, "little")) + bytes([counter % 256])
    return f"t{identifier:03X}8{body.hex().upper()}{crc(struct.pack('<H', identifier) + body):02X}\r".encode()


def status(counter, session=1, version=1, switches=0, trouble=0):
    return line(0x1BF, struct.pack("<BBBBH", version, session, switches, trouble, 1250), counter)


def setup(session=1, version=1, steering=1):
    return line(0x1A0, struct.pack("<BBBBH", version, session, 40, 170, steering | 2000 << 2), 1)


def go(counter, throttle=4000):
    return line(0x1A1, 1 | throttle << 8, counter) + line(0x1A2, 1 | 5000 << 4 | 300 << 24, counter)


class Computer:
    """The driver, with the test as its adapter and board."""

    def __init__(self, vehicle=ECOCAR, joined=True):
        self._own, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._own, False)
        self.now = 100.0
        self.port = os.ttyname(self._far)
        self.driver = CanDriver.for_real_car(vehicle)(vehicle, self.port, lambda: self.now)
        if joined:
            self.hear(status(0, session=0) + status(1))
            self.said()

    def hear(self, data):
        self.now += 0.01
        os.write(self._own, data)
        return list(iter(lambda: self.driver.read(0), None))

    def said(self):
        said = b""
        with suppress(BlockingIOError):
            while True:
                said += os.read(self._own, 4096)
        return said

    def close(self):
        self.driver.close()
        os.close(self._own)
        os.close(self._far)


class Board:
    def __init__(self, first=b"", vehicle=ECOCAR):
        self._emulator, self.now = CanBoardEmulator(vehicle), 0.0
        self.hear(b"C\rS6\rO\r" + first)

    def hear(self, data, switches=None):
        self.now += 0.01
        self.said, outputs = self._emulator.exchange(data, Sensors(status=switches), self.now)
        return outputs


@pytest.fixture
def computer():
    with closing(Computer()) as opened:
        yield opened


def test_the_checksum_is_the_catalogues_crc_8_sae_j1850():
    assert crc(b"123456789") == protocol.checksum(0x3231, b"3456789") == 0x4B


def test_the_driver_opens_the_adapter_and_a_session_before_it_commands():
    with closing(Computer(joined=False)) as computer:
        computer.driver.write(Actuation(True, throttle=ThrottleOutput(1.0)))
        assert computer.said().split() == [b"C", b"S6", b"O", b"O"]
        assert computer.hear(status(9, session=255)) == []
        assert computer.said() == setup(session=1)


def test_commands_are_as_the_manual_says_and_repeat_every_second_cycle(computer):
    computer.driver.write(Actuation())
    computer.said()
    throttle, signals = ThrottleOutput(0.25, REVERSE, -1.5), Signals(headlights=True)
    actuation = Actuation(True, SteeringOutput(True, -2, 30000), BrakeOutput(0.5), throttle, signals, [0, 1.0])
    computer.driver.write(actuation)
    drive = b"\x13" + (1000 | 2000 << 12).to_bytes(3, "little") + struct.pack("<h", -300)
    steer = 1 | 30000 << 4 | 0xFFFFFE << 24
    assert computer.said() == line(0x1A1, drive, 2) + line(0x1A2, steer, 2) + line(0x1A5, 4000 << 12, 2)
    assert line(0x1A1, drive, 2).decode().strip() in MANUAL.read_text()
    for cycle, expected in ((2, b""), (3, line(0x1A1, drive, 3) + line(0x1A2, steer, 3))):
        computer.hear(status(cycle))
        computer.driver.write(actuation)
        assert computer.said() == expected


def test_a_cycle_is_read_as_the_manual_says_among_other_devices_frames(computer):
    frames = [
        line(0x1B0, struct.pack("<HHH", 512, 0, 1), 2),
        b"t0C08DEADBEEFDEADBEEF\rT000001BF80102030405060708\rr1BF8\rt1BE80000000000000000\rz\r\a\xff",
        line(0x1B1, 0xFFFF9C | 37 << 24, 2).replace(b"\r", b"1A2B\r"),
        line(0x1B5, 1 | 5 << 8, 2),
        line(0x1B5, 1900 << 8 | 1200 << 22 | 500 << 36, 2),
        line(0x1B3, 1 | 4 << 8, 2),
        line(0x1B2, struct.pack("<hhH", 1234, -100, 1000), 2),
        line(0x1B6, struct.pack("<hhh", 400, -400, 3924), 2),
        line(0x1B7, struct.pack("<hhh", 0, 4, -2000), 2),
        status(2, switches=0x39, trouble=5 << 1),
    ]
    (got,) = computer.hear(b"".join(frames))
    assert (got.steering.potentiometer_counts, got.steering.stepper_steps) == ([512], -100)
    assert (got.steering.encoder_ticks, got.steering.moving, got.wheel.gear) == (37, True, REVERSE)
    assert got.wheel.tick_ages_s == pytest.approx([0.019, 0.012, 0.005, 0.00005])
    assert (got.brake.front_bar, got.brake.rear_bar, got.brake.position) == pytest.approx((12.34, -1, 0.25))
    assert (*got.imu.acceleration_mps2, *got.imu.rate_radps) == pytest.approx((1, -1, 9.81, 0, 0.001, -0.5))
    fault = "the CAN board reports its fault 5: see its firmware"
    assert got.status == HardwareStatus(
        pytest.approx(100.02), estop=True, lever_neutral=True, battery_v=12.5, button_presses=3, fault=fault
    )


def test_lost_ticks_are_marked_and_missing_frames_are_named(computer):
    computer.hear(line(0x1B3, 0, 2) + status(2))
    (got,) = computer.hear(line(0x1B3, 2 << 8, 4) + status(4))
    assert math.isnan(*got.wheel.tick_ages_s)
    for cycle in range(5, 30):
        last = computer.hear(line(0x1B0, 0, cycle) + line(0x1B3, 0, cycle) + status(cycle, switches=cycle % 2))
    assert "sends no ACCELERATION, BRAKE, RATE, STEPPER," in last[0].status.warning


@pytest.mark.parametrize("frame", [status(2), status(250), status(3).replace(b"E204", b"E205")])
def test_a_repeated_old_or_damaged_frame_is_no_sign_of_life(computer, frame):
    assert computer.hear(status(2))
    assert not any(computer.hear(frame) for _ in range(45))
    with pytest.raises(DeviceError, match="gone silent"):
        any(computer.hear(frame) for _ in range(10))


def test_a_board_whose_switches_cannot_be_seen_is_lost_although_its_readings_come(computer):
    computer.hear(line(0x1B3, 0, 2))
    assert all(computer.hear(line(0x1B3, 0, cycle)) for cycle in range(3, 30))
    with pytest.raises(DeviceError, match="no STATUS"):
        all(computer.hear(line(0x1B3, 0, cycle)) for cycle in range(30, 40))


def test_a_step_of_the_system_time_is_not_silence(computer):
    for step_s in (3600, -7200):
        computer.now += step_s
        assert computer.hear(b"") == []


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (status(2, version=2), "version 2 of the protocol, and tierod version 1"),
        (status(0, session=0), "has restarted"),
        (status(2, session=0, trouble=1), "missed its commands"),
        (status(2, session=2), "another program"),
    ],
)
def test_a_board_that_leaves_the_session_is_lost(computer, frame, cause):
    with pytest.raises(DeviceError, match=cause):
        computer.hear(frame)


@pytest.mark.parametrize(("frame", "cure"), [(b"", "500000 bit/s"), (status(0, session=0), "does not answer SETUP")])
def test_a_board_that_never_joins_gives_the_cure(frame, cure):
    with closing(Computer(joined=False)) as computer, pytest.raises(DeviceError, match=cure):
        any(computer.hear(frame) for _ in range(310))


def test_a_second_program_is_refused_before_it_disturbs_the_adapter(computer):
    with pytest.raises(DeviceError, match="no other program has it"):
        CanDriver.for_real_car(ECOCAR)(ECOCAR, computer.port, lambda: 0.0)
    gc.collect()
    assert computer.said() == b""


def test_writing_never_waits_for_an_adapter_that_takes_nothing(computer):
    for step in range(4000):
        computer.driver.write(Actuation(True, brake=BrakeOutput(step / 4000)))
    assert 0 < computer.said().count(b"t1A1") < 4000
    computer.driver.write(Actuation(True, brake=BrakeOutput(1.0)))
    assert line(0x1A1, 1 | 4000 << 20, 4001) in computer.said()


@pytest.mark.parametrize("rate", [0.995, 1.005])
def test_stamps_keep_the_boards_beat_through_jitter_and_drift_and_follow_a_stepped_clock(rate):
    clock = BoardClock()
    stamps = [clock.stamp(cycle, 0.01 * rate * cycle + 0.003 * (cycle % 7)) for cycle in range(2000)]
    assert all(abs(after - before - 0.01) < 0.000101 for before, after in pairwise(stamps))
    assert stamps[-1] == pytest.approx(19.99 * rate, abs=0.006)
    assert clock.stamp(2000, -50.0) == pytest.approx(-50.0)


def test_the_board_obeys_in_a_session_and_answers_as_the_manual_says():
    board = Board(setup(session=7))
    outputs = board.hear(go(1), HardwareStatus(pause=True, battery_v=12.5, button_presses=17))
    assert (outputs.active, outputs.throttle.throttle, outputs.steering) == (True, 1, SteeringOutput(True, 300, 5000))
    assert board.said == b"z\rz\r" + status(2, session=7, switches=0x12)
    outputs = board.hear(go(2), HardwareStatus(estop=True))
    assert (outputs.throttle.throttle, outputs.brake.position) == (0, pytest.approx(0.85))


@pytest.mark.parametrize("first", [b"", setup(version=2), setup(session=0), setup(steering=3), setup() + b"C\rS5\rO\r"])
def test_the_board_does_not_obey_without_a_proper_session(first):
    assert Board(first).hear(go(1)) == Actuation()


@pytest.mark.parametrize(
    "frames",
    [
        lambda _: go(1),
        lambda count: go(1 - count),
        lambda count: go(count).replace(b"A00F", b"A00E"),
        lambda count: go(count, throttle=4001),
        lambda count: go(count)[:22],
    ],
    ids=["repeated", "old", "damaged", "out of range", "no steering"],
)
def test_bad_commands_do_not_keep_the_timeout_away_and_only_a_new_session_ends_it(frames):
    board = Board(setup() + go(1))
    assert [board.hear(frames(count)).throttle.throttle for count in range(2, 41)] == [1] * 39
    board.hear(b"")
    for data in (b"", go(60), setup(session=2)):
        outputs = board.hear(data)
        assert (outputs.throttle.throttle, outputs.brake.position) == (0, pytest.approx(0.85))
        assert outputs.steering == SteeringOutput(True, 300, 5000)
    assert board.hear(go(1)).throttle.throttle == 1


def test_a_torque_motor_is_let_go_at_the_timeout():
    board = Board(setup(steering=3) + line(0x1A1, 1, 1) + line(0x1A4, 1 | 5000 << 16, 1), changed("suv"))
    assert board.hear(b"").steering.target == pytest.approx(0.5)
    assert not [board.hear(b"") for _ in range(41)][-1].steering.engaged


def garbage(identifiers):
    """Bytes, text like SLCAN's, frames with a wrong checksum, and sound frames with any content."""
    sound = st.builds(line, identifiers, st.binary(min_size=6, max_size=6), st.integers(0, 255))
    any_frame = st.builds(line, st.integers(0x1A0, 0x1BF), st.binary(min_size=6, max_size=6), st.integers(0, 255))
    damaged = any_frame.map(lambda text: text[:-3] + b"%02X\r" % (int(text[-3:-1], 16) ^ 1))
    almost = st.text("tTrzOCS0189ABF\r\a", max_size=40).map(str.encode)
    return st.lists(st.one_of(st.binary(max_size=60), almost, damaged, sound), max_size=20)


@settings(max_examples=60)
@given(garbage(st.integers(0x1A1, 0x1BF)), garbage(st.integers(0x1A7, 0x7FF)))
def test_arbitrary_input_never_moves_the_boards_actuators(before_session, in_session):
    board = Board()
    assert all(board.hear(data) == Actuation() for data in [*before_session, b"\r" + setup(), *in_session])
    assert board.hear(b"\rC\rS6\rO\r" + setup() + go(1)).active


@settings(max_examples=40)
@given(garbage(st.integers(0x1A0, 0x1C0)), st.booleans())
def test_arbitrary_input_never_crashes_the_driver_or_makes_it_command_motion(pieces, joined):
    with closing(Computer(joined=joined)) as computer:
        with suppress(DeviceError):
            for data in pieces:
                computer.hear(data)
                computer.driver.write(Actuation())
        computer.driver.close()
        assert set(re.findall(rb"t1A[1-6]8(\w{12})", computer.said())) <= {b"0" * 12}


def frame_tables():
    """Run this file to write them into the manual again."""
    rows = []
    for message in DATABASE.messages:
        if message.name in ("SETUP", "ANGLE"):
            rows += [f"\n### From the {message.senders[0].lower()}\n"]
            rows += ["| Frame or signal | Bits | One count | Range | Meaning |", "| --- | --- | --- | --- | --- |"]
        rows.append(f"| **0x{message.frame_id:X} {message.name}** | | | | {message.comment} |")
        for each in message.signals[:-2]:
            bits = f"{each.start}" + f"–{each.start + each.length - 1}" * (each.length > 1) + " signed" * each.is_signed
            size = f"{each.scale:f}".rstrip("0").rstrip(".") + f" {each.unit}" * bool(each.unit)
            rows.append(
                f"| `{each.name}` | {bits} | {size} | {each.minimum:.8g} to {each.maximum:.8g} | {each.comment} |"
            )
    return "\n".join(rows) + "\n"


def with_current_tables(page):
    return re.sub(r"\n### From the computer\n.*?(?=\n## )", lambda _: frame_tables(), page, count=1, flags=re.DOTALL)


def test_the_manuals_tables_are_the_dbcs():
    assert frame_tables() in MANUAL.read_text(), f"run: PYTHONPATH=test scripts/run python {__file__}"
    assert DATABASE.version == str(protocol.VERSION)
    for message in DATABASE.messages:
        assert (message.length, message.is_extended_frame) == (8, False)
        assert [(each.name, each.start) for each in message.signals[-2:]] == [("counter", 48), ("checksum", 56)]
        assert all(each.byte_order == "little_endian" and each.offset == 0 for each in message.signals)


if __name__ == "__main__":
    MANUAL.write_text(with_current_tables(MANUAL.read_text()))
