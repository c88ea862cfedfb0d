"""Whatever happens in whatever order, every write to the car is checked."""

import math

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from support.lockstep import DrivenCar, ecocar
from tierod.calibration.brake import measure_table
from tierod.calibration.imu import measure_biases
from tierod.records.commands import DriveCommand
from tierod.records.status import Mode
from tierod.sim.faults import FAULTS

ENGAGED = (Mode.AUTONOMOUS, Mode.SPEED_ONLY, Mode.STEERING_ONLY)
WILD = st.sampled_from([0.0, 5e-324, 1e-9, 1e308, -1e308]) | st.floats(-20, 20) | st.floats()
COMMANDS = st.builds(DriveCommand, st.sampled_from([4.0, -2.0, 0.0]), st.floats(-0.3, 0.3)) | st.builds(
    DriveCommand, WILD, WILD, WILD, WILD, WILD, st.none() | WILD, st.just(0.0) | WILD
)
STEPS = st.sampled_from([0, 1, 3, 15, 60])


class AnySequence(RuleBasedStateMachine):
    @initialize(lever_s=st.sampled_from([0, 0.2]), steps=st.sampled_from([150, 0]))
    def start(self, lever_s, steps):
        self.driver = DrivenCar(ecocar(safety={"neutral_interlock_s": lever_s}))
        self.stack, self.car = self.driver.stack, self.driver.car
        self.commands = {"drive": DriveCommand(4.0)}
        self.write, self.car.write = self.car.write, self.check_and_write
        self.gear, self.engaged, self.latched = 1, True, False
        self.expected_from_step = 0
        self.wait(steps)

    @rule(steps=st.integers(1, 150))
    def wait(self, steps):
        for _ in range(steps):
            for source, command in self.commands.items():
                if command:
                    self.stack.send(source, command)
            self.stack.step()
            self.note_mode()

    @rule(source=st.sampled_from(["drive", "teleop", "cmd_vel"]), command=COMMANDS | st.none(), steps=STEPS)
    def command(self, source, command, steps):
        self.commands[source] = command
        self.wait(steps)

    @rule(mode=st.sampled_from(ENGAGED), steps=STEPS)
    def engage(self, mode, steps):
        answer = self.driver.engage(mode)
        assert answer.success or answer.message.removeprefix("not engaged: ")
        self.engaged |= answer.success
        self.act(steps)

    @rule(service=st.sampled_from(["pause", "disengage"]), steps=STEPS)
    def stop(self, service, steps):
        getattr(self.stack.modes, service)()
        assert self.stack.modes.mode not in ENGAGED
        self.act(steps)

    @rule(steps=STEPS)
    def reset(self, steps):
        if self.stack.modes.reset_faults().success:
            self.latched = False
        self.act(steps)

    @rule(pressed=st.booleans(), steps=STEPS)
    def estop(self, pressed, steps):
        self.stack.estop(pressed)
        self.latched |= pressed
        self.act(steps)

    @rule(name=st.sampled_from(sorted(FAULTS)), steps=STEPS)
    def toggle_fault(self, name, steps):
        self.car.faults.symmetric_difference_update({name})
        self.wait(steps)

    @rule()
    def recover(self):
        self.car.faults.clear()
        self.estop(False, 15)
        self.reset(25)
        self.engage(Mode.AUTONOMOUS, 60)

    @rule(part=st.sampled_from(["brake", "imu"]), steps=STEPS)
    def calibrate(self, part, steps):
        stack, limits = self.stack, self.driver.vehicle.limits
        procedure = (
            measure_table(stack.parts["brake"], limits) if part == "brake" else measure_biases(stack.parts["imu"])
        )
        stack.calibrators[part].start(procedure, self.car.time_s)
        self.wait(steps)

    def act(self, steps):
        # A service's effect reaches the bridge with the next status.
        self.expected_from_step = self.car.steps + 2
        self.note_mode()
        self.wait(steps)

    def note_mode(self):
        mode, status = self.stack.modes.mode, self.driver.status
        assert self.engaged or mode not in ENGAGED, "engaged unasked"
        assert not self.latched or mode == Mode.EMERGENCY_STOP, "an emergency stop cleared with no reset"
        self.engaged, self.latched = mode in ENGAGED, mode == Mode.EMERGENCY_STOP
        assert status.speed_enabled or status.reason.startswith(f"{status.mode}: ")

    def check_and_write(self, actuation):
        status, view, vehicle = self.driver.status, self.stack.view, self.driver.vehicle
        throttle, steering = actuation.throttle, actuation.steering
        assert 0 <= throttle.throttle <= 1
        assert 0 <= actuation.brake.position <= 1
        assert math.isfinite(steering.target)
        assert 0 <= steering.speed <= vehicle.steering.stepper.max_speed_steps_per_s
        assert -vehicle.limits.max_reverse_speed_mps <= view.command.speed_mps <= vehicle.limits.max_speed_mps
        assert abs(view.steering_command.angle_rad) <= vehicle.steering.max_angle_rad
        assert 0 <= view.brake_command.pressure_bar <= vehicle.brake.max_pressure_bar
        # The bridge would hide these by refusing them.
        assert "invalid values" not in str(status.warnings + status.faults)
        if self.car.steps >= self.expected_from_step and self.car.steps % 2 == 0:
            assert status.mode == self.stack.modes.mode
        if throttle.throttle:
            assert status.mode in (Mode.AUTONOMOUS, Mode.SPEED_ONLY)
        if status.mode == Mode.MANUAL:
            assert (actuation.active, steering.engaged, actuation.brake.position) == (False, False, 0)
        if throttle.gear != self.gear and actuation.active and "encoder_dead" not in self.car.faults:
            assert abs(self.driver.truth.speed_mps) < 0.1
        self.gear = throttle.gear
        self.write(actuation)


TestAnySequence = AnySequence.TestCase
TestAnySequence.settings = settings(max_examples=40, stateful_step_count=25)
