from tierod_msgs.msg import VehicleStatus

from support.ros_probe import drive
from support.ros_stack import Stack


def test_a_simulation_gives_the_heartbeat_until_the_fault_is_injected(tmp_path):
    with Stack(tmp_path, set=("safety.estop_timeout_s=0.5",)) as stack:
        car = stack.probe
        stack.start()
        statuses = car.watch(VehicleStatus, "vehicle/status")
        car.wait_until(lambda: statuses and car.status.mode == "autonomous", timeout_s=240)
        car.repeat("drive", drive(1))
        car.wait_until(lambda: car.true_speed_mps > 0.5)
        car.must("sim/fault/estop_silent")
        car.wait_until(lambda: car.status.standing and any("estop_silent: " in each for each in car.status.faults))
        assert "still there: estop_silent" in car.trigger("reset_faults").message
        assert not car.trigger("engage").success
        car.must("sim/repair")
        car.wait_until(lambda: car.trigger("engage").success)
        car.wait_until(lambda: car.true_speed_mps > 0.5)
