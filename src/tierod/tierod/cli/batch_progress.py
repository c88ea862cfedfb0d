"""What the terminal shows during and after a batch."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TextColumn, TimeRemainingColumn

from tierod.batch.results.text import counted, one_line, status_counts
from tierod.batch.results.verdicts import Status, Verdict
from tierod.batch.run import JUNIT_FILE, OVERVIEW_FILE, RESULTS_FILE, Callbacks
from tierod.processes.interrupts import StopRequest

PLAIN_PERIOD_S = 5.0
WORST_SHOWN = 5


@contextmanager
def batch_progress(total: int, stop: StopRequest) -> Iterator[Callbacks]:
    """A bar on a terminal, and a line now and then in a log."""
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    columns = SpinnerColumn(), TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn()
    live = console.is_terminal and not console.is_dumb_terminal
    bar = Progress(*columns, TimeRemainingColumn(), console=console, transient=True, refresh_per_second=4)
    task = bar.add_task("Checking", total=total)
    done = failed = 0
    plain_line_at = console.get_time() + PLAIN_PERIOD_S

    def on_verdict(verdict: Verdict, is_reused: bool) -> None:
        nonlocal done, failed
        done, failed = done + 1, failed + (verdict.status is not Status.PASSED)
        # A reset keeps the reused runs out of the estimate of the time left.
        (bar.reset if is_reused else bar.update)(task, completed=done, description=f"{failed} failed")

    def keep_going() -> bool:
        nonlocal plain_line_at
        if not live and console.get_time() > plain_line_at:
            plain_line_at = console.get_time() + PLAIN_PERIOD_S
            console.print(f"{done} of {total} done, {failed} failed")
        return not stop.requested

    if live:
        bar.start()
    else:
        console.print(f"Starting {counted(total, 'run')}.")
    try:
        yield Callbacks(keep_going, console.print, on_verdict)
    finally:
        if live:
            bar.stop()


def print_verdicts(verdicts: Sequence[Verdict], out: Path) -> None:
    bad = [each for each in verdicts if each.status not in (Status.PASSED, Status.UNFINISHED)]
    for each in sorted(bad, key=Verdict.worst_first)[:WORST_SHOWN]:
        print(f"Run {each.run.number} {each.status.value}: {one_line(each.reason)}\n  {one_line(each.run.command)}")
    if len(bad) > WORST_SHOWN:
        print(f"And {len(bad) - WORST_SHOWN} more.")
    print(f"{status_counts(verdicts)}.")
    if any(each.status is Status.UNFINISHED for each in verdicts):
        print("Interrupted. To resume, give the same command again, without --fresh.")
    print(f"Overview: {(out / OVERVIEW_FILE).resolve()}, with {RESULTS_FILE} and {JUNIT_FILE} beside it")
