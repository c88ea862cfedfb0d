"""What the terminal shows during and after a run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn

from tierod.logs.run_log import REPORT_FILE
from tierod.logs.summary import Summary
from tierod.processes.interrupts import StopRequest
from tierod.sim.referee import Referee

PLAIN_PERIOD_S = 10.0


@contextmanager
def run_progress(referee: Referee, stop: StopRequest) -> Iterator[Callable[[], bool]]:
    """Gives a function that updates the display and says whether to go on."""
    console = Console(stderr=True)
    columns = (SpinnerColumn(), TextColumn("{task.description}"), BarColumn(), TaskProgressColumn())
    with Progress(
        *columns, console=console, transient=True, refresh_per_second=5, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Starting", total=None)  # a manoeuvre never knows its length
        plain_line_at = console.get_time() + PLAIN_PERIOD_S

        def keep_going() -> bool:
            nonlocal plain_line_at
            text = f"Driving  {referee.time_s:6.1f} s  {referee.speed_mps:4.1f} m/s" if referee.started else "Starting"
            share = referee.share_done
            bar.update(task, description=text, completed=share, total=1.0 if share else None)
            if not console.is_terminal and console.get_time() > plain_line_at:
                plain_line_at += PLAIN_PERIOD_S
                console.print(f"{text}  {share:.0%}" if share else text)
            return not stop.requested

        yield keep_going


def print_summary(summary: Summary, out: Path) -> None:
    print(summary.outcome)
    figures = (
        ("largest cross-track error", summary.max_cross_track_m, "m"),
        ("mean steering error", summary.mean_steering_error_deg, "deg"),
        ("mean speed error, once up to speed", summary.mean_settled_speed_error_mps, "m/s"),
    )
    for name, value, unit in figures:
        if value is not None:
            print(f"  {name:<36}{value:.3f} {unit}")
    print(f"Report: {(out / REPORT_FILE).resolve()}")
