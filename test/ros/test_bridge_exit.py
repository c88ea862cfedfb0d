"""What the bridge node leaves on the wire when it is told to end. The test plays the VESC and the other nodes."""

import os
import select
import signal
import sys
import tty

import pytest
from tierod_msgs.msg import BrakeOutput, SteeringOutput, ThrottleOutput, VehicleStatus

from support.ros_probe import Probe
from support.ros_stack import Program, new_namespace
from support.vesc import framed
from tierod.hardware.vesc.framing import Deframer

GET_VALUES, SET_CURRENT, SET_BRAKE, SET_RPM = 4, 6, 7, 8
AT_REST = framed(bytes([GET_VALUES]) + bytes(26) + (117).to_bytes(2, "big") + bytes(45))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda number: number.name)
def test_a_signal_while_driving_leaves_the_motor_braking(tmp_path, number):
    own, far = os.openpty()
    tty.setraw(far)
    namespace, deframer, orders = new_namespace(), Deframer(), []

    def serve():
        while select.select([own], [], [], 0)[0]:
            payloads = [each for each in deframer.feed(os.read(own, 65536)) if each]
            orders.extend(each for each in payloads if each[0] in (SET_CURRENT, SET_BRAKE, SET_RPM))
            if any(each[0] == GET_VALUES for each in payloads):
                os.write(own, AT_REST)
        return orders and orders[-1][0] == SET_RPM

    status = VehicleStatus(mode="autonomous", steering_enabled=True, speed_enabled=True)

    def resetting():
        """A stall of the computer trips the bridge's watchdog, which is not what is tested here."""
        status.reset_count += 1
        return status

    node = [sys.executable, "-m", "tierod.nodes.bridge", "--ros-args", "-r", f"__ns:=/{namespace}"]
    node += ["-p", "vehicle:=f1tenth", "-p", "hardware:=vesc", "-p", f"port:={os.ttyname(far)}"]
    with Program(tmp_path, *node) as bridge, Probe(namespace, bridge.check_running) as probe:
        probe.repeat("vehicle/status", resetting)
        probe.repeat("hardware/steering_output", SteeringOutput(engaged=True, target=0.5))
        probe.repeat("hardware/brake_output", BrakeOutput())
        probe.repeat("hardware/throttle_output", ThrottleOutput(throttle=0.3, gear=1, speed_mps=2.0))
        probe.wait_until(serve)
        bridge.send(number)
        assert bridge.wait_for_clean_end() == 0
    serve()
    os.close(own)
    os.close(far)
    assert orders[-1] == bytes([SET_BRAKE]) + (35_000).to_bytes(4, "big")  # in mA
