"""Watches a convoy's following car against where the leader has truly driven."""

import math
from collections import deque
from pathlib import Path
from statistics import median

from tierod.logs.summary import Event, Summary
from tierod.records.reports import Pose
from tierod.records.status import VehicleStatus
from tierod.signals.path import PathPosition
from tierod.sim.plant.car import STEPS_PER_SAMPLE, SimulatedCar
from tierod.sim.plant.leader_sensor import true_pose
from tierod.sim.referee import REST_S, Referee
from tierod.sim.scenario import RunSetup
from tierod.sim.stack_view import StackView
from tierod.sim.world.collisions import cars_touch

LEADER_FOLDER = "leader"
SPACING_M = 0.05


class ConvoyReferee(Referee):
    """The cross-track error that it records is the error of the lateral offset."""

    def __init__(self, setup: RunSetup, out_dir: Path | None) -> None:
        super().__init__(setup, out_dir)
        assert setup.leader
        self.leader = Referee(setup.leader, out_dir and out_dir / LEADER_FOLDER)
        self.longitudinal_errors_m: list[float] = []
        """One for each row of the trace. Positive is too far behind."""
        # Before the start, the trail is the road.
        behind = range(-math.ceil(setup.vehicle.convoy.longitudinal_offset_m / SPACING_M), 1)
        self._trail = deque((index * SPACING_M, setup.road_pose(index * SPACING_M)) for index in behind)
        self._leader_moves = False

    def see_leader(self, leader: SimulatedCar, car: SimulatedCar) -> None:
        """To be called after every step, before `observe`."""
        if leader.steps % STEPS_PER_SAMPLE:
            return
        pose, (station_m, last) = true_pose(leader), self._trail[-1]
        if (step_m := last.sees(pose)[0]) >= SPACING_M:
            self._trail.append((station_m + step_m, pose))
        self._leader_moves = not leader.body.state.at_rest
        if cars_touch(self._setup.vehicle.body, true_pose(car), pose):
            self.abandon("collision", f"Hit the leader at {abs(car.body.state.speed_mps):.1f} m/s.")

    def observe(self, car: SimulatedCar, view: StackView) -> None:
        if self.leader.started:
            super().observe(car, view)
            self.share_done = self.leader.share_done

    def finish(self) -> Summary:
        self.leader.abandon("interrupted", "The following car's run ended first.")
        self.leader.finish()
        if errors_m := [abs(each) for each in self.longitudinal_errors_m]:
            detail = f"longitudinal error: median {median(errors_m):.2f} m, largest {max(errors_m):.2f} m"
            self.log.add_event(Event(self.time_s, "convoy", detail))
        return super().finish()

    def _locate(self, x_m: float, y_m: float, yaw_rad: float) -> PathPosition:
        own, trail, asked = Pose(0.0, x_m, y_m, yaw_rad), self._trail, self._setup.vehicle.convoy
        while len(trail) > 1 and trail[1][1].sees(own)[0] > 0:
            trail.popleft()
        station_m, abreast = trail[0]
        ahead_m, left_m = abreast.sees(own)
        progress_m = station_m + ahead_m + asked.longitudinal_offset_m
        self.longitudinal_errors_m.append(trail[-1][0] - progress_m)
        return PathPosition(station_m, left_m - asked.lateral_offset_m, abreast.yaw_rad, progress_m)

    def _judge_track(self, position: PathPosition, status: VehicleStatus) -> None:
        if status.faults:
            return
        if abs(position.offset_m) > self._setup.vehicle.following.max_offset_m:
            self.abandon("off_track", f"Left the leader's trail after {position.progress_m:.0f} m.")
            return
        self._note_progress(position)
        if self.leader.verdict is None:
            return
        completed, outcome = self.leader.verdict
        # Behind a leader that has stopped, the run goes on to show that this car stops too.
        if self._leader_moves or self.time_s - self._last_moving_s >= REST_S:
            if completed:
                self._complete(f"Followed the leader for {position.progress_m:.0f} m. {outcome}")
            else:
                self.abandon("error", f"The leader's run failed. {outcome}")


def referee_for(setup: RunSetup, out_dir: Path | None) -> Referee:
    return (ConvoyReferee if setup.leader else Referee)(setup, out_dir)
