"""Generates the Verilog model's table of parts from the part files."""

from collections.abc import Iterator, Sequence

from ledsink.parts.part import DELAY_PATHS, Part, Span
from ledsink.parts.timing import period_ps, to_ps

_HEADER = """\
// verilog_syntax: parse-as-module-body
// The datasheets' figures for PART. Generated from the part files by `make tables`.
// No module needs every figure, and PART is compared with names of other lengths.
// verilator lint_save
// verilator lint_off UNUSEDPARAM
// verilator lint_off WIDTH
"""
_FOOTER = "// verilator lint_restore\n"
_PULLS = {"up": "1'b1", "down": "1'b0", "none": "1'bx"}
_TIME, _SYMBOL, _ROW, _BIT = "[63:0]", "[159:0]", "[191:0]", "[0:0]"


def verilog_string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("`", "\\140") + '"'


def part_table(parts: Sequence[Part]) -> str:
    """One localparam for each field, chosen by PART."""
    ids = [f"PART == {verilog_string(part.id)} ? {i} :" for i, part in enumerate(parts)]
    lines = [
        _HEADER,
        f"localparam PART_LIST = {verilog_string(', '.join(part.id for part in parts))};",
        "localparam integer PART_INDEX =\n    " + "\n    ".join([*ids, "-1;"]),
    ]
    for column in zip(*map(_fields, parts), strict=True):
        kind, name, _ = column[0]
        values = [value for _, _, value in column]
        choices = [f"PART_INDEX == {i} ? {value} :" for i, value in enumerate(values[:-1])]
        lines.append(
            f"localparam {kind} {name} =\n    " + "\n    ".join([*choices, values[-1]]) + ";"
        )
    return "\n".join([*lines, _FOOTER])


def _fields(part: Part) -> Iterator[tuple[str, str, str]]:
    features, detection, limits = part.features, part.detection, part.limits
    for name, number in {
        "VDD_MIN_MV": round(part.supply.min_v * 1000),
        "VDD_MAX_MV": round(part.supply.max_v * 1000),
        "POWERS_UP_UNKNOWN": features.power_up == "unknown",
        "HAS_AUTO_SHUTDOWN": features.auto_shutdown,
        "HAS_DETECTION": detection is not None,
        "HAS_HOLDING_EDGE": detection is not None and detection.holding_edge,
    }.items():
        yield "integer", name, str(int(number))
    yield _BIT, "OE_PULL", _PULLS[features.oe_pull]
    yield _BIT, "LE_PULL", _PULLS[features.le_pull]
    yield _BIT, "OE_PULSE_LEVEL", "1'b1" if features.oe_pulse == "high" else "1'b0"
    yield _TIME, "DETECT_PS", str(to_ps(detection.min_ns) if detection else 0)
    yield _TIME, "DETECT_EDGES", str(detection.min_edges if detection else 0)
    for name, limit in limits.times().items():
        yield _TIME, f"{name.upper()}_PS", str(to_ps(limit.min_ns) if limit else 0)
        yield _SYMBOL, f"{name.upper()}_SYMBOL", verilog_string(limit.symbol if limit else "none")
    for name, clock in (("CLK_PERIOD", limits.clock), ("CASCADE_CLOCK", limits.cascade_clock)):
        yield _TIME, f"{name}_PS", str(period_ps(clock.max_mhz) if clock else 0)
        yield _SYMBOL, f"{name}_SYMBOL", verilog_string(clock.symbol if clock else "none")
    for path in DELAY_PATHS:
        row = part.delay(path)
        name = path.upper().replace("-", "_")
        yield _ROW, f"{name}_ROW", f"{{{_span(row.at_3v3)}, {_span(row.at_5v)}}}"


def _span(span: Span | None) -> str:
    if span is None:
        return "96'd0"
    return ", ".join(f"32'd{to_ps(ns or 0)}" for ns in (span.min_ns, span.typ_ns, span.max_ns))
