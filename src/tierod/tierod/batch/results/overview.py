"""The results of a batch as one HTML page that needs no other file and no script."""

import html
import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from tierod.batch.matrix.runs import Batch
from tierod.batch.results.text import counted, run_name, setting_text, status_counts
from tierod.batch.results.verdicts import DETECTION, Status, Verdict
from tierod.files.text import printable

# A browser lays out only the pages that are open, which keeps thousands of runs quick.
RUNS_PER_PAGE = 100
_VALUES_SHOWN = 6
_BINS = 24
_CROSS_TRACK = "max_cross_track_m"
_STYLE = """
:root { color-scheme: light dark; --good: #2e8b57; --bad: #d1453b; --dim: #80858c; --line: #8884; }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 76rem; margin: 2rem auto; padding: 0 1rem; }
h1 { margin: 0; font-size: 1.6rem; } h2 { font-size: 1.15rem; margin: 1.8rem 0 .5rem; }
p { margin: .3rem 0; color: var(--dim); } summary { cursor: pointer; padding: .3rem 0; color: var(--dim); }
table { border-collapse: collapse; width: 100%; table-layout: fixed; }
th, td { text-align: left; vertical-align: top; padding: .35rem .5rem; overflow-wrap: anywhere; }
th { font-size: .8rem; color: var(--dim); } td { border-top: 1px solid var(--line); }
.number { text-align: right; width: 6rem; font-variant-numeric: tabular-nums; } .short { width: 5rem; }
.status { font-weight: 600; color: var(--bad); } .passed { color: var(--good); } .unfinished { color: var(--dim); }
code, pre { display: block; font-size: .8rem; background: #8882; padding: .25rem .4rem; margin: .25rem 0 0;
  border-radius: 4px; white-space: pre-wrap; } code { user-select: all; }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(20rem, 1fr)); gap: 1rem 2rem;
  align-items: start; font-size: .9rem; } .cards td { padding: .15rem .5rem; } .cards .number { width: 9rem; }
svg text { fill: var(--dim); font-size: 11px; }
"""


def overview_html(batch: Batch, verdicts: Sequence[Verdict]) -> str:
    ranked, varied = sorted(verdicts, key=Verdict.worst_first), batch.varied
    limits = batch.file.limits.model_dump(exclude_none=True)
    columns = list(dict.fromkeys([_CROSS_TRACK, *limits]))
    if DETECTION not in columns and any(each.figures.get(DETECTION) is not None for each in verdicts):
        columns.append(DETECTION)
    shared = [(name, value) for name, value in batch.runs[0].settings.items() if name not in varied]
    facts = [
        ("In every run", [f"{name} {setting_text(value)}" for name, value in shared if value is not None]),
        ("Limits", [f"{name} {bound:g}" for name, bound in limits.items()]),
    ]
    cards = [_histogram(verdicts, limits.get(_CROSS_TRACK)), *(_by_value(name, ranked) for name in varied)]
    title = _text(f"{batch.path.name}: {status_counts(verdicts)}")
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title><style>{_STYLE}</style></head><body><h1>{title}</h1>",
            *(f"<p>{label}: {_text(', '.join(items))}.</p>" for label, items in facts if items),
            f'<h2>Summary</h2><div class="cards">{"".join(cards)}</div>' if any(cards) else "",
            "<h2>Runs, worst first</h2>",
            f"<p>A command repeats its run, and writes a full report. Give it in {_text(str(Path.cwd()))}.</p>",
            *(_page(ranked, start, varied, columns) for start in range(0, len(ranked), RUNS_PER_PAGE)),
            "</body></html>\n",
        ]
    )


def _page(ranked: Sequence[Verdict], start: int, varied: Sequence[str], columns: Sequence[str]) -> str:
    page = ranked[start : start + RUNS_PER_PAGE]
    figures = "".join(f'<th class="number">{name.replace("_", " ")}</th>' for name in columns)
    head = f'<tr><th class="short">run</th><th class="short">status</th><th>what happened</th>{figures}</tr>'
    rows = "\n".join(_row(verdict, varied, columns) for verdict in page)
    label = f"{start + 1} to {start + len(page)}: {status_counts(page)}"
    return f"<details{' open' * (not start)}><summary>{label}</summary><table>{head}\n{rows}</table></details>"


def _row(verdict: Verdict, varied: Sequence[str], columns: Sequence[str]) -> str:
    status, output = verdict.status.value, verdict.result.output if verdict.result else ""
    cell = f"<b>{_text(run_name(verdict, varied))}</b><br>{_text(verdict.reason)}"
    cell += f"<code>{_text(verdict.run.command)}</code>"
    if output and verdict.status is not Status.PASSED:
        cell += f"<details><summary>The end of its output</summary><pre>{_text(output)}</pre></details>"
    figures = "".join(f'<td class="number">{_number(verdict.figures.get(name))}</td>' for name in columns)
    return f'<tr><td>{verdict.run.number}</td><td class="status {status}">{status}</td><td>{cell}</td>{figures}</tr>'


def _by_value(name: str, ranked: Sequence[Verdict]) -> str:
    """Shows which value of a setting the failures go with."""
    groups: dict[str, list[Verdict]] = {}
    for verdict in ranked:
        if verdict.status is not Status.UNFINISHED:
            groups.setdefault(setting_text(verdict.run.settings[name]), []).append(verdict)
    passes = {value: sum(each.status is Status.PASSED for each in group) for value, group in groups.items()}
    rows = []
    for value in sorted(groups, key=lambda value: passes[value] / len(groups[value]))[:_VALUES_SHOWN]:
        kind = "passed" if passes[value] == len(groups[value]) else "status"
        share = f"{passes[value]} of {len(groups[value])}"
        rows.append(f'<tr><td>{_text(value)}</td><td class="number {kind}">{share}</td></tr>')
    if len(groups) > _VALUES_SHOWN:
        rows.append(f'<tr><td colspan="2" class="unfinished">and {len(groups) - _VALUES_SHOWN} no worse</td></tr>')
    return f'<table><tr><th>{_text(name)}</th><th class="number">passed</th></tr>{"".join(rows)}</table>'


def _histogram(verdicts: Sequence[Verdict], limit_m: float | None) -> str:
    errors = [
        (each.figures.get(_CROSS_TRACK), each.status is Status.PASSED)
        for each in verdicts
        if not each.run.scenario.fault
    ]
    known = [(error_m, passed) for error_m, passed in errors if error_m is not None and math.isfinite(error_m)]
    if len(known) < 2:
        return ""
    span_m = 1.05 * max(limit_m or 0.001, *(error_m for error_m, _ in known))
    counts = Counter((int(error_m / span_m * _BINS), passed) for error_m, passed in known)
    unit = 80 / max(counts[index, True] + counts[index, False] for index in range(_BINS))
    shapes, width = [], 360 / _BINS
    for index in range(_BINS):
        top = 105.0
        for passed in (True, False):
            if count := counts[index, passed]:
                height = max(2.0, count * unit)  # one bad run among thousands must still show
                top -= height
                box = f'x="{index * width:g}" y="{top:.1f}" width="{width - 1:g}" height="{height:.1f}"'
                colour = "good" if passed else "bad"
                shapes.append(f'<rect {box} fill="var(--{colour})"><title>{counted(count, "run")}</title></rect>')
    if limit_m:
        shapes.append(f'<path d="M{360 * limit_m / span_m:.1f} 20V105" stroke="var(--bad)" stroke-dasharray="3"/>')
    return (
        f'<svg viewBox="0 0 360 122" role="img"><text y="13">Largest cross-track error of {len(known)} runs without a '
        f'fault</text>{"".join(shapes)}<path d="M0 105H360" stroke="var(--dim)"/><text y="119">0</text>'
        f'<text x="360" y="119" text-anchor="end">{span_m:.2g} m</text></svg>'
    )


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}"


def _text(text: str) -> str:
    return html.escape(printable(text), quote=False)
