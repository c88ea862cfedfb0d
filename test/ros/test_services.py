"""Calibrations, injected faults and the partial modes, by service call. The tests share one car."""

import signal
from pathlib import Path

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from sensor_msgs.msg import Imu
from std_msgs.msg import Bool
from std_srvs.srv import Trigger
from tierod_msgs.msg import SteeringReport

from support.ros_probe import RELIABLE, drive
from support.ros_stack import TIEROD, Program, Stack, new_namespace
from tierod.calibration.store import read_calibration


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stack")
    with Stack(folder, calibration_dir=str(folder / "calibrations")) as stack:
        stack.start()
        stack.probe.wait_for_mode("autonomous")
        yield stack


@pytest.fixture
def car(stack):
    stack.probe.must("sim/repair")
    stack.probe.recover()
    return stack.probe


@pytest.fixture
def tierod(stack, tmp_path):
    return lambda *arguments: Program(tmp_path, *TIEROD, *arguments, "--namespace", stack.options.namespace)


def stored(stack, part):
    return Path(stack.options.calibration_dir, "simulated", "ecocar", f"{part}.yaml")


def steering_rad(car):
    car.watch(SteeringReport, "steering/report")
    return car.latest("steering/report").angle_rad


def test_a_calibration_shows_progress_answers_and_is_loaded_at_the_next_start(stack, car, tierod):
    diagnostics = car.watch(DiagnosticArray, "/diagnostics", RELIABLE)
    with tierod("calibrate", "imu") as calibrate:
        car.wait_until(lambda: "imu: keep the car still" in car.status.reason)
        assert car.status.mode == "calibrating"
        assert "being calibrated already" in car.trigger("brake/calibrate").message
        car.wait_until(lambda: any("keep the car still" in it.message for each in diagnostics for it in each.status))
        car.wait_for_mode("pause")
        assert calibrate.wait_for_clean_end() == 0
    path = stored(stack, "imu")
    assert all(words in calibrate.output for words in ("still: 50%", "the biases are", f"Saved as {path}"))
    file, found = read_calibration(path)
    assert (file.vehicle, file.simulated) == ("ecocar", True)

    with stack.without("imu"):
        car.wait_until(lambda: "imu node has gone silent" in car.status.reason)
        raw, corrected = car.watch(Imu, "imu/data_raw", RELIABLE), car.watch(Imu, "imu/data", RELIABLE)
    car.wait_until(lambda: len(corrected) > 10)
    before = {str(each.header.stamp): each.linear_acceleration.x for each in raw}
    removed = [
        before[at] - each.linear_acceleration.x for each in corrected if (at := str(each.header.stamp)) in before
    ]
    assert removed[0] == pytest.approx(found.acceleration_bias_mps2[0], abs=1e-6)
    assert removed[0] != 0


@pytest.mark.parametrize(
    ("abort", "words"),
    [(lambda car: car.must("disengage"), "mode changed"), (lambda car: car.publish("estop", Bool(data=True)), "estop")],
    ids=["disengage", "estop"],
)
def test_an_aborted_calibration_says_why_and_saves_nothing(stack, car, abort, words):
    start_rad = steering_rad(car)
    wait_for_answer = car.ask(Trigger, "steering/calibrate_limits")
    car.wait_until(lambda: abs(steering_rad(car) - start_rad) > 0.02)
    abort(car)
    answer = wait_for_answer()
    assert not answer.success
    assert "aborted" in answer.message
    assert words in answer.message
    car.wait_car_time(0.2)
    left_at_rad = steering_rad(car)
    car.wait_car_time(0.3)
    assert steering_rad(car) == pytest.approx(left_at_rad, abs=0.005)
    assert not stored(stack, "steering").exists()


def test_ctrl_c_aborts_tierod_calibrate(stack, car, tierod):
    with tierod("calibrate", "brake") as calibrate:
        car.wait_for_mode("calibrating")
        calibrate.send(signal.SIGINT)
        assert calibrate.wait_for_clean_end() == 1
    assert "aborted, and nothing was changed" in calibrate.output
    car.wait_for_mode("manual")
    assert not stored(stack, "brake").exists()


def test_a_moving_car_refuses_every_calibration_and_lost_commands_stop_it_until_they_return(car):
    car.repeat("drive", drive(1))
    car.wait_until(lambda: car.speed_mps > 0.5)
    for service in ("steering/calibrate_limits", "steering/calibrate_speed", "brake/calibrate", "imu/calibrate"):
        answer = car.trigger(service)
        assert not answer.success
        assert "the car is moving" in answer.message
    car.must("sim/fault/command_loss")
    car.wait_until(lambda: car.status.standing)
    assert (car.status.mode, car.status.faults) == ("autonomous", ["command_timeout: no command on drive for 0.2 s"])
    car.must("sim/repair")
    car.wait_until(lambda: car.speed_mps > 0.3 and not car.status.faults)


def test_a_jammed_rack_stops_the_car_until_it_is_repaired_reset_and_engaged(car, tierod):
    car.repeat("drive", drive(1))
    with tierod("call", "sim/fault/rack_jam") as call:
        car.wait_until(lambda: call.process.poll() is not None and car.speed_mps > 0.5)
        assert call.wait_for_clean_end() == 0
    assert "until sim/repair" in call.output
    car.repeat("drive", drive(1, 0.2))
    car.wait_until(lambda: car.status.standing and any(each.startswith("rack_jam:") for each in car.status.faults))
    assert car.status.mode == "software_pause"
    assert not car.trigger("engage").success
    car.must("sim/repair", "reset_faults", "engage")
    car.wait_until(lambda: car.speed_mps > 0.3 and abs(steering_rad(car) - 0.2) < 0.01)
    assert not car.status.faults


def test_a_partial_mode_obeys_only_its_half_of_a_command(car):
    car.must("engage_steering")
    car.repeat("drive", drive(1, 0.1))
    car.wait_until(lambda: abs(steering_rad(car) - 0.1) < 0.005)
    car.wait_car_time(0.5)
    assert (car.status.mode, car.speed_mps) == ("steering_only", 0)
    car.must("engage_speed")
    car.wait_for_mode("speed_only")
    car.repeat("drive", drive(1, -0.1))
    car.wait_until(lambda: car.speed_mps > 0.5)
    assert steering_rad(car) == pytest.approx(0.1, abs=0.02)
    car.must("pause")
    car.wait_for_rest()
    assert car.status.mode == "pause"


def test_tierod_call_says_when_no_stack_answers(tmp_path):
    with Program(tmp_path, *TIEROD, "call", "engage", "--namespace", new_namespace(), "--wait", "0.5") as call:
        assert call.wait_for_clean_end() == 1
    assert "nothing offers engage" in call.output


def test_a_control_node_uses_no_shared_memory_transport_and_sends_only_on_loopback(stack):
    process = Path(f"/proc/{stack.pid('gate')}")
    assert "/dev/shm/fast" not in (process / "maps").read_text()
    own = {link.readlink().name for link in (process / "fd").iterdir()}
    sockets = [line.split() for line in (process / "net" / "udp").read_text().splitlines()[1:]]
    assert {each[1].split(":")[0] for each in sockets if f"socket:[{each[9]}]" in own} == {"0100007F"}
