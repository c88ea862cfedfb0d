import sys

from ackermann_msgs.msg import AckermannDriveStamped
from sensor_msgs.msg import Joy
from std_srvs.srv import Trigger

from support.ros_probe import BEST_EFFORT, Probe
from support.ros_stack import Program, new_namespace


def joy(*held, speed=0.0):
    return Joy(axes=[0.0, speed, 0.0], buttons=[int(index in held) for index in range(12)])


def test_a_pad_drives_engages_and_stops_the_car_when_it_falls_silent(tmp_path):
    namespace, calls = new_namespace(), []
    arguments = ["--ros-args", "-r", f"__ns:=/{namespace}", "-p", "vehicle:=f1tenth", "-p", "speed_scale_mps:=2"]
    with (
        Program(tmp_path, sys.executable, "-m", "tierod.nodes.joystick", *arguments) as node,
        Probe(namespace) as probe,
    ):
        probe.node.create_service(Trigger, "engage", lambda request, response: calls.append(request) or response)
        teleop = probe.watch(AckermannDriveStamped, "teleop")
        presses = iter([joy(4), joy(4, 9)] * 1000)
        probe.repeat("joy", lambda: next(presses), BEST_EFFORT)
        probe.wait_until(lambda: calls)
        probe.repeat("joy", joy(4, speed=0.5), BEST_EFFORT)
        probe.wait_until(lambda: teleop and teleop[-1].drive.speed == 1)
        probe.silence("joy")
        probe.wait_until(lambda: teleop[-1].drive.speed == 0 and "joy fell silent" in node.output)
        assert "Traceback" not in node.output
