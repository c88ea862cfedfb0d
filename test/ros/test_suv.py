"""What Odin's interface adds, on the nodes of a car with pedals and torque steering."""

import pytest
from tierod_msgs.msg import MotionProfile, ProfileStep, Signals

from support.ros_probe import seconds
from support.ros_stack import tierod_up


def test_a_motion_profile_drives_and_expires_into_a_stop_and_signals_reach_the_car(tmp_path):
    with tierod_up(tmp_path, "--vehicle", "suv", "--track", "empty", "--single-process") as (_, car):
        car.watch(Signals, "sim/signals")
        car.publish("signals", Signals(left=True, headlights=True))
        car.wait_until(lambda: car.latest("sim/signals") == Signals(left=True, headlights=True))

        step = ProfileStep(duration_s=4.0, speed_mps=2.0, curvature_per_m=0.05)
        sent_s = seconds(car.truth.header.stamp)
        car.publish("motion_profile", MotionProfile(steps=[step]))
        car.wait_until(lambda: seconds(car.truth.header.stamp) > sent_s + 3.5)
        twist = car.truth.twist.twist
        assert twist.linear.x == pytest.approx(step.speed_mps, abs=0.4)
        assert twist.angular.z / twist.linear.x == pytest.approx(step.curvature_per_m, rel=0.2)

        car.wait_until(lambda: abs(car.true_speed_mps) < 0.01)
        assert step.duration_s < seconds(car.truth.header.stamp) - sent_s < step.duration_s + 3
        car.wait_car_time(0.5)
        assert abs(car.true_speed_mps) < 0.01
