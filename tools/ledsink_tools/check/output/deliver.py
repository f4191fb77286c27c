"""Writes what the flags ask for, and gives the exit status."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from ledsink.errors import LedSinkError
from ledsink.text import in_words
from ledsink_tools.check.output.json_report import as_json
from ledsink_tools.check.output.text import print_result
from ledsink_tools.check.result import Result
from ledsink_tools.check.wiring.pins import Wiring
from ledsink_tools.output import write_file


def require_pins_for(
    args: Namespace, wiring: Wiring, refuse: Callable[[str], LedSinkError]
) -> None:
    flag = "--png" if args.png else "--expect" if args.expect else None
    if flag and (missing := wiring.missing_for_light):
        pins, flags = in_words(missing), in_words(f"--{pin.lower()}" for pin in missing)
        raise refuse(f"{flag} needs {pins} to tell what is lit: choose with {flags}")


def deliver(result: Result, args: Namespace, design_dump: Path | None = None) -> int:
    # Their libraries take longer to load than a short check does to run.
    if args.png:
        from ledsink.report.images import write_png

        write_png(args.png, result.report.view(result.traffic.end_ps).picture())
    if args.html:
        from ledsink_tools.check.output.page import page

        write_file(args.html, page(result))
    if args.waves:
        from ledsink_tools.check.output.waves import write_waves

        write_waves(args.waves, result, design_dump)
    if args.json:
        print(as_json(result))
    else:
        print_result(result)
    return 1 if result.verdict == "fail" else 0
