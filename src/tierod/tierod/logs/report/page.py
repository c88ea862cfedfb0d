"""Puts the report's page together."""

from html import escape

import numpy as np

from tierod.logs.figures import Figures
from tierod.logs.report.account import Account, Verdict, of_simulation, of_trace
from tierod.logs.report.charts import charts
from tierod.logs.report.drawing import marked_events, tone
from tierod.logs.report.style import STYLE
from tierod.logs.report.track_map import track_map
from tierod.logs.scene import Scene
from tierod.logs.summary import Event, Summary
from tierod.logs.trace import Trace

_MAX_EVENT_ROWS = 500


def render_report(trace: Trace, summary: Summary | None, scene: Scene | None, name: str = "Trace") -> str:
    """The whole page. Without a summary it gives no verdict, and is headed `name`."""
    return render_page(trace, scene, of_trace(trace, name) if summary is None else of_simulation(summary))


def render_page(trace: Trace, scene: Scene | None, account: Account) -> str:
    title, events = account.title, account.events
    with np.errstate(all="ignore"):  # a run that diverged still gets its report
        map_svg, chart_svgs = track_map(trace, scene, events), charts(trace, events, account.measured)
    origin = f'<p class="note">{escape(account.origin, quote=False)}</p>'
    cautions = "".join(f'<p class="caution warn">{escape(text)}</p>' for text in account.cautions)
    body = [
        f'<header><p class="note">tierod {account.kind}</p><h1>{escape(title)}</h1>'
        f"{_verdict(account.verdict)}{cautions}</header>",
        _key_figures(account.figures, account.lap_times_s),
        _section("Measured, not true", origin if account.measured else ""),
        _section("Driven line", map_svg),
        _section("Signals", chart_svgs or '<p class="note">The run ended before there was anything to plot.</p>'),
        _section("Events", _event_table(events)),
        _section("Run", _settings(account) if account.settings else ""),
        "" if account.measured else origin,
    ]
    page = (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)} · tierod</title><style>{STYLE}</style></head>\n<body>\n"
        + "\n".join(body)
        + "\n</body></html>\n"
    )
    return page.encode(errors="replace").decode()  # a file name need not be valid Unicode


def _section(heading: str, content: str) -> str:
    return f"<section><h2>{heading}</h2>{content}</section>" if content else ""


def _verdict(verdict: Verdict) -> str:
    word = f'<b class="verdict {"good" if verdict.good else "bad"}">{verdict.word}</b>' if verdict.word else ""
    return f"<p>{word}{escape(verdict.sentence)}</p>"


def _key_figures(figures: Figures, lap_times_s: tuple[float, ...]) -> str:
    def show(template: str, value: float | None) -> str:
        return "" if value is None else template.format(value)

    laps = f"{len(lap_times_s)} lap{'' if len(lap_times_s) == 1 else 's'}"
    tiles = [
        ("Time", show("{:.1f} s", figures.duration_s), f"{laps}, best {min(lap_times_s):.1f} s" if lap_times_s else ""),
        ("Distance", show("{:.0f} m", figures.distance_m), show("top speed {:.1f} m/s", figures.max_speed_mps)),
        (
            "Max cross-track",
            show("{:.3f} m", figures.max_cross_track_m),
            show("RMS {:.3f} m", figures.rms_cross_track_m),
        ),
        (
            "Mean steering error",
            show("{:.2f}°", figures.mean_steering_error_deg),
            show("max {:.2f}°", figures.max_steering_error_deg),
        ),
        (
            "Mean speed error",
            show("{:.2f} m/s", figures.mean_speed_error_mps),
            show("{:.2f} once at speed", figures.mean_settled_speed_error_mps),
        ),
        ("Max lateral accel.", show("{:.1f} m/s²", figures.max_lateral_acceleration_mps2), ""),
    ]
    cells = "".join(
        f'<div><dt>{label}</dt><dd class="value">{value}</dd><dd class="note">{note}</dd></div>'
        for label, value, note in tiles
        if value
    )
    return f'<dl class="figures">{cells}</dl>'


def _event_table(events: tuple[Event, ...]) -> str:
    if not events:
        return ""
    rows = "".join(
        f'<tr><td>{number}</td><td>{event.time_s:.2f} s</td><td class="kind {tone(event)}">{escape(event.kind)}</td>'
        f"<td>{escape(event.detail)}</td></tr>\n"
        for number, event in sorted(marked_events(events, _MAX_EVENT_ROWS), key=lambda item: item[0])
    )
    left_out = len(events) - _MAX_EVENT_ROWS
    note = (
        f'<p class="note">{left_out} more are left out. A simulation has them in summary.json.</p>'
        if left_out > 0
        else ""
    )
    return f"<table><tr><th>#</th><th>Time</th><th>Kind</th><th>Detail</th></tr>{rows}</table>{note}"


def _settings(account: Account) -> str:
    settings = {**account.settings, "Lap times": ", ".join(f"{time_s:.2f} s" for time_s in account.lap_times_s)}
    cells = "".join(
        f"<div><dt>{label}</dt><dd>{escape(value)}</dd></div>" for label, value in settings.items() if value
    )
    return f'<dl class="settings">{cells}</dl>' + (f"<pre>{escape(account.command)}</pre>" if account.command else "")
