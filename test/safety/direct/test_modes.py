import pytest

from support.lockstep import changed, ecocar
from tierod.records.hardware import HardwareStatus
from tierod.records.reports import WheelSpeed
from tierod.records.status import CALLED_OFF, COUNTING_DOWN, HEALTHY, Condition, Health, Level, Mode, VehicleStatus
from tierod.safety.health import NEEDED
from tierod.safety.modes import Modes

CAR = ecocar()
WIRELESS = ecocar(safety={"estop_timeout_s": 0.25})
LEAK = Condition(Level.FAULT, "brake_leak", "It leaks.")
LOST = Condition(Level.WAITING, "input_lost", "its input has gone silent")
BUSY = Condition(Level.CALIBRATING, "calibrating", "it calibrates")
UNCALIBRATED = Condition(Level.WAITING, "uncalibrated", "it is not calibrated")
ENGAGED = (Mode.AUTONOMOUS, Mode.SPEED_ONLY, Mode.STEERING_ONLY)


class Stack:
    """The modes node among others that say what they are told to. None is silence."""

    def __init__(self, mode=Mode.MANUAL, vehicle=CAR, **hardware):
        self.modes, self.now, self.resets, self.speed_mps = Modes(vehicle), 0.0, 0, 0.0
        self.nodes = dict.fromkeys(NEEDED, HEALTHY)
        self.hardware = HardwareStatus(**hardware)
        self.modes.on_heartbeat(0.0)
        self.tick()
        if mode != Mode.MANUAL:
            assert self.engage(mode if mode in ENGAGED else Mode.AUTONOMOUS).success
        if mode == Mode.PAUSE:
            self.modes.pause()
        elif mode == Mode.CALIBRATING:
            self.tick(brake=BUSY)
        elif mode == Mode.SOFTWARE_PAUSE:
            self.tick(brake=LEAK)
        elif mode == Mode.EMERGENCY_STOP:
            self.modes.on_estop(True)
            self.modes.on_estop(False)
        assert self.modes.mode == mode

    def tick(self, after_s=0.0, **nodes):
        self.now += after_s
        self.nodes |= nodes
        self.modes.on_hardware(self.hardware, self.now)
        self.modes.on_wheel_speed(WheelSpeed(speed_mps=self.speed_mps), self.now)
        for name, condition in self.nodes.items():
            if condition:
                self.say(name, condition)
        return self.modes.status(self.now)

    def say(self, name, condition=HEALTHY, instance=1):
        return self.modes.on_health(Health(name, *condition, instance, self.resets), self.now)

    def engage(self, mode=Mode.AUTONOMOUS):
        return self.modes.engage(self.now, mode)

    def reset(self, **nodes):
        before = self.modes.fault_codes()
        assert self.modes.reset_faults().success
        self.resets += 1
        self.tick(0.3, **nodes)
        return self.modes.reset_outcome(before, self.now)


def test_there_is_no_status_until_the_car_is_heard_and_a_real_car_starts_in_manual():
    assert Modes(CAR).status(0.0) is None
    status = Stack(stamp_s=7.0, engage_at_start=True).tick(1)
    assert status == VehicleStatus(7.0, Mode.MANUAL, "manual: call engage to drive", standing=True)


@pytest.mark.parametrize(
    ("mode", "steering", "speed", "stop", "reason"),
    [
        (Mode.AUTONOMOUS, True, True, False, ""),
        (Mode.SPEED_ONLY, False, True, False, ""),
        (Mode.STEERING_ONLY, True, False, False, "steering_only: the operator has the pedals"),
        (Mode.PAUSE, True, False, True, "pause: call engage to drive"),
        (Mode.CALIBRATING, True, False, True, "calibrating: it calibrates"),
        (Mode.SOFTWARE_PAUSE, True, False, True, "software_pause: It leaks. Call reset_faults"),
        (Mode.EMERGENCY_STOP, True, False, True, "emergency_stop: true arrived on estop. Call reset_faults"),
    ],
)
def test_what_each_mode_allows_and_says(mode, steering, speed, stop, reason):
    status = Stack(mode).tick(1)
    assert (status.mode, status.steering_enabled, status.speed_enabled, status.stop) == (mode, steering, speed, stop)
    assert status.reason == reason


def test_the_reason_tells_why_an_engaged_car_does_not_move():
    stack, timeout = Stack(Mode.AUTONOMOUS), Condition(Level.STOP, "command_timeout", "no command")
    status = stack.tick(bridge=Condition(Level.WARNING, "battery_low", "low"), imu=Condition(detail="no news"))
    assert (status.reason, status.warnings, status.faults) == ("low", ["battery_low: low"], [])
    status = stack.tick(gate=timeout, motion=Condition(Level.OK, "idle", "idle"))
    assert (status.reason, status.faults) == ("idle; no command", ["command_timeout: no command"])
    stack.speed_mps = 1.0
    assert stack.tick(gate=HEALTHY, motion=HEALTHY).reason == ""
    assert Stack(Mode.STEERING_ONLY).tick(gate=timeout).reason == "steering_only: no command"


@pytest.mark.parametrize(
    ("condition", "why"), [(LOST, LOST.detail), (BUSY, BUSY.detail), (LEAK, "It leaks. Call reset_faults")]
)
def test_a_node_that_is_not_ready_blocks_engaging_but_does_not_brake_a_driver(condition, why):
    stack = Stack()
    stack.speed_mps = 1.0
    assert not stack.tick(brake=condition).in_control
    assert stack.engage() == (False, f"not engaged: {why}")


def test_a_fault_from_before_the_last_reset_blocks_engaging_but_is_not_latched():
    stack = Stack(Mode.SOFTWARE_PAUSE)
    assert stack.modes.reset_faults() == (True, "reset; the mode is pause")
    status = stack.tick()
    assert (status.mode, status.faults, status.reset_count) == (Mode.PAUSE, [], 1)
    assert stack.engage() == (False, "not engaged: It leaks.")
    assert stack.modes.reset_outcome({"brake": "brake_leak"}, 0.0).success is False
    assert stack.modes.reset_outcome({"imu": "input_lost"}, 0.0).success


def test_a_driver_on_a_pedal_may_hand_over_only_the_steering():
    stack = Stack(driver_override=True)
    assert stack.engage() == (False, "not engaged: the operator is on a pedal")
    assert stack.tick().reason == "manual: the operator is on a pedal"
    assert stack.engage(Mode.STEERING_ONLY) == (True, "engaged: the mode is steering_only")


def test_a_car_with_pedals_and_a_lever_waits_for_the_slip_node_and_the_interlock():
    stack = Stack(vehicle=changed("suv"), lever_neutral=True)
    assert "neutral for 2 s" in stack.engage().message
    stack.tick(2)
    assert stack.engage() == (False, "not engaged: the slip node has not started")


@pytest.mark.parametrize(
    ("mode", "paused", "disengaged", "pedal"),
    [
        (Mode.MANUAL, Mode.MANUAL, Mode.MANUAL, Mode.MANUAL),
        (Mode.AUTONOMOUS, Mode.PAUSE, Mode.PAUSE, Mode.MANUAL),
        (Mode.STEERING_ONLY, Mode.PAUSE, Mode.MANUAL, Mode.STEERING_ONLY),
        (Mode.SOFTWARE_PAUSE, Mode.SOFTWARE_PAUSE, Mode.SOFTWARE_PAUSE, Mode.MANUAL),
        (Mode.EMERGENCY_STOP, Mode.EMERGENCY_STOP, Mode.EMERGENCY_STOP, Mode.EMERGENCY_STOP),
    ],
)
def test_where_pause_disengage_and_the_cars_own_controls_lead(mode, paused, disengaged, pedal):
    modes = Stack(mode).modes
    success, message = modes.pause()
    assert (success, modes.mode) == (mode != Mode.MANUAL, paused)
    assert paused in message
    modes = Stack(mode).modes
    success, message = modes.disengage()
    assert (success, modes.mode) == (disengaged in (Mode.MANUAL, Mode.PAUSE), disengaged)
    assert ("manual" if success else "call reset_faults first") in message
    for switch, after in (("pause", paused), ("driver_override", pedal), ("estop", Mode.EMERGENCY_STOP)):
        modes = Stack(mode).modes
        assert (modes.on_hardware(HardwareStatus(**{switch: True}), 0.0), modes.mode) == (after != mode, after)


def test_a_takeover_lets_go_of_the_car_and_is_told_until_the_next_mode():
    stack = Stack(Mode.AUTONOMOUS)
    stack.modes.on_hardware(HardwareStatus(driver_override=True), 0.0)
    status = stack.tick()
    assert status.reason == "manual: taken over, as the operator is on a pedal; call engage to drive"
    assert not status.in_control
    stack.modes.disengage()
    assert stack.tick().reason == "manual: call engage to drive"


def test_disengaging_hands_the_car_over_only_at_rest_even_with_the_pause_switch_on():
    stack = Stack(Mode.AUTONOMOUS)
    stack.speed_mps, stack.hardware = -1.0, HardwareStatus(pause=True)
    stack.modes.disengage()
    assert stack.tick().mode == Mode.PAUSE
    stack.speed_mps = 0.0
    assert stack.tick().mode == Mode.MANUAL


def test_a_car_stands_only_while_its_wheel_is_heard_to_say_so():
    modes = Stack().modes
    news = [modes.on_wheel_speed(WheelSpeed(speed_mps=speed_mps), 0.0) for speed_mps in (0, 0.01, 1, 0)]
    assert news == [False, True, False, True]
    assert [modes.status(now).standing for now in (0.29, 0.3)] == [True, False]


def test_health_is_news_when_its_level_or_its_code_changes():
    stack = Stack()
    said = (HEALTHY, HEALTHY, Condition(detail="more"), Condition(code="idle"), Condition(Level.STOP, "idle"))
    assert [stack.say("follower", each) for each in said] == [True, False, False, True, True]


def test_an_emergency_stop_is_reset_only_once_it_is_released():
    stack = Stack(estop=False)
    stack.hardware = HardwareStatus(estop=True)
    status = stack.tick(brake=LEAK)
    assert status.mode == Mode.EMERGENCY_STOP
    assert status.faults == ["estop: the car's emergency stop was pressed", "brake_leak: It leaks."]
    assert stack.modes.reset_faults() == (False, "not reset: the car's emergency stop is still pressed")
    stack.hardware = HardwareStatus()
    stack.tick(brake=HEALTHY)
    stack.modes.on_estop(True)
    assert stack.modes.reset_faults() == (False, "not reset: estop is still true. Publish false on it first")
    stack.modes.on_estop(False)
    unsure = "reset brake_leak, but cannot tell yet whether the cause is gone"
    assert stack.reset() == (True, f"cleared estop; {unsure}; the mode is pause")


def test_a_node_may_give_its_fault_a_better_name_which_its_silence_does_not_replace():
    stack = Stack(Mode.SOFTWARE_PAUSE)
    stack.tick(brake=Condition(Level.FAULT, "dead_brake", "it is dead"))
    assert stack.tick(1, brake=None).faults == ["dead_brake: it is dead"]


@pytest.mark.parametrize(
    ("mode", "name", "faults"),
    [
        (Mode.PAUSE, "gate", ["node_restarted: the gate node has restarted"]),
        (Mode.MANUAL, "gate", []),
        (Mode.AUTONOMOUS, "follower", []),
    ],
)
def test_a_restart_is_a_fault_if_the_car_depends_on_the_node(mode, name, faults):
    stack = Stack(mode)
    stack.say(name)
    stack.say(name, instance=2)
    assert stack.modes.status(0.0).faults == faults
    assert list(stack.modes.fault_codes()) == [name] * len(faults)


def test_a_modes_node_that_finds_the_car_under_way_stops_it():
    modes = Modes(CAR)
    assert modes.on_hardware(HardwareStatus(active=True), 0.0)
    status = modes.status(0.0)
    assert (status.mode, status.faults) == (Mode.SOFTWARE_PAUSE, ["node_restarted: the modes node has restarted"])
    assert modes.fault_codes() == {"modes": "node_restarted"}
    modes.reset_faults()
    assert modes.reset_outcome({"modes": "node_restarted"}, 0.0).message.startswith("cleared node_restarted;")


@pytest.mark.parametrize("mode", [Mode.MANUAL, Mode.PAUSE, Mode.EMERGENCY_STOP])
def test_a_lost_node_is_no_fault_in_a_car_that_is_not_driven(mode):
    stack = Stack(mode)
    status = stack.tick(1, gate=None)
    assert (status.mode, stack.modes.fault_codes().get("gate")) == (mode, None)


def test_after_the_first_fault_a_lost_node_or_wireless_stop_is_news_and_a_lost_input_is_not():
    stack = Stack(Mode.AUTONOMOUS, WIRELESS)
    assert stack.tick(0.24, steering=UNCALIBRATED).mode == Mode.AUTONOMOUS
    assert stack.tick(imu=LOST, motion=LOST).mode == Mode.SOFTWARE_PAUSE
    assert stack.tick(0.5, gate=None).faults == [
        "input_lost: its input has gone silent",
        "node_lost: the gate node has gone silent",
        "estop_silent: the wireless stop on estop has gone silent",
    ]
    assert list(stack.modes.fault_codes()) == ["imu", "gate", "wireless_stop"]


def test_a_wireless_stop_that_is_heard_is_listed_as_well():
    assert Stack(vehicle=WIRELESS).modes.everyone(0.0)[-1] == Health("wireless_stop", *HEALTHY, 0, 0)


def test_a_source_is_said_to_be_back_only_once_nothing_has_been_missed_for_a_while():
    stack = Stack(Mode.AUTONOMOUS)
    stack.tick(1, gate=None)
    stack.tick(1)
    assert stack.tick(0.79, gate=HEALTHY, steering=UNCALIBRATED).faults == ["node_lost: the gate node has gone silent"]
    assert stack.tick(0.02).faults == ["node_lost: the gate node was silent, and is back"]


def test_a_fault_that_tells_of_a_silence_is_not_at_once_said_to_be_over():
    watchdog = Condition(Level.FAULT, "watchdog", "the brake has gone silent")
    assert Stack(Mode.AUTONOMOUS).tick(0.1, bridge=watchdog).faults == ["watchdog: the brake has gone silent"]


@pytest.mark.parametrize(
    "code",
    [
        *("node_lost", "node_missing", "input_lost", "hardware_missing", "estop_silent", "watchdog", "wrong_hardware"),
        *("hardware_lost", "hardware_fault", "battery_empty", "pot_open", "pot_disagree", "encoder_burst"),
    ],
)
def test_a_fault_that_shows_at_rest_is_cleared_if_it_does_not_come_back(code):
    stack = Stack()
    stack.tick(bridge=Condition(Level.FAULT, code, "bad"))
    assert stack.reset(bridge=HEALTHY) == (True, f"cleared {code}; the mode is manual")


def test_a_reset_names_the_causes_that_are_still_there():
    stack, still = Stack(Mode.SOFTWARE_PAUSE), "not reset, as a cause is still there"
    stack.tick(imu=Condition(Level.FAULT, "imu_freeze", "frozen"))
    assert stack.reset() == (False, f"{still}: brake_leak: It leaks; imu_freeze: frozen. The mode is software_pause")
    assert stack.reset(brake=LOST, imu=UNCALIBRATED) == (
        False,
        f"{still}: input_lost: {LOST.detail}. The mode is pause",
    )


def test_a_reset_claims_no_more_than_it_knows():
    stack, unsure = Stack(Mode.AUTONOMOUS), "but cannot tell yet whether the cause is gone; the mode is pause"
    assert stack.reset() == (True, "cleared nothing; the mode is autonomous")
    stack.tick(follower=Condition(Level.DRIVING))
    stack.tick(1, follower=None)
    assert stack.reset() == (True, f"reset node_lost, {unsure}")
    before = {"gate": "node_lost", "imu": "input_lost", "follower": "node_lost", "brake": "brake_leak"}
    said = stack.modes.reset_outcome(before, stack.now).message
    assert said == f"cleared node_lost, input_lost; reset node_lost, brake_leak, {unsure}"


def test_a_reset_is_acknowledged_once_every_node_that_can_answer_has():
    stack = Stack()
    stack.tick(1, gate=None)
    stack.modes.reset_faults()
    assert not stack.modes.reset_acknowledged(stack.now)
    stack.resets = 1
    stack.tick()
    assert stack.modes.reset_acknowledged(stack.now)


@pytest.mark.parametrize("name", ["steering", "brake"])
@pytest.mark.parametrize(("mode", "after"), [(Mode.MANUAL, Mode.MANUAL), (Mode.SPEED_ONLY, Mode.PAUSE)])
def test_a_calibration_has_the_car_to_itself_and_leaves_it_with_the_driver_or_paused(name, mode, after):
    stack = Stack(mode)
    stack.tick(**{name: BUSY})
    status = stack.tick(imu=BUSY)
    assert (status.mode, status.calibrating, status.steering_enabled) == (Mode.CALIBRATING, name, name == "steering")
    status = stack.tick(**{name: HEALTHY})
    assert (status.mode, status.calibrating) == (after, "")


def test_a_calibration_may_be_the_first_word_of_a_node_and_does_not_undo_a_disengage():
    stack = Stack(Mode.AUTONOMOUS)
    stack.modes.disengage()
    assert stack.tick(extra=BUSY).mode == Mode.CALIBRATING
    assert stack.tick(extra=HEALTHY).mode == Mode.MANUAL


def test_a_calibration_does_not_get_a_car_that_is_unheard_faulty_or_wanted_by_its_driver():
    unheard, faulty = Stack(), Stack()
    unheard.modes = Modes(CAR)
    unheard.modes.on_wheel_speed(WheelSpeed(), 0.0)
    faulty.tick(brake=LEAK)
    for stack in (unheard, faulty, Stack(pause=True), Stack(driver_override=True)):
        stack.say("steering", BUSY)
        assert stack.modes.mode == Mode.MANUAL


@pytest.mark.parametrize("call", ["pause", "disengage"])
def test_a_countdown_hears_that_it_was_called_off_and_the_next_one_does_not(call):
    stack = Stack()
    assert stack.tick(autopilot=COUNTING_DOWN).warnings == []
    getattr(stack.modes, call)()
    assert stack.tick().warnings == [CALLED_OFF]
    stack.tick(autopilot=HEALTHY)
    assert stack.tick(autopilot=COUNTING_DOWN).warnings == []


def test_a_modes_node_that_starts_during_a_countdown_does_not_call_it_off():
    modes = Modes(CAR)
    modes.on_hardware(HardwareStatus(), 0.0)
    modes.on_health(Health("autopilot", *COUNTING_DOWN, 1, 0), 0.0)
    assert modes.status(0.0).warnings == []


def test_a_simulated_car_engages_itself_once_when_all_has_been_ready_for_a_while():
    assert Stack(simulated=True).tick(1).mode == Mode.MANUAL
    stack = Stack(simulated=True, engage_at_start=True)
    stack.tick(1, imu=LOST)
    assert stack.tick(0.29, imu=HEALTHY).mode == Mode.MANUAL
    status = stack.tick(0.02)
    assert (status.mode, status.simulated) == (Mode.AUTONOMOUS, True)
    stack.modes.pause()
    assert stack.tick(1).mode == Mode.PAUSE


def test_a_message_on_estop_is_a_heartbeat_and_says_whether_it_changed_the_mode():
    modes = Modes(ecocar(safety={"estop_timeout_s": 0.5}))
    assert [modes.on_estop_message(pressed, 1.0) for pressed in (False, True, True)] == [False, True, False]
    assert (modes.mode, modes.everyone(1.4)[-1].level) == (Mode.EMERGENCY_STOP, Level.OK)


def test_a_fault_that_is_back_after_a_reset_is_told_at_once():
    modes = Modes(ecocar())
    modes.on_estop(True)
    modes.on_estop(False)
    assert modes.on_health(Health("steering", Level.FAULT, "pot_open", "", 0, 0), 0.0)
    modes.reset_faults()
    again = Health("steering", Level.FAULT, "pot_open", "", 0, 1)
    assert [modes.on_health(again, 0.1) for _ in range(2)] == [True, False]
