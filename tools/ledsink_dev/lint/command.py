"""`make lint`'s part for the Verilog that goes into users' projects: exports and examples."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ledsink.parts.files import builtin_parts, load_part
from ledsink.parts.part import Part
from ledsink_dev.lint.linters import Design, slang, verilator
from ledsink_tools.hdl.command import MODULES, export
from ledsink_tools.hdl.part_table import verilog_string
from ledsink_tools.output import write_file

RESULTS = Path("build/lint")
EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
# Between them, these switch on every optional branch and width.
MODEL_OPTIONS = {
    "CORNER": '"max"',
    "STOP_ON_ERROR": 1,
    "VIOLATION_X": 1,
    "MAX_MESSAGES": 5,
    "WAIVE": '"oe-width,frame-length"',
    "STRICT": 1,
    "SKEW_PS": 4000,
}
PANEL_SHAPES: tuple[dict[str, object], ...] = (
    {},
    {"LANES": 6, "ROW_LINES": 4, "CHIPS": 2, "SKEW_PS": 4000, "STRICT": 1},
    {"LANES": 64, "PART": '"stp16dpp05"'},
    {"ROW_LINES": 64, "PART": '"a6282"'},
    {"LANES": 3, "PART": '"tlc5916"'},
    {"LANES": 2, "PART": '"icn2037"'},
)
CONTROLLER_OPTIONS = {"CLK_HZ": 12_000_000, "BOARD_SKEW_PS": 2000}
MONITOR_OPTIONS = {"CLK_HZ": 12_000_000, "SKEW_PS": 2000, "LANES": 6, "ROW_LINES": 4}


def run(args: Namespace) -> int:
    runs = failures = 0
    for title, complaints in _verdicts():
        runs += 1
        if complaints:
            failures += 1
            print(f"FAIL {title}\n{complaints}")
    print(f"slang and Verilator: {runs - failures} of {runs} runs are clean")
    return 1 if failures else 0


def _verdicts() -> Iterator[tuple[str, str]]:
    for design in _designs():
        settings = (f"{name}={value}" for name, value in design.parameters.items())
        title = " ".join([design.top, *settings])
        yield f"slang: {title}", slang(design)
        yield f"Verilator: {title}", verilator(design)
        if design.top == "ledsink_model" and not design.parameters:
            complaints = verilator(design, "--default-language", "1364-2005")
            yield f"Verilator, as Verilog-2005: {title}", complaints


def _structure(part: Part) -> tuple[object, ...]:
    """A part's features. Parts with the same ones differ only in numbers, so one is linted."""
    limits = tuple(name for name, limit in part.limits.times().items() if limit)
    return part.channels, part.features, bool(part.detection), bool(part.special_mode), limits


def _designs() -> Iterator[Design]:
    own = [load_part(path) for path in sorted(EXAMPLES.glob("*.toml"))]
    exports = {module: RESULTS / f"{module}.v" for module in MODULES}
    for module, path in exports.items():
        write_file(path, export(module, [load_part("stp16dp05"), *own]))
        yield Design(f"ledsink_{module}", [path], {})

    for part in {_structure(part): part for part in (*builtin_parts(), *own)}.values():
        vdd_mv = round(part.supply.min_v * 1000)
        chain = {"PART": verilog_string(part.id), "CHIPS": 3, "VDD_MV": vdd_mv}
        yield Design("ledsink_model", [exports["model"]], {**chain, **MODEL_OPTIONS})
        yield Design("ledsink_controller", [exports["controller"]], {**chain, **CONTROLLER_OPTIONS})
        yield Design("ledsink_monitor", [exports["monitor"]], {**chain, **MONITOR_OPTIONS})
    for shape in PANEL_SHAPES:
        yield Design("ledsink_panel", [exports["model"]], shape)
    # With every export, for they must also compile together.
    examples = sorted(EXAMPLES.glob("*.v"))
    for bench in sorted(EXAMPLES.glob("*_tb.v")):
        yield Design(bench.stem, [*exports.values(), *examples], {})
