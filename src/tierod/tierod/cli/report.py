"""tierod report"""

from pathlib import Path
from typing import Annotated

import typer

from tierod.errors import InputError


def report(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A run's folder, a recording, or a trace in CSV.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The page to write. By default it goes beside the data.")
    ] = None,
) -> None:
    """Make the HTML report of a simulated run or of a recording."""
    from tierod.files.atomic import write_text
    from tierod.logs.recordings import parts_of
    from tierod.logs.report.page import render_page, render_report
    from tierod.logs.run_files import read_run
    from tierod.logs.run_log import REPORT_FILE, TRACE_FILE

    if not (log / TRACE_FILE).is_file() and any(part.suffix.lower() == ".mcap" for part in parts_of(log)):
        from tierod.logs.recordings.recorded_run import read_recorded_run

        source, page = log, render_page(*read_recorded_run(log))
        beside = log / REPORT_FILE if log.is_dir() else log.with_suffix(".html")
    else:
        run = read_run(log)
        source, page = run.trace_path, render_report(run.trace, run.summary, run.scene, run.trace_path.name)
        beside = source.with_name(REPORT_FILE) if source.name == TRACE_FILE else source.with_suffix(".html")
    out = out or beside
    if out.is_file() and (out.suffix.lower() not in (".html", ".htm") or out.samefile(source)):
        raise InputError(f"{out}: exists and is not a report, so it is left alone. Give --out a new name ending .html.")
    write_text(out, page)
    print(f"Report: {out}")
