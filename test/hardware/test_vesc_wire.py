"""The driver on a pseudo-terminal, against bytes laid out by hand from the firmware's source."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.lockstep import changed
from support.vesc import Bench, crc16, framed
from tierod.errors import DeviceError, InputError
from tierod.hardware.vesc.driver import VescDriver
from tierod.hardware.vesc.framing import Deframer, frame
from tierod.records.hardware import Actuation, BrakeOutput, Sensors, SteeringOutput, ThrottleOutput, WheelFeedback
from tierod.sim.emulators.vesc import VescEmulator

CAR = changed("f1tenth")
# 36.5 and 41 °C, 12.34 and -5 A, Id and Iq, a duty of 0.25, 9228 ERPM, 11.7 V, six counters, no fault, and the rest.
VALUES = bytes.fromhex("04 016d 019a 000004d2 fffffe0c 1111111122222222 00fa 0000240c 0075" + "33" * 24 + "00")
VALUES += bytes.fromhex("44" * 19 + "00")
# The mask and the attitude; 0.5, 0 and 1 g; 0, -180 and 90 °/s.
IMU = bytes.fromhex("41 01ff" + "40490fdb" * 3 + "3f000000 00000000 3f800000 00000000 c3340000 42b40000")
SET_CURRENT, SET_BRAKE, SET_RPM, SET_SERVO = 6, 7, 8, 12
NOISE = st.lists(
    st.binary(max_size=300)
    | st.sampled_from([b"\x02", b"\x03", b"\x02\xff", b"\x03\x01\xff", b"\x03\x02\x00"])
    | st.builds(
        lambda kind, rest: framed(bytes([kind]) + rest), st.sampled_from([0, 4, 17, 65]), st.binary(max_size=90)
    )
    | st.builds(lambda rest: framed(b"\x04" + rest), st.binary(min_size=26, max_size=90))
    | st.builds(lambda rest: framed(b"\x41\xff\xff" + rest), st.binary(min_size=36, max_size=64)),
    max_size=8,
)


@pytest.fixture
def bench():
    with Bench(CAR) as bench:
        yield bench


def driving(speed_mps, servo=0.5, brake=0.0):
    throttle = ThrottleOutput(0.3, -1 if speed_mps < 0 else 1, speed_mps)
    return Actuation(True, SteeringOutput(True, servo), BrakeOutput(brake), throttle)


def with_bytes(at, hexadecimal):
    new = bytes.fromhex(hexadecimal)
    return VALUES[:at] + new + VALUES[at + len(new) :]


def test_frames_match_known_bytes():
    assert crc16(b"123456789") == 0x31C3  # the check value of CRC-16/XMODEM
    assert frame(b"\x04") == bytes.fromhex("02 01 04 4084 03")
    for size in (1, 255, 256, 512):
        payload = bytes(index % 251 for index in range(size))
        assert frame(payload) == framed(payload)
        assert Deframer().feed(framed(payload)) == [payload]


@pytest.mark.parametrize(
    "garbage", [b"\xff\x00noise", framed(VALUES)[:-2] + b"\x00\x03", framed(VALUES)[:30], b"\x02\xff", b"\x03\x02\x00"]
)
@pytest.mark.parametrize("piece", [1, 7, 1000])
def test_the_frame_after_garbage_is_read_at_once(garbage, piece):
    deframer, data = Deframer(), garbage + framed(VALUES)
    assert [each for at in range(0, len(data), piece) for each in deframer.feed(data[at : at + piece])] == [VALUES]


@pytest.mark.parametrize(
    ("actuation", "motor", "servo"),
    [
        (driving(2.0, 0.409), "08 0000240c", "0c 0199"),
        (driving(-1.0, 0.0, brake=0.5), "08 ffffedfa", "0c 0064"),
        (driving(1e30, 7.0), "08 000186a0", "0c 0384"),
        (driving(0.0, brake=0.5), "07 000061a8", "0c 01f4"),
        (driving(0.0), "07 00001d4c", "0c 01f4"),
        (driving(math.nan, math.nan, math.nan), "07 000088b8", ""),
    ],
)
def test_commands_on_the_wire(bench, actuation, motor, servo):
    bench.driver.write(actuation)
    assert bench.sent() == b"".join(framed(bytes.fromhex(each)) for each in (motor, servo) if each)


def test_only_writes_feed_the_timeout_and_manual_mode_releases_the_motor_once(bench):
    bench.driver.write(Actuation())
    assert not bench.sent()
    for _ in range(2):
        bench.driver.write(driving(1.0))
        bench.driver.write(driving(1.0))
        assert [each[0] for each in bench.payloads()] == [SET_RPM, SET_SERVO]
        bench.period()
        assert {each[0] for each in bench.payloads()} <= {0, 4, 65}
    bench.driver.write(Actuation())
    bench.driver.write(Actuation())
    assert bench.payloads() == [bytes([SET_CURRENT, 0, 0, 0, 0])]


def test_readings_are_in_si_units(bench):
    sensors = bench.period(framed(IMU) + framed(VALUES))
    assert sensors.wheel.speeds_mps == [2.0]
    assert (sensors.status.battery_v, sensors.status.fault, sensors.status.warning) == (11.7, "", "")
    assert sensors.imu.acceleration_mps2 == pytest.approx((4.905, 0, 9.81), abs=0.005)
    assert sensors.imu.rate_radps == pytest.approx((0, -math.pi, math.pi / 2))
    got = bench.driver.telemetry
    assert (got.controller_temperature_c, got.motor_temperature_c, got.duty) == (36.5, 41.0, 0.25)
    assert (got.motor_current_a, got.battery_current_a) == (12.34, -5.0)


@pytest.mark.parametrize("size", [27, 29, 53, 54, 56, 59, 73, 74, 90, 300])
def test_the_known_fields_of_a_longer_or_shorter_reply_are_read(bench, size):
    sensors = bench.period(framed((VALUES + b"\xaa" * 300)[:size]) + framed(IMU + b"\xaa" * size))
    assert sensors.wheel.speeds_mps == [2.0]
    assert sensors.status.battery_v == (11.7 if size >= 29 else 0)
    assert (sensors.status.fault, sensors.status.estop) == ("", False)
    assert sensors.imu.rate_radps[2] == pytest.approx(math.pi / 2)


def test_early_firmware_has_its_own_layout(bench):
    early = bytes.fromhex("04" + "016d" * 7 + "000004d2 fffffe0c 00fa 0000240c 0075" + "33" * 24 + "02")
    sensors = bench.period(framed(bytes([0, 2, 18])) + framed(early))
    assert sensors.wheel.speeds_mps == [2.0]
    assert "UNDER_VOLTAGE, at 11.7 V" in sensors.status.fault


@pytest.mark.parametrize(
    "imu", [b"", framed(IMU[:3] + bytes(36)), framed(IMU[:20]), framed(IMU[:-4] + b"\x7f\xc0\0\0")]
)
def test_it_needs_neither_a_version_nor_an_imu(bench, imu):
    for _ in range(60):
        sensors = bench.period(imu + framed(VALUES))
        assert sensors.wheel
        assert sensors.imu is None


def test_its_imu_can_give_way_to_another():
    with Bench(changed("f1tenth", vesc={"use_imu": False})) as bench:
        assert bench.period(framed(IMU)).imu is None
        assert 65 not in [each[0] for each in bench.payloads()]


@pytest.mark.parametrize(("code", "name"), [("04", "ABS_OVER_CURRENT"), ("21", "ABS_OVERSPEED"), ("c8", "code 200")])
def test_a_fault_is_named_at_once_even_if_it_has_passed(bench, code, name):
    bench.period(framed(VALUES))
    assert name in bench.period(framed(with_bytes(53, code)) + framed(VALUES)).status.fault
    assert not bench.period(framed(VALUES)).status.fault


def test_the_kill_switch_is_an_emergency_stop_and_heat_a_warning(bench):
    assert "the motor is at 90 °C" in bench.period(framed(with_bytes(3, "0384"))).status.warning
    assert bench.period(framed(with_bytes(73, "02"))).status.estop


def test_wheels_that_the_brake_stops_dead_do_not_pass_for_a_car_at_rest(bench):
    for _ in range(3):
        bench.period(framed(VALUES))
    bench.driver.write(driving(0.0, brake=1.0))
    speeds = [bench.period(framed(with_bytes(23, "00000000"))).wheel.speeds_mps[0] for _ in range(11)]
    assert speeds == pytest.approx([max(0, 2 - 1.05 * 9.81 * 0.02 * step) for step in range(1, 12)], abs=0.01)


def test_a_vesc_deafened_by_a_false_start_soon_hears_again(bench):
    emulator, wheel = VescEmulator(CAR), Sensors(wheel=WheelFeedback(0.0, [], 1, speeds_mps=[0.0]))
    bench.period(framed(VALUES))
    emulator.exchange(b"\x03\x02\x00", wheel, bench.now)
    heard = [bool(bench.period(emulator.exchange(bench.sent(), wheel, bench.now)[0]).wheel) for _ in range(8)]
    assert heard == [False] * 7 + [True]


def test_closing_leaves_it_braking(bench):
    bench.driver.write(driving(2.0))
    bench.driver.close()
    assert bench.payloads()[-1] == bytes.fromhex("07 000088b8")


def test_unplugging_is_an_error_with_the_cure(bench):
    bench.unplug()
    for use in (lambda: bench.driver.read(0.02), lambda: bench.driver.write(driving(1.0))):
        with pytest.raises(DeviceError, match="Check its cable"):
            use()


def test_silence_is_an_error_but_a_stepped_clock_is_not(bench):
    for step_s in (3600, -7200):
        bench.now += step_s
        bench.period(framed(VALUES))
        assert b"\x04" in bench.payloads()
    for _ in range(40):
        bench.period()
    with pytest.raises(DeviceError, match="no VESC answers"):
        [bench.period() for _ in range(20)]


def test_writing_to_a_full_port_does_not_block(bench):
    for step in range(8000):
        bench.driver.write(driving(1 + step % 2, step % 2))
    assert len(bench.sent()) < 8000 * 18


def test_a_port_or_a_car_that_will_not_do_is_refused_with_the_cure(bench, tmp_path):
    with pytest.raises(DeviceError, match="no such device"):
        VescDriver(CAR, str(tmp_path / "ttyACM9"), float)
    with pytest.raises(DeviceError, match="is in use"):
        VescDriver(CAR, bench.port, float)
    with pytest.raises(InputError, match="--vehicle f1tenth"):
        VescDriver(changed("ecocar"), bench.port, float)


@settings(max_examples=150)
@given(NOISE)
def test_arbitrary_bytes_neither_crash_the_driver_nor_move_the_car(chunks):
    with Bench(CAR) as bench:
        for chunk in chunks:
            sensors = bench.period(chunk)
            assert not sensors.imu or all(map(math.isfinite, sensors.imu.acceleration_mps2 + sensors.imu.rate_radps))
            bench.driver.write(driving(0.0))
        assert not {SET_RPM, SET_CURRENT} & {each[0] for each in bench.payloads()}
        assert bench.period(framed(VALUES)).wheel
        assert bench.driver.telemetry.erpm == 9228


@given(NOISE)
def test_arbitrary_bytes_do_not_move_the_emulator(chunks):
    emulator, wheel = VescEmulator(CAR), Sensors(wheel=WheelFeedback(0.0, [], 1, speeds_mps=[0.0]))
    for step, chunk in enumerate(chunks):
        actuation = emulator.exchange(chunk, wheel, step / 100)[1]
        assert (actuation.throttle.throttle, actuation.steering.engaged) == (0, False)
