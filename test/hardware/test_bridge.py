import math
from dataclasses import replace

import pytest

from support.lockstep import changed, ecocar
from tierod.hardware.bridge import Bridge
from tierod.records.hardware import (
    FORWARD,
    REVERSE,
    Actuation,
    BrakeFeedback,
    BrakeOutput,
    Sensors,
    Signals,
    SteeringOutput,
    ThrottleOutput,
    WheelFeedback,
)
from tierod.records.status import Mode, VehicleStatus

WHEEL = WheelFeedback(0.0, [], FORWARD)
DRIVING = {
    "on_sensors": Sensors(wheel=WHEEL),
    "on_steering": SteeringOutput(True, 500, 1000),
    "on_brake": BrakeOutput(0.2),
    "on_throttle": ThrottleOutput(1.0),
    "on_status": VehicleStatus(mode=Mode.AUTONOMOUS, steering_enabled=True, speed_enabled=True),
}
PASSED_ON = Actuation(True, DRIVING["on_steering"], BrakeOutput(0.2), ThrottleOutput(1.0))
FAILSAFE = Actuation(True, DRIVING["on_steering"], BrakeOutput(0.85), ThrottleOutput(0.0))
TRIPPED = replace(FAILSAFE, signals=Signals(left=True, right=True))


def feed(bridge, ticks, **changes):
    for tick in ticks:
        for method, record in (DRIVING | changes).items():
            if record:
                getattr(bridge, method)(record, tick / 50)
        actuation = bridge.actuation(tick / 50)
    return actuation


@pytest.mark.parametrize(
    "changes",
    [
        *({method: None} for method in DRIVING),
        {"on_steering": SteeringOutput(True, math.nan, 1000)},
        {"on_brake": BrakeOutput(math.nan)},
        {"on_throttle": ThrottleOutput(2.0)},
    ],
)
def test_a_silent_or_invalid_input_brakes_the_car_until_reset(changes):
    bridge = Bridge(ecocar())
    assert feed(bridge, range(5)) == PASSED_ON
    assert feed(bridge, range(5, 32), **changes) == TRIPPED
    assert feed(bridge, range(32, 40)) == TRIPPED
    assert bridge.condition(0.8).code == "watchdog"
    bridge.reset()
    assert feed(bridge, [40]) == PASSED_ON
    assert bridge.last_actuation() == FAILSAFE


def test_a_driver_in_manual_mode_is_left_alone():
    bridge = Bridge(ecocar())
    assert bridge.actuation(0.0) is None
    assert feed(bridge, range(5), on_status=VehicleStatus()) == Actuation()
    assert bridge.actuation(60.0) == Actuation()
    assert bridge.last_actuation() is None


def test_the_throttle_waits_until_the_brake_has_drained():
    bridge = Bridge(ecocar())
    assert (
        feed(bridge, [0], on_sensors=Sensors(brake=BrakeFeedback(0.0, 3, 3, 0.5), wheel=WHEEL)).throttle.throttle == 0
    )
    released = Sensors(brake=BrakeFeedback(0.0, 0.3, 0.3, 0.2), wheel=WHEEL)
    assert feed(bridge, [1], on_sensors=released).throttle.throttle == 0
    assert feed(bridge, range(2, 6), on_sensors=released).throttle.throttle == 1


def test_the_gear_changes_only_at_rest_and_the_throttle_waits_for_it():
    bridge, backwards = Bridge(ecocar()), ThrottleOutput(1.0, REVERSE)
    assert feed(bridge, range(5), on_throttle=backwards).throttle == ThrottleOutput(0.0, FORWARD)
    standing = VehicleStatus(mode=Mode.AUTONOMOUS, speed_enabled=True, standing=True)
    assert feed(bridge, [5], on_throttle=backwards, on_status=standing).throttle == backwards


def test_a_restarted_bridge_says_nothing_until_it_knows_the_mode_and_then_needs_every_input():
    bridge = Bridge(ecocar())
    assert feed(bridge, range(5), on_status=None) is None
    assert feed(Bridge(ecocar()), range(5), on_brake=None) == TRIPPED


def test_a_steering_torque_that_nobody_controls_is_let_go():
    bridge = Bridge(changed("suv"))
    assert feed(bridge, range(30), on_brake=None).steering == DRIVING["on_steering"]
    assert bridge.last_actuation().steering == SteeringOutput()
    assert feed(bridge, range(30, 60), on_steering=None).steering == SteeringOutput()
