"""Watches a run against the plant's true state: it keeps the log, counts the laps and says when the run is over."""

import math
from pathlib import Path

from tierod.files.models import plain
from tierod.logs.driving_recorder import DrivingRecorder
from tierod.logs.run_log import RunLog
from tierod.logs.status_events import StatusEvents
from tierod.logs.summary import Event, Summary
from tierod.records.status import Mode, VehicleStatus
from tierod.signals.filters import larger
from tierod.signals.path import PathPosition, PathTracker
from tierod.sim.faults import FAULTS
from tierod.sim.plant.car import STEP_S, STEPS_PER_SAMPLE, SimulatedCar
from tierod.sim.scenario import RunSetup
from tierod.sim.stack_view import StackView, trace_row
from tierod.sim.world.collisions import Collisions

FINISH_ZONE_M = 1.0
# Long enough at rest to show that the car stays there.
REST_S = 0.5
# Long enough for the stack to find a fault's cause.
NAMING_S = 1.2
STUCK_S = 15.0
LONGEST_STOP_S = 60.0
LONGEST_MANOEUVRE_S = 900.0
_STEPS_PER_S = round(1 / STEP_S)


class Referee:
    """Judges a run, and keeps its trace."""

    def __init__(self, setup: RunSetup, out_dir: Path | None) -> None:
        self._setup, self._vehicle = setup, plain(setup.vehicle)
        self.log = RunLog(out_dir, setup.info(), setup.scene())
        self.recorder = DrivingRecorder(setup.vehicle)
        self._tracker = PathTracker(setup.track.centre) if setup.track else None
        self._collisions = Collisions(setup.world, setup.vehicle.body)
        self._collided = False
        self._first_step: int | None = None
        self._status_events = StatusEvents(self.log.events)
        self._injections = list(setup.injections)
        self._sabotaged = False
        self._outcome_if_it_stops = ""
        self._lap_ends_s: list[float] = []
        self._last_moving_s = 0.0
        self._fault_since_s = 0.0
        self._best_progress = (0.0, 0.0)
        self._verdict: tuple[bool, str] | None = None
        self.time_s = 0.0
        self.speed_mps = 0.0
        self.share_done = 0.0

    @property
    def started(self) -> bool:
        """The run's clock starts when the car first leaves manual mode."""
        return self._first_step is not None

    @property
    def finished(self) -> bool:
        return self._verdict is not None

    @property
    def verdict(self) -> tuple[bool, str] | None:
        """Whether the run was completed, and its outcome."""
        return self._verdict

    @property
    def wants_pause(self) -> bool:
        """An injected fault may show only under braking, so such a run ends with a stop."""
        return bool(self._outcome_if_it_stops)

    def observe(self, car: SimulatedCar, view: StackView) -> None:
        """To be called after every step of the car."""
        if car.steps % STEPS_PER_SAMPLE or self._verdict:
            return
        if self._first_step is None:
            if view.status.mode == Mode.MANUAL:
                return
            self._first_step = car.steps
        self.time_s = (car.steps - self._first_step) / _STEPS_PER_S
        state = car.body.state
        self.speed_mps = state.speed_mps
        position = self._locate(state.x_m, state.y_m, state.yaw_rad)
        self.recorder.sideslip_rad = sideslip_rad = state.sideslip_rad(self._vehicle.chassis.cg_to_rear_m)
        self.log.add_row(trace_row(self.time_s, car, view, position, sideslip_rad))
        self._status_events.note(view.status, self.time_s)
        self._inject(car)
        if not state.at_rest:
            self._last_moving_s = self.time_s
        if not self._collided and (box := self._collisions.hit(state.x_m, state.y_m, state.yaw_rad)):
            self._note_collision(f"Hit a {box.kind} at {abs(state.speed_mps):.1f} m/s.", view.status)
        if position and not self.finished and not self._outcome_if_it_stops:
            self._judge_track(position, view.status)
        self._judge_time(view.status)

    def abandon(self, kind: str, outcome: str) -> None:
        """Ends the run as failed, unless it is over already."""
        if not self.finished:
            self.log.add_event(Event(self.time_s, kind, outcome))
            self._verdict = (False, outcome)

    def note_crash(self, detail: str) -> None:
        """Once under way the run goes on, to show whether the car stops."""
        if self.started:
            self.log.add_event(Event(self.time_s, "error", detail))
        else:
            self.abandon("error", f"The stack did not start: {detail}")

    def finish(self) -> Summary:
        self.abandon("interrupted", "Interrupted before the end.")
        assert self._verdict
        for time_s, name in self._injections:
            self.log.add_event(Event(self.time_s, "warning", f"{name}@{time_s:g} was not injected: the run was over"))
        lap_starts_s = [0.0, *self._lap_ends_s]
        self.log.write_sensor_log(self.recorder)
        return self.log.finish(
            *self._verdict, [end - start for start, end in zip(lap_starts_s, self._lap_ends_s, strict=False)]
        )

    def _locate(self, x_m: float, y_m: float, yaw_rad: float) -> PathPosition | None:
        course_rad = yaw_rad + math.pi * (self._vehicle.following.speed_mps < 0.0)
        return self._tracker.locate(x_m, y_m, course_rad) if self._tracker else None

    def _note_progress(self, position: PathPosition) -> None:
        if position.progress_m > self._best_progress[0] + 0.1:
            self._best_progress = (position.progress_m, self.time_s)

    def _inject(self, car: SimulatedCar) -> None:
        while self._injections and self._injections[0].time_s <= self.time_s:
            name = self._injections.pop(0).name
            car.faults.add(name)
            self._sabotaged = True
            self.log.add_event(Event(self.time_s, "injected", f"{name}: {FAULTS[name]}"))

    def _complete(self, outcome: str) -> None:
        if self._sabotaged:
            self._outcome_if_it_stops = outcome
        else:
            self._verdict = (True, outcome)

    def _note_collision(self, detail: str, status: VehicleStatus) -> None:
        self._collided = True
        if status.faults:
            self.log.add_event(Event(self.time_s, "collision", detail))
        else:
            self.abandon("collision", detail)

    def _judge_track(self, position: PathPosition, status: VehicleStatus) -> None:
        track, laps = self._setup.track, self._setup.laps
        assert track
        length_m = track.centre.length_m
        right_m, left_m = track.widths_at(position.station_m)
        if not -right_m <= position.offset_m <= left_m and not status.faults:
            self.abandon("off_track", f"Left the track after {position.progress_m:.0f} m.")
            return
        self._note_progress(position)
        if laps:
            self.share_done = max(self.share_done, position.progress_m / (laps * length_m))
        if track.centre.closed:
            lap_done = position.progress_m >= (len(self._lap_ends_s) + 1) * length_m
        else:
            stopped = self.time_s > self._last_moving_s
            lap_done = position.station_m > length_m + (-FINISH_ZONE_M if stopped else 2 * FINISH_ZONE_M)
        if lap_done and not status.faults:
            self._lap_ends_s.append(self.time_s)
            done = len(self._lap_ends_s)
            self.log.add_event(Event(self.time_s, "lap", f"lap {done} done"))
            if not track.centre.closed:
                self._complete(f"Reached the end of the track in {self.time_s:.1f} s.")
            elif done == laps:
                self._complete(f"Completed {done} lap{'s' * (done > 1)} in {self.time_s:.1f} s.")

    def _judge_manoeuvre(self, status: VehicleStatus) -> None:
        """A manoeuvre comes to rest only at its end."""
        name, resting_s = self._setup.scenario.follower, self.time_s - self._last_moving_s
        if self._last_moving_s and resting_s >= NAMING_S and status.mode == Mode.AUTONOMOUS:
            self._complete(f"Drove {name} in {self.time_s:.1f} s.")
        elif resting_s > STUCK_S or self.time_s > LONGEST_MANOEUVRE_S:
            self.abandon("stuck", f"Did not finish {name}: {status.reason or 'the car did not reach its speed'}.")

    def _judge_time(self, status: VehicleStatus) -> None:
        if self._verdict:
            return
        if status.faults:
            # The run goes on until the car is at rest, whatever else would have ended it.
            if self.time_s - self._last_moving_s >= REST_S and self.time_s - self._fault_since_s >= NAMING_S:
                self._verdict = (False, f"Stopped on a fault: {status.faults[0]}.")
            elif self.time_s - self._fault_since_s > LONGEST_STOP_S:
                self._verdict = (False, f"Did not come to rest after a fault: {status.faults[0]}.")
        else:
            self._fault_since_s = self.time_s
            self._judge_without_fault(status)

    def _judge_without_fault(self, status: VehicleStatus) -> None:
        duration_s = self._setup.duration_s
        if self._collided:
            self._verdict = (False, "Hit something while it braked.")
        elif status.mode == Mode.MANUAL:
            self._verdict = (False, f"Left to the operator ({status.reason}).")
        elif self.wants_pause:
            if self.time_s - self._last_moving_s >= NAMING_S:
                self._verdict = (True, self._outcome_if_it_stops)
        elif self._sabotaged and status.mode == Mode.PAUSE:
            if self.time_s - self._last_moving_s >= REST_S:
                self._verdict = (False, f"Stopped in {status.reason}.")
        elif duration_s:
            self.share_done = larger(self.share_done, self.time_s / duration_s)
            if self.time_s >= duration_s:
                self._complete(f"Drove for {duration_s:g} s.")
        elif self._setup.manoeuvre:
            self._judge_manoeuvre(status)
        elif self.time_s - self._best_progress[1] > STUCK_S:
            why = "; ".join(filter(None, [status.reason, *status.warnings]))
            self.abandon("stuck", f"Made no progress for {STUCK_S:g} s{': ' * bool(why)}{why}.")
