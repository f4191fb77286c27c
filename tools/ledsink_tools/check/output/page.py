"""The report as one HTML page, with no script and nothing to fetch."""

import re
from collections.abc import Sequence
from html import escape

from ledsink.events import Frame
from ledsink.quantities import moment
from ledsink.report.tally import Record
from ledsink.rules.table import ALL_RULES, WRONG_PICTURE
from ledsink_tools.check.excerpts import excerpts_around
from ledsink_tools.check.output.notes import notes_on
from ledsink_tools.check.output.page_pictures import pictures
from ledsink_tools.check.output.page_plots import plots
from ledsink_tools.check.output.proof import proof_table
from ledsink_tools.check.output.text import (
    event_tables,
    facts,
    rules_table,
    status_of,
    summary_lines,
    verdict_line,
)
from ledsink_tools.check.result import Result
from ledsink_tools.check.volts.probes import waves_by_label
from ledsink_tools.output import Table

MOST_FRAMES, MOST_LEDS = 128, 16_384
_STYLE = """
:root { color-scheme: light dark; --pass: #1a7f37; --fail: #d1242f; --doubt: #b07500 }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 66rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem } h2 { font-size: 1.15rem; margin-top: 2rem } h3 { font-size: 1rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .2rem 1rem .2rem 0; border-bottom: 1px solid #8885 }
td:first-child { white-space: nowrap }
.wide { overflow-x: auto } .facts td { overflow-wrap: anywhere }
.pass { color: var(--pass) } .fail { color: var(--fail) }
.undecided, .warning { color: var(--doubt) }
svg text { font: 12px ui-monospace, monospace; fill: currentColor }
.wave { fill: none; stroke: currentColor; stroke-width: 1.5 } .unknown { fill: #d1242f55 }
.mark { fill: currentColor; fill-opacity: .25; stroke: currentColor }
.panel { width: min(100%, 40rem); image-rendering: pixelated; background: #000 }
.trio { display: flex; flex-wrap: wrap; gap: 1rem } figure { flex: 1 1 18rem; margin: 0 }
.threshold { stroke: var(--doubt); stroke-dasharray: 5 4 } .rail { stroke: #8885 }
.bar { fill: currentColor } .on { fill: #f0342c } .off { fill: #8883 } .x { fill: #3b82f6 }
"""


def page(result: Result) -> str:
    records, channels = result.report.records, result.options.timing.part.channels
    rows = (f"<tr><th>{name}<td>{escape(text)}" for name, text in facts(result).items())
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>ledsink check: {escape(result.capture.shown_path.name)}</title>",
        f"<style>{_STYLE}</style>",
        f'<h1 class="{result.verdict}">{escape(verdict_line(result))}</h1>',
        f'<table class="facts">{"".join(rows)}</table>',
        _table(proof_table(result.proof)) if result.proof else "",
        _notes([*summary_lines(result), *notes_on(result)]),
        _table(rules_table(result), bars=[_margin_bar(record) for record in records]),
    ]
    if (result.report.is_panel or result.comparison) and result.shows_light:
        parts.insert(-1, pictures(result))
    pins, waves = result.columns.labels(), waves_by_label(result.capture, result.columns)
    placeless = ("cascade-hold", WRONG_PICTURE)  # no one instant of the waveform shows these
    offenders = [(r, r.first) for r in records if r.first and r.rule not in placeless]
    offenders.sort(key=lambda pair: ("FAIL", "undecided", "warning").index(status_of(pair[0])))
    if offenders:
        excerpts = excerpts_around(result.chunks(), (first.time_ps for _, first in offenders))
        parts.append("<h2>The first of each finding</h2>")
        for record, first in offenders:
            status = status_of(record).lower()
            meaning = ALL_RULES[record.rule].meaning
            parts.append(
                f'<h3 class="{status}">{record.rule} at {moment(first.time_ps)}: {meaning}</h3>'
            )
            excerpt, thresholds = excerpts[first.time_ps], result.capture.thresholds
            parts.append(plots(first, status, excerpt, pins, waves, thresholds))
    if result.traffic.frames and result.report.lanes == 1:
        parts.append(_picture(result.traffic.frames, result.report.width, channels))
    parts += [_table(table) for table in event_tables(result)]
    return "\n".join(parts) + "\n"


def _notes(notes: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(note)}' for note in notes)}</ul>" if notes else ""


def _table(table: Table, bars: Sequence[str] = ()) -> str:
    def cell(text: str) -> str:
        style = (
            f' class="{text.lower()}"' if text in ("pass", "FAIL", "undecided", "warning") else ""
        )
        return f"<td{style}>" + re.sub(r"(?<=\d) (?=[a-z])", "&nbsp;", escape(text))

    head = "".join(f"<th>{escape(heading)}" for heading in table.headings)
    rows = ["<tr>" + "".join(map(cell, row)) for row in table.rows]
    if bars:
        head += "<th>worst against limit"
        rows = [f"{row}<td>{bar}" for row, bar in zip(rows, bars, strict=True)]
    body = f'<div class="wide"><table><tr>{head}{"".join(rows)}</table></div>'
    return f"<h2>{escape(table.title)}</h2>{body}{_notes(table.notes)}"


def _margin_bar(record: Record) -> str:
    """A bar for the worst time, with a tick at the limit.

    It is cut off at three times the limit.
    """
    if record.worst is None:
        return ""
    length = min(120, 40 * record.worst.measured / max(1, record.worst.limit))
    bar = f'<rect class="bar {status_of(record).lower()}" y="3" width="{length:.0f}" height="8"/>'
    return f'<svg width="120" height="14">{bar}<path class="wave" d="M40 0v14"/></svg>'


def _picture(frames: Sequence[Frame], width: int, channels: int) -> str:
    shown = frames[: max(1, min(MOST_FRAMES, MOST_LEDS // width))]
    parts = []
    for row, frame in enumerate(shown):
        y = 14 * row + 8
        parts.append(f'<text x="130" y="{y + 4}" text-anchor="end">{moment(frame.time_ps)}</text>')
        for column, digit in enumerate(frame.word.binary(width)):
            kind = {"1": "on", "0": "off"}.get(digit, "x")
            cx = 146 + 12 * column + 8 * (column // channels)
            parts.append(f'<circle class="{kind}" cx="{cx}" cy="{y}" r="5"/>')
    size = f'width="{150 + 12 * width + 8 * (width // channels)}" height="{14 * len(shown) + 4}"'
    return (
        f"<h2>Latched LEDs</h2><p>The first {len(shown):,} of {len(frames):,} frames. The farthest "
        f"chip's OUT{channels - 1} is on the left. Red is on, and blue is unknown.</p>"
        f'<div class="wide"><svg {size} role="img" aria-label="frames">{"".join(parts)}</svg></div>'
    )
