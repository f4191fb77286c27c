"""Generates the Verilog model's tables of parts from the part files."""

from collections.abc import Callable, Iterator, Sequence

from ledsink.parts.part import DELAY_PATHS, MaxClock, MinTime, Part, Span, SpecialMode
from ledsink.parts.timing import period_ps, to_ps

_HEADER = """\
// verilog_syntax: parse-as-module-body
// {what}. Generated from the part files by `make tables`.
// No module needs every figure, and PART is compared with names of other lengths.
// verilator lint_save
// verilator lint_off UNUSEDPARAM
// verilator lint_off WIDTH
"""
_FOOTER = "// verilator lint_restore\n"
_PULLS = {"up": "1'b1", "down": "1'b0", "none": "1'bx"}
_TIME, _SYMBOL, _ROW, _BIT = "[63:0]", "[159:0]", "[191:0]", "[0:0]"
_LINE_LENGTH = 100


def verilog_string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("`", "\\140") + '"'


def part_table(parts: Sequence[Part]) -> str:
    """One localparam for each field, chosen by PART and VDD_MV."""
    ids = [f"PART == {verilog_string(part.id)} ? {i} :" for i, part in enumerate(parts)]
    names = [verilog_string(f"{part.id}, ") + "," for part in parts[:-1]]
    lines = [
        _HEADER.format(what="The figures for PART at VDD_MV"),
        _wrapped(["localparam PART_LIST = {", *names, verilog_string(parts[-1].id), "};"]),
        _wrapped(["localparam integer PART_INDEX =", *ids, "-1;"]),
        "// Parts that share a value share a mask of their bits. A limit that is absent is 0.",
        f"localparam [{len(parts) - 1}:0] PART_BIT = {len(parts)}'d1 << PART_INDEX;",
    ]
    for column in zip(*map(_fields, parts), strict=True):
        kind, name, _ = column[0]
        choices = _choices([value for _, _, value in column])
        lines.append(_wrapped([f"localparam {kind} {name} =", *choices]))
    return "\n".join([*lines, _FOOTER])


def channel_table(parts: Sequence[Part]) -> str:
    """CHANNELS alone, for the modules that need nothing else of the part table."""
    narrow = [f"PART == {verilog_string(p.id)} ? {p.channels} :" for p in parts if p.channels != 16]
    lines = [
        _HEADER.format(what="The channels of one PART"),
        _wrapped(["localparam integer CHANNELS =", *narrow, "16;"]),
    ]
    return "\n".join([*lines, _FOOTER])


TABLES: dict[str, Callable[[Sequence[Part]], str]] = {
    "rtl/ledsink_parts.vh": part_table,
    "sim/model/ledsink_channels.vh": channel_table,
}


def _choices(values: Sequence[str]) -> list[str]:
    """The commonest value comes last, and so also serves an unknown PART."""
    masks = dict.fromkeys(values, 0)
    for index, value in enumerate(values):
        masks[value] |= 1 << index
    commonest = max(masks, key=values.count)
    del masks[commonest]
    others = [f"PART_BIT & {len(values)}'h{mask:x} ? {value} :" for value, mask in masks.items()]
    return [*others, f"{commonest};"]


def _wrapped(pieces: Sequence[str]) -> str:
    lines = [pieces[0]]
    for piece in pieces[1:]:
        if len(lines[-1]) + len(piece) < _LINE_LENGTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(f"    {piece}")
    return "\n".join(lines)


def _fields(part: Part) -> Iterator[tuple[str, str, str]]:
    features, detection, limits = part.features, part.detection, part.limits
    for name, number in {
        "CHANNELS": part.channels,
        "VDD_MIN_MV": round(part.supply.min_v * 1000),
        "VDD_MAX_MV": round(part.supply.max_v * 1000),
        "POWERS_UP_UNKNOWN": features.power_up == "unknown",
        "HAS_AUTO_SHUTDOWN": features.auto_shutdown,
        "HAS_DETECTION": detection is not None,
        "HAS_HOLDING_EDGE": detection is not None and detection.holding_edge,
        "HAS_SPECIAL_MODE": part.special_mode is not None,
        "HAS_SDI_HOLD": limits.sdi_hold is not None,  # the one limit that may be given as 0
        "LACKS_A_USUAL_LIMIT": bool(limits.missing()),
    }.items():
        yield "integer", name, str(int(number))
    yield _BIT, "OE_PULL", _PULLS[features.oe_pull]
    yield _BIT, "LE_PULL", _PULLS[features.le_pull]
    yield _BIT, "OE_PULSE_LEVEL", "1'b1" if features.oe_pulse == "high" else "1'b0"
    yield _TIME, "DETECT_PS", str(to_ps(detection.min_ns) if detection else 0)
    yield _TIME, "DETECT_EDGES", str(detection.min_edges if detection else 0)
    special = part.special_mode
    key_times = special.times() if special else dict.fromkeys(SpecialMode.__struct_fields__)
    clocks = {"clk_period": limits.clock, "cascade_clock": limits.cascade_clock}
    for name, limit in {**limits.times(), **key_times, **clocks}.items():
        yield _TIME, f"{name.upper()}_PS", _limit(limit) if limit else "0"
        yield _SYMBOL, f"{name.upper()}_SYMBOL", verilog_string(limit.symbol if limit else "none")
    first_with_figures: dict[str, str] = {}
    for path in DELAY_PATHS:
        row = part.delay(path)
        name = f"{path.upper().replace('-', '_')}_ROW"
        figures = f"{{{_span(row.at_3v3)}, {_span(row.at_5v)}}}"
        yield _ROW, name, first_with_figures.get(figures, figures)
        first_with_figures.setdefault(figures, name)


def _limit(limit: MinTime | MaxClock) -> str:
    in_ps = to_ps if isinstance(limit, MinTime) else period_ps
    lower = in_ps(limit.at(0))
    if limit.from_supply is None:
        return str(lower)
    from_mv = round(limit.from_supply.vdd_v * 1000)
    return f"(VDD_MV < {from_mv} ? {lower} : {in_ps(limit.at(from_mv))})"


def _span(span: Span | None) -> str:
    if span is None:
        return "96'd0"
    return ", ".join(f"32'd{to_ps(ns or 0)}" for ns in (span.min_ns, span.typ_ns, span.max_ns))
