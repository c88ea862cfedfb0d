"""Calibrating a stack that has only just been started."""

from tierod_msgs.msg import VehicleStatus

from support.ros_stack import TIEROD, Program, Stack

PATIENCE_S = 240


def test_the_limits_are_found_by_a_call_that_comes_before_the_stack_is_ready(tmp_path):
    with Stack(tmp_path, calibration_dir=str(tmp_path)) as stack:
        car, options = stack.probe, ("--namespace", stack.options.namespace, "--wait", PATIENCE_S)
        stack.start(*(name for name in stack.plans if name != "gate"))
        statuses = car.watch(VehicleStatus, "vehicle/status")
        with Program(tmp_path, *TIEROD, "calibrate", "steering-limits", *options) as calibrate:
            car.wait_until(lambda: statuses, PATIENCE_S)
            car.wait_until(lambda: "the gate node has not" in car.trigger("brake/calibrate").message, PATIENCE_S)
            stack.start("gate")
            car.wait_until(lambda: calibrate.process.poll() is not None, PATIENCE_S)
            assert calibrate.wait_for_clean_end() == 0
    assert (tmp_path / "simulated" / "ecocar" / "steering.yaml").exists()


def test_an_emulated_car_is_not_engaged_after_its_first_calibration_has_failed(tmp_path):
    with Stack(tmp_path, hardware="can", emulate=True, calibration_dir=str(tmp_path)) as stack:
        car = stack.probe
        stack.start()
        statuses = car.watch(VehicleStatus, "vehicle/status")
        car.wait_until(lambda: statuses and "call engage" in car.status.reason, PATIENCE_S)
        car.must("sim/fault/rack_jam")
        car.wait_until(lambda: "Like a real car" in car.trigger("steering/calibrate_limits").message, PATIENCE_S)
        car.must("sim/repair")
        car.wait_until(lambda: "the steering is not calibrated" in car.status.reason)
        assert not car.trigger("engage").success
