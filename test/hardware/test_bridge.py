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
    HardwareStatus,
    Pwm,
    Sensors,
    Signals,
    SteeringOutput,
    ThrottleOutput,
    WheelFeedback,
)
from tierod.records.reports import MotionVerdict
from tierod.records.status import HEALTHY, Level, Mode, VehicleStatus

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


def status(**changes):
    return replace(DRIVING["on_status"], **changes)


@pytest.mark.parametrize(
    ("method", "name"),
    [
        ("on_sensors", "the hardware"),
        ("on_status", "vehicle/status"),
        ("on_steering", "hardware/steering_output"),
        ("on_brake", "hardware/brake_output"),
        ("on_throttle", "hardware/throttle_output"),
    ],
)
def test_the_watchdog_names_the_input_that_went_silent(method, name):
    bridge = Bridge(ecocar())
    feed(bridge, range(5))
    assert bridge.condition(0.1) == HEALTHY
    feed(bridge, range(5, 32), **{method: None})
    assert bridge.condition(0.64) == (Level.FAULT, "watchdog", f"the bridge brakes: {name} has gone silent")


@pytest.mark.parametrize(
    ("method", "output", "sound"),
    [
        ("on_steering", SteeringOutput(True, -5, 0.0), True),
        ("on_steering", SteeringOutput(True, 5, -0.1), False),
        ("on_steering", SteeringOutput(True, 5, math.inf), False),
        ("on_brake", BrakeOutput(0.0), True),
        ("on_brake", BrakeOutput(1.0), True),
        ("on_brake", BrakeOutput(-0.01), False),
        ("on_brake", BrakeOutput(1.01), False),
        ("on_throttle", ThrottleOutput(0.0), True),
        ("on_throttle", ThrottleOutput(0.5, REVERSE, -2.0), True),
        ("on_throttle", ThrottleOutput(-0.01), False),
        ("on_throttle", ThrottleOutput(0.5, 0), False),
        ("on_throttle", ThrottleOutput(0.5, REVERSE, 2.0), False),
        ("on_throttle", ThrottleOutput(0.5, FORWARD, math.inf), False),
    ],
)
def test_a_set_point_out_of_range_is_not_passed_on_and_warns_until_reset(method, output, sound):
    bridge, standing = Bridge(ecocar()), status(standing=True)
    feed(bridge, [0])
    actuation = feed(bridge, [1], on_status=standing, **{method: output})
    assert getattr(actuation, method.removeprefix("on_")) == (output if sound else DRIVING[method])
    assert bridge.condition(0.02).code == ("" if sound else "invalid_input")
    bridge.reset()
    assert bridge.condition(0.02) == HEALTHY


@pytest.mark.parametrize(("front_bar", "rear_bar", "throttle"), [(0.5, 0.5, 1), (0.6, 0.6, 0), (30, 0, 1), (0, 30, 1)])
def test_only_pressure_in_both_circuits_holds_the_throttle_back(front_bar, rear_bar, throttle):
    sensors = Sensors(brake=BrakeFeedback(0.0, front_bar, rear_bar, 0.5), wheel=WHEEL)
    assert feed(Bridge(ecocar()), [0], on_sensors=sensors).throttle.throttle == throttle


@pytest.mark.parametrize(
    "changes",
    [
        {"on_status": status(stop=True)},
        {"on_status": status(speed_enabled=False)},
        {"on_sensors": Sensors(wheel=WHEEL, status=HardwareStatus(estop=True))},
    ],
)
def test_the_bridge_itself_cuts_the_throttle_when_the_car_may_not_drive(changes):
    assert feed(Bridge(ecocar()), [0], **changes) == replace(PASSED_ON, throttle=ThrottleOutput(0.0))


def test_the_steering_is_left_to_a_driver_who_has_it():
    assert feed(Bridge(ecocar()), [0], on_status=status(steering_enabled=False)).steering == SteeringOutput()


def test_the_gear_that_a_driver_chose_is_kept_through_a_pause_and_a_trip():
    bridge, idle = Bridge(ecocar()), ThrottleOutput(0.0, REVERSE)
    backwards = Sensors(wheel=WheelFeedback(0.0, [], REVERSE))
    assert feed(bridge, [0], on_sensors=backwards, on_status=VehicleStatus()).throttle == idle
    paused = VehicleStatus(mode=Mode.PAUSE, stop=True, standing=True)
    assert feed(bridge, [1], on_sensors=backwards, on_status=paused).throttle == idle
    assert feed(bridge, [2], on_status=paused).throttle == idle
    assert bridge.last_actuation().throttle == idle


def test_a_bridge_that_starts_in_control_with_no_set_points_brakes_and_does_not_steer():
    bridge = Bridge(ecocar())
    bridge.on_status(status(), 0.0)
    assert bridge.actuation(0.0) == replace(TRIPPED, steering=SteeringOutput())
    assert bridge.condition(0.0).detail == "the bridge brakes: the hardware is not heard yet"


def test_the_car_is_reported_active_while_the_stack_or_the_watchdog_has_it():
    def active(tick):
        sensors = Sensors(status=HardwareStatus(active=None))
        bridge.on_sensors(sensors, tick / 50)
        return sensors.status.active

    bridge = Bridge(ecocar())
    assert active(0) is False
    feed(bridge, [0])
    assert active(0) is True
    feed(bridge, range(1, 30), on_brake=None)
    feed(bridge, [30], on_status=VehicleStatus())
    assert active(30) is True


def test_a_tripped_bridge_yields_to_a_driver_only_while_the_modes_node_says_so():
    bridge = Bridge(ecocar())
    feed(bridge, range(5), on_brake=None)
    assert not feed(bridge, [5], on_status=VehicleStatus()).active
    assert bridge.actuation(1.0).brake == FAILSAFE.brake


def test_a_status_that_comes_after_a_silence_does_not_hide_it():
    bridge = Bridge(ecocar())
    feed(bridge, [0])
    assert feed(bridge, [50]) == TRIPPED


def test_a_fault_of_the_device_brakes_and_comes_before_other_complaints():
    bridge = Bridge(ecocar())
    bridge.device.on_problem("no port")
    assert bridge.condition(0.0).code == "hardware_missing"
    bridge.device.on_problem("")
    assert feed(bridge, [0], on_sensors=Sensors(wheel=WHEEL, status=HardwareStatus(fault="hot"))) == TRIPPED
    assert feed(bridge, [1], on_sensors=Sensors(wheel=WHEEL, status=HardwareStatus(warning="warm"))) == TRIPPED
    assert bridge.condition(0.02).detail == "hot"
    bridge.reset()
    assert bridge.condition(0.02).detail == "warm"
    assert bridge.condition(1.0).code == "input_lost"


def test_an_empty_battery_brakes_the_car():
    empty = Sensors(wheel=WHEEL, status=HardwareStatus(battery_v=10.0))
    bridge = Bridge(ecocar())
    assert feed(bridge, range(150), on_sensors=empty) == PASSED_ON
    assert feed(bridge, [150], on_sensors=empty) == TRIPPED


@pytest.mark.parametrize("mode", [Mode.PAUSE, Mode.SOFTWARE_PAUSE, Mode.EMERGENCY_STOP])
def test_the_hazard_lights_show_a_stop_that_needs_a_reset(mode):
    hazard = mode != Mode.PAUSE
    assert feed(Bridge(ecocar()), [0], on_status=status(mode=mode, stop=True)).signals == Signals(hazard, hazard)


@pytest.mark.parametrize("name", Signals.__slots__)
def test_each_signal_is_passed_on_until_it_is_switched_off(name):
    bridge, signals = Bridge(ecocar()), Signals(**{name: True})
    assert feed(bridge, [0], on_signals=signals).signals == signals
    assert feed(bridge, [1], on_signals=Signals()).signals == Signals()


def test_the_horn_stops_when_its_sender_does_and_the_lights_stay():
    bridge = Bridge(ecocar())
    feed(bridge, [0], on_signals=Signals(headlights=True, horn=True))
    assert feed(bridge, range(1, 25)).signals.horn
    assert feed(bridge, [25]).signals == Signals(headlights=True)


def test_the_backup_stop_lasts_until_reset_and_sounds_the_horn_until_the_car_stands():
    bridge = Bridge(ecocar())
    assert feed(bridge, [0], on_verdict=MotionVerdict(wheel_trusted=False)) == PASSED_ON
    feed(bridge, [1], on_verdict=MotionVerdict(backup_stop=True))
    moving = feed(bridge, [2], on_verdict=MotionVerdict())
    standing = feed(bridge, [3], on_status=status(standing=True))
    assert [(each.backup_stop, each.signals.horn) for each in (moving, standing)] == [(True, True), (True, False)]
    assert feed(bridge, [4], on_status=VehicleStatus()) == Actuation()
    bridge.reset()
    assert feed(bridge, [5]) == PASSED_ON


def test_pwm_goes_off_in_an_emergency_stop_and_when_its_sender_stops():
    bridge = Bridge(ecocar())
    assert feed(bridge, [0], on_pwm=Pwm([0.0, 1.0])).pwm == [0.0, 1.0]
    assert feed(bridge, [1], on_status=status(mode=Mode.EMERGENCY_STOP)).pwm == []
    assert feed(bridge, range(2, 25)).pwm == [0.0, 1.0]
    assert feed(bridge, [25]).pwm == []


@pytest.mark.parametrize("duty", [-0.01, 1.01, math.nan])
def test_a_bad_duty_is_refused_with_a_warning_that_hides_no_fault(duty):
    bridge = Bridge(ecocar())
    assert feed(bridge, [0], on_pwm=Pwm([0.5, duty])).pwm == []
    assert bridge.condition(0.0) == (Level.WARNING, "invalid_input", "a duty on pwm is not between 0 and 1")
    assert bridge.condition(1.0).level == Level.WAITING
