"""A wireless stop that must keep saying that it is there."""

import pytest
from pydantic import ValidationError

from support.lockstep import ecocar
from tierod.errors import InputError
from tierod.records.hardware import HardwareStatus
from tierod.records.status import Health, Level, Mode
from tierod.safety.health import NEEDED
from tierod.safety.modes import Modes
from tierod.sim.faults import require_possible


class Car:
    def __init__(self):
        self.modes, self.now = Modes(ecocar(safety={"estop_timeout_s": 0.5})), 0.0
        self.modes.on_hardware(HardwareStatus(), self.now)

    def run(self, seconds, heartbeat):
        for _ in range(round(10 * seconds)):
            self.now += 0.1
            for name in NEEDED:
                self.modes.on_health(Health(name, Level.OK, "", "", 0, 0), self.now)
            if heartbeat:
                self.modes.on_heartbeat(self.now)
            status = self.modes.status(self.now)
        return status

    def engage(self, mode=Mode.AUTONOMOUS):
        return self.modes.engage(self.now, mode)


def test_a_stop_that_is_not_heard_keeps_the_car_from_engaging_and_does_not_brake_a_driver():
    car = Car()
    assert not car.run(1, heartbeat=False).in_control
    assert car.engage() == (False, "not engaged: the wireless stop on estop is not heard yet")
    car.run(1, heartbeat=True)
    assert not car.run(1, heartbeat=False).in_control
    assert car.engage() == (False, "not engaged: the wireless stop on estop has gone silent")


@pytest.mark.parametrize("mode", [Mode.AUTONOMOUS, Mode.STEERING_ONLY, Mode.SPEED_ONLY])
def test_silence_stops_the_car_until_it_is_heard_reset_and_engaged(mode):
    car = Car()
    car.run(1, heartbeat=True)
    assert car.engage(mode).success
    assert car.run(0.4, heartbeat=False).mode == mode
    status = car.run(0.2, heartbeat=False)
    assert (status.stop, status.faults) == (True, ["estop_silent: the wireless stop on estop has gone silent"])
    assert car.run(2, heartbeat=True).faults == ["estop_silent: the wireless stop on estop was silent, and is back"]
    before = car.modes.fault_codes()
    for heartbeat in (False, True):
        car.modes.reset_faults()
        assert car.run(1, heartbeat).stop
        assert car.modes.reset_outcome(before, car.now).message.startswith("cleared estop_silent") == heartbeat
        assert car.engage().success == heartbeat


@pytest.mark.parametrize("timeout_s", [-1, 0.1, 11])
def test_a_timeout_that_cannot_work_is_refused(timeout_s):
    with pytest.raises(ValidationError, match="estop_timeout_s"):
        ecocar(safety={"estop_timeout_s": timeout_s})


def test_the_fault_needs_a_vehicle_that_asks_for_a_heartbeat():
    with pytest.raises(InputError, match=r"has no safety\.estop_timeout_s"):
        require_possible("estop_silent", ecocar(), emulated=False)
