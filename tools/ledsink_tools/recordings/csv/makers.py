"""What is particular to each maker's CSV export."""

import re
from typing import NamedTuple


class Maker(NamedTuple):
    name: str = ""  # for the report
    sign: str = ""  # a pattern in the file's first lines, as if they had commas and no quotes
    is_oscilloscope: bool = False  # it saves every sample, and a column with no unit may be volts
    renames: tuple[tuple[str, str], ...] = ()  # a pattern for a heading, and its usual spelling
    names_row: str = ""  # the first cell of the row that names the columns, if no heading does
    labels_row: str = ""  # the first cell of the row with the user's own names
    units_row: str = ""
    may_count: bool = False  # times that go up by 1 count samples, whatever their unit
    window_column: str = ""  # it goes back to 0 where another recording starts
    headless_unit: str = ""  # no row names its columns: they are seconds, then channels in this
    settings_columns: int = 0  # columns of settings before each channel's time and volts
    order_column: str = ""  # it counts the samples, and the times beside it may run backwards


_IN_SECONDS = (("x-axis|time", "Time [s]"),)
SIGROK = Maker(sign="sigrok")
MAKERS = (
    SIGROK,
    Maker(sign="Sample in Window", window_column="Sample in Window"),  # Vivado's ILA
    Maker("SignalTap or GAO", "(^|,)time unit", may_count=True),
    Maker("Keysight", r"(^|,)x-axis(,|$)", is_oscilloscope=True, renames=_IN_SECONDS),
    Maker("Rigol", r",Start,Increment\b|tInc *=", is_oscilloscope=True),
    Maker(
        "Tektronix",
        r"^Record.?Length,([^,\n]*,){2,}-?[\d.][^,\n]*,-?[\d.]",
        is_oscilloscope=True,
        names_row="Source",
        units_row="Vertical Units",
        settings_columns=3,
    ),
    Maker(
        "Rohde & Schwarz",
        r"(^|,)in s(,|$)",
        is_oscilloscope=True,
        renames=(("in s", "Time [s]"), (r"(.+) in (.?[VAW])", r"\1 (\2)")),
    ),
    Maker("Hantek", r"#voltbase=\d+\(uV\)", is_oscilloscope=True, headless_unit="mV"),
    Maker("Hantek", r"#voltbase=\d+\(mv/100\)", is_oscilloscope=True, headless_unit="V"),
    Maker(
        "OWON",
        r"(^|,)#,Time ?\(.?s\),CH\d|V\),Time ?\(.?s\),#",
        is_oscilloscope=True,
        order_column="#",
    ),
    Maker("Siglent", r"^Source,[\s\S]*^Second,", is_oscilloscope=True, names_row="Source"),
    Maker(
        "Tektronix",
        r"^(Model|Waveform Type),[\s\S]*\bTIME\b",
        is_oscilloscope=True,
        labels_row="Label",
        units_row="Vertical Units",
        renames=_IN_SECONDS,
    ),
    Maker("PicoScope", r"^\(.?s\),\(.?V\)", is_oscilloscope=True),
    Maker(sign="WaveForms", renames=(("Data", "Data[dec]"),)),  # Digilent
)
_LETTERS_SEARCHED = 1 << 18


def maker_of(head: list[str]) -> Maker:
    text = re.sub(r" ?[;\t,|] *", ",", "".join(head)[:_LETTERS_SEARCHED].replace('"', ""))
    return next((maker for maker in MAKERS if re.search(f"(?im){maker.sign}", text)), Maker())
