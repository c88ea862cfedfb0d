"""`tierod batch`: a matrix of simulated runs."""

from pathlib import Path
from typing import Annotated

import typer

from tierod.errors import InputError
from tierod.processes.interrupts import StopRequest


def batch(
    file: Annotated[Path, typer.Argument(help="The batch file.", readable=False)],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="[default: runs/NAME, after the file]")] = None,
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", metavar="N", min=1, help="Runs at once.  [default: one a core]")
    ] = None,
    scheduler: Annotated[str, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")] = "",
    fresh: Annotated[bool, typer.Option("--fresh", help="Do every run again, rather than resume.")] = False,
) -> None:
    """Run a matrix of simulations, and write a results table, JUnit XML and an overview."""
    if jobs and scheduler:
        raise InputError("--jobs is for this computer. With --scheduler each worker thread takes a run: leave it out.")
    with StopRequest(final=True) as stop:
        from tierod.batch.matrix.runs import load_batch
        from tierod.batch.results.verdicts import Status
        from tierod.batch.run import run_batch
        from tierod.cli.batch_progress import batch_progress, print_verdicts

        loaded, out = load_batch(file), out or Path("runs", file.stem)
        with batch_progress(len(loaded.runs), stop) as callbacks:
            verdicts = run_batch(loaded, out, jobs=jobs, scheduler=scheduler, fresh=fresh, callbacks=callbacks)
        print_verdicts(verdicts, out)
    raise typer.Exit(0 if all(verdict.status is Status.PASSED for verdict in verdicts) else 1)
