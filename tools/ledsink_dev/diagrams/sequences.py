"""The pin sequences of the manual's timing diagrams, and what the reference model makes of them."""

from typing import NamedTuple, cast

from ledsink import load_part
from ledsink.bits import Bits
from ledsink.chip.reference import ReferenceModel
from ledsink.events import Level, Pins
from ledsink.parts.timing import timing_of
from ledsink.rules.findings import Finding

STEP_PS = 500_000  # half a cycle at 1 MHz
FAULTY_CHANNEL = 5


class Phase(NamedTuple):
    """A stretch of a diagram. Each pin has a level for each step."""

    name: str
    clk: str
    sdi: str
    le: str
    oe_n: str


class Diagram(NamedTuple):
    title: str
    part: str
    before: tuple[Phase, ...]  # from power-up; these are played, but not drawn
    phases: tuple[Phase, ...]
    # Each is a field of `Step`, or a row of arrows: rules, and the step at which each arrow ends.
    rows: tuple[str | dict[str, int], ...]
    first_result: int = 0  # the edge after which the last channel's result is said to be on SDO


class Step(NamedTuple):
    """The level or the label of each row. An empty label draws nothing."""

    clk: str
    sdi: str
    le: str
    oe_n: str
    sdo: str
    leds: str
    mode: str
    phase: str
    edge: str
    result: str


def _clocked(name: str, sdi: str = "", le: str = "", oe_n: str = "") -> Phase:
    """From a level for each edge. The pins change as CLK falls, and idle if they are not given."""
    edges = len(sdi or oe_n)
    pins = (sdi or "0" * edges, le or "0" * edges, oe_n or "1" * edges)
    return Phase(name, "01" * edges, *("".join(2 * level for level in pin) for pin in pins))


def _latch(sdi: str) -> Phase:
    return Phase("latch", "000", sdi * 3, "010", "111")


_PAUSE = Phase("", "0000", "0000", "0000", "1111")
_CLEAR_16 = (_PAUSE, _clocked("", "0" * 16), _latch("0"))
_CLEAR_8 = (_PAUSE, _clocked("", "0" * 8), _latch("0"))
_ENTRY_KEY = _clocked("entry key", oe_n="10111", le="00010")
_EXIT_KEY = _clocked("exit key", oe_n="10111", le="00000")
_WINDOW = _clocked("window", oe_n="000")
_ST_ENTRY = (_ENTRY_KEY, _clocked("test pattern", "1" * 16), _latch("1"))
_TI_ENTRY = (_clocked("test pattern", "1" * 8), _latch("1"), _ENTRY_KEY)
_ENTRY_ROWS = ("phase", "edge", "clk", "sdi", "le", "oe_n", "mode")
_READ_OUT_ROWS = ("phase", "edge", "clk", "le", "oe_n", "sdo", "result", "mode")

DIAGRAMS = {
    "frame": Diagram(
        "A frame of A5C3 on one chip",
        "stp16dp05",
        _CLEAR_16,
        (
            _clocked("shift, OUT15's bit first", f"{0xA5C3:016b}"),
            _latch("1"),
            Phase("display", "000000", "111111", "000000", "000011"),
        ),
        ("phase", "edge", "clk", "sdi", "le", "oe_n", "leds"),
    ),
    "limits": Diagram(
        "The last two bits of a frame, its latch pulse, and the first bit of the next frame",
        "stp16dp05",
        (*_CLEAR_16, _clocked("", "0" * 14)),
        (
            Phase(
                "",
                clk="000011001100000001100",
                sdi="011111000000000000000",
                le="000000000001110000000",
                oe_n="111111111111111000001",
            ),
        ),
        (
            "sdi",
            {"sdi-setup": 4, "sdi-hold": 6},
            "clk",
            {"clk-high": 6, "clk-low": 8},
            {"clk-period": 8, "le-fall": 14},
            {"le-setup": 11, "le-width": 14, "le-hold": 17},
            "le",
            "oe_n",
            {"oe-width": 20},
        ),
    ),
    "st-entry": Diagram(
        "STP16DP05: enter detection mode, then latch all ones",
        "stp16dp05",
        _CLEAR_16,
        _ST_ENTRY,
        _ENTRY_ROWS,
    ),
    "st-read-out": Diagram(
        f"STP16DP05: detect, read the result and leave. The LED on OUT{FAULTY_CHANNEL} is open.",
        "stp16dp05",
        (*_CLEAR_16, *_ST_ENTRY),
        (
            _WINDOW,
            _clocked("read-out, whose first edge is the holding edge", "0" * 16),
            _EXIT_KEY,
            _PAUSE,
        ),
        _READ_OUT_ROWS,
        first_result=4,
    ),
    "ti-entry": Diagram(
        "TLC5916: latch all ones, then enter Special Mode",
        "tlc5916",
        _CLEAR_8,
        (*_TI_ENTRY, _PAUSE),
        _ENTRY_ROWS,
    ),
    "ti-read-out": Diagram(
        f"TLC5916: detect, read the result and leave. The LED on OUT{FAULTY_CHANNEL} is open.",
        "tlc5916",
        (*_CLEAR_8, *_TI_ENTRY),
        (_WINDOW, _clocked("read-out", "0" * 7), _EXIT_KEY, _PAUSE),
        _READ_OUT_ROWS,
        first_result=3,
    ),
}


def play(diagram: Diagram, faulty: int = FAULTY_CHANNEL) -> tuple[list[Step], list[Finding]]:
    """The steps to draw, and the findings of the whole sequence."""
    part = load_part(diagram.part)
    model = ReferenceModel(timing_of(part, 5.0, "typ"), delays=False)
    steps: list[Step] = []
    findings: list[Finding] = []
    hidden = sum(len(phase.clk) for phase in diagram.before)
    drawn_edges = 0
    for phase in (*diagram.before, *diagram.phases):
        edges = 0
        for clk, sdi, le, oe_n in zip(phase.clk, phase.sdi, phase.le, phase.oe_n, strict=True):
            pins = Pins(
                cast(Level, clk),
                sdi,
                cast(Level, le),
                cast(Level, oe_n),
                led_fault=Bits(1 << faulty),
            )
            events = model.step(len(steps) * STEP_PS, pins)
            findings += [event for event in events if isinstance(event, Finding)]
            is_edge = clk == "1" and steps[-1].clk == "0"
            edges += is_edge
            drawn_edges += is_edge and len(steps) >= hidden
            channel = part.channels - 1 - (drawn_edges - diagram.first_result)
            lit = ~model.out_n.ones & ((1 << part.channels) - 1)
            detection = "Special Mode" if part.special_mode else "detection"
            step = Step(
                clk,
                sdi,
                le,
                oe_n,
                sdo=model.sdo,
                leds=f"{lit:04X}" if lit else "dark",
                mode=detection if model.detecting else "normal",
                phase=phase.name,
                edge=str(edges + (clk == "0")) if "1" in phase.clk else "",
                result=str(channel) if 0 <= channel < part.channels else "",
            )
            steps.append(step)
    return steps[hidden:], findings
