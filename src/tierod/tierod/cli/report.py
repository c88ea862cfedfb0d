"""tierod report"""

from pathlib import Path
from typing import Annotated

import typer

from tierod.errors import InputError


def report(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A run's folder, or a trace in CSV.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The page to write. By default it goes beside the trace.")
    ] = None,
) -> None:
    """Make the HTML report of a run."""
    from tierod.files.atomic import write_text
    from tierod.logs.report.page import render_report
    from tierod.logs.run_files import read_run
    from tierod.logs.run_log import REPORT_FILE, TRACE_FILE

    run = read_run(log)
    source = run.trace_path
    if out is None:
        out = source.with_name(REPORT_FILE) if source.name == TRACE_FILE else source.with_suffix(".html")
    if out.is_file() and (out.suffix.lower() not in (".html", ".htm") or out.samefile(source)):
        raise InputError(f"{out}: exists and is not a report, so it is left alone. Give --out a new name ending .html.")
    write_text(out, render_report(run.trace, run.summary, run.scene, source.name))
    print(f"Report: {out}")
