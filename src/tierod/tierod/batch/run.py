"""A batch from its file to its reports."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from tierod.batch.execution.cluster import ClusterPool
from tierod.batch.execution.local import LocalPool, usable_cores
from tierod.batch.execution.messages import Pool
from tierod.batch.execution.tasks import check_jobs, run_jobs, setup_for
from tierod.batch.matrix.runs import Batch, Run, load_batch
from tierod.batch.results.journal import JOURNAL_FILE, Journal
from tierod.batch.results.overview import overview_html
from tierod.batch.results.tables import junit_xml, results_table, times_table
from tierod.batch.results.text import counted, setting_text
from tierod.batch.results.verdicts import Verdict, judge
from tierod.errors import InputError
from tierod.files.atomic import write_text
from tierod.files.text import printable

RESULTS_FILE = "results.csv"
TIMES_FILE = "times.csv"
JUNIT_FILE = "junit.xml"
OVERVIEW_FILE = "overview.html"
_REPORTS = (RESULTS_FILE, TIMES_FILE, JUNIT_FILE, OVERVIEW_FILE)


@dataclass(frozen=True)
class Callbacks:
    """How a caller follows a batch, and stops it."""

    keep_going: Callable[[], bool] = lambda: True
    note: Callable[[str], None] = lambda _: None
    on_verdict: Callable[[Verdict, bool], None] = lambda _verdict, _is_reused: None


def run_batch(
    batch: Batch,
    out: Path,
    *,
    jobs: int | None = None,
    scheduler: str = "",
    fresh: bool = False,
    callbacks: Callbacks | None = None,
) -> list[Verdict]:
    """Does the runs that `out` has no result for, and writes the reports there, also if it is stopped."""
    callbacks = callbacks or Callbacks()
    _require_own_folder(out)
    with closing(Journal(out)) as journal:
        known = {} if fresh else journal.results
        # A crash or a hang may have been the computer's doing, so it gets another try, after the new runs.
        pending = [run for run in batch.runs if run.key not in known]
        pending += [run for run in batch.runs if run.key in known and known[run.key].end != "finished"]
        if reused := len(batch.runs) - len(pending):
            callbacks.note(f"Resuming: {reused} of {counted(len(batch.runs), 'run')} are done already.")
        if not pending:
            return _report(batch, journal, out)
        with closing(_open_pool(batch, min(len(pending), jobs or usable_cores()), scheduler, callbacks)) as pool:
            _check(batch, pending, pool, callbacks.keep_going)
            keys = {run.key for run in pending}
            journal.begin({run.key for run in batch.runs} - keys, keys)
            for name in _REPORTS:  # if this batch is killed, an earlier one's must not pass for its own
                (out / name).unlink(missing_ok=True)
            try:
                _drive(batch, pending, pool, journal, callbacks)
            finally:
                verdicts = _report(batch, journal, out)
    return verdicts


def describe_batch(path: Path) -> list[str]:
    """For `tierod check`. It makes every check that comes before the first run."""
    batch = load_batch(path)
    with closing(LocalPool(setup_for(batch, with_files=False), usable_cores())) as pool:
        _check(batch, batch.runs, pool, lambda: True)
    lines = [counted(len(batch.runs), "run")]
    for name in batch.runs[0].settings:
        values = list(dict.fromkeys(setting_text(run.settings[name]) for run in batch.runs))
        shown = values if len(values) <= 6 else [*values[:3], "...", f"{values[-1]} ({len(values)} in all)"]
        if values != ["null"]:
            lines.append(printable(f"{name}: {', '.join(shown)}"))
    limits = batch.file.limits.model_dump(exclude_none=True)
    return lines + [f"{name}: at most {bound:g}" for name, bound in limits.items()]


def _require_own_folder(out: Path) -> None:
    for file in (out / name for name in _REPORTS):
        if file.is_dir() or (file.exists() and not (out / JOURNAL_FILE).exists()):
            raise InputError(f"{file}: is in the way, and no batch has a journal beside it. Give another --out.")


def _open_pool(batch: Batch, size: int, scheduler: str, callbacks: Callbacks) -> Pool:
    setup = setup_for(batch, with_files=bool(scheduler))
    return ClusterPool(setup, scheduler, batch.tierod_digest, callbacks.note) if scheduler else LocalPool(setup, size)


def _check(batch: Batch, runs: Sequence[Run], pool: Pool, keep_going: Callable[[], bool]) -> None:
    """A navigator that crashes or hangs here is not bad input. Its runs will fail, and say so."""
    for _, result in pool.run(check_jobs(batch, runs), keep_going):
        if result.end == "refused":
            raise InputError("\n".join(f"{batch.path}: {line}" for line in printable(result.outcome).splitlines()))


def _drive(batch: Batch, pending: Sequence[Run], pool: Pool, journal: Journal, callbacks: Callbacks) -> None:
    for run in batch.runs:
        if run.key in journal.results:
            callbacks.on_verdict(judge(run, journal.results[run.key], batch.file.limits), True)
    for index, result in pool.run(run_jobs(batch, pending), callbacks.keep_going):
        batch.inputs.require_unchanged()
        journal.add(pending[index].key, result)
        callbacks.on_verdict(judge(pending[index], result, batch.file.limits), False)


def _report(batch: Batch, journal: Journal, out: Path) -> list[Verdict]:
    verdicts = [judge(run, journal.results.get(run.key), batch.file.limits) for run in batch.runs]
    write_text(out / RESULTS_FILE, results_table(verdicts))
    write_text(out / TIMES_FILE, times_table(verdicts))
    write_text(out / JUNIT_FILE, junit_xml(batch, verdicts))
    write_text(out / OVERVIEW_FILE, overview_html(batch, verdicts))
    return verdicts
