"""Calibrating a stack that has only just been started."""

from support.ros_stack import TIEROD, Program, Stack

PATIENCE_S = 240


def test_the_limits_are_found_by_a_call_that_comes_before_the_stack_is_ready(tmp_path):
    with Stack(tmp_path, calibration_dir=str(tmp_path)) as stack:
        car, options = stack.probe, ("--namespace", stack.options.namespace, "--wait", PATIENCE_S)
        stack.start(*(name for name in stack.plans if name != "gate"))
        with Program(tmp_path, *TIEROD, "calibrate", "steering-limits", *options) as calibrate:
            car.wait_until(lambda: "the gate node has not" in car.trigger("brake/calibrate").message, PATIENCE_S)
            stack.start("gate")
            car.wait_until(lambda: calibrate.process.poll() is not None, PATIENCE_S)
            assert calibrate.wait_for_clean_end() == 0
    assert (tmp_path / "simulated" / "ecocar" / "steering.yaml").exists()
