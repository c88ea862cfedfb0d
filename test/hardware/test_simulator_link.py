from contextlib import closing

import pytest

from tierod.errors import InputError
from tierod.hardware.sim_clock import SimClock, SimClockSource
from tierod.hardware.sim_socket import SimulatedHardware, SimulatorPort
from tierod.records.hardware import REVERSE, Actuation, Sensors, SteeringOutput, ThrottleOutput, WheelFeedback


def test_records_cross_the_wire_unchanged_and_a_second_simulator_is_refused(tmp_path):
    namespace = str(tmp_path)
    with closing(SimulatedHardware(namespace)) as hardware, closing(SimulatorPort(namespace)) as port:
        assert (hardware.read(0.0), port.receive()) == (None, None)
        actuation = Actuation(True, SteeringOutput(True, 5, 1 / 3), throttle=ThrottleOutput(1.0, REVERSE))
        sensors = Sensors(wheel=WheelFeedback(1e9 + 0.01, [0.013, 0.002], REVERSE))
        hardware.write(actuation)
        port.send(sensors, 0.0)
        assert (hardware.read(5.0), port.receive()) == (sensors, actuation)
        with pytest.raises(InputError, match="running already"):
            SimulatorPort(namespace)


def test_the_watchdogs_clock_follows_the_simulator(tmp_path):
    with closing(SimClockSource(str(tmp_path))) as source:
        clock = SimClock(str(tmp_path))
        before_s = clock.now()
        source.advance(1000.0, stamp_s=5.0)
        assert 950 <= clock.now() - before_s < 1000
        assert clock.stamp_s() == 5.0
