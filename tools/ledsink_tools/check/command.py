"""`ledsink check`"""

import gc
import sys
import time
from argparse import Namespace
from collections.abc import Sequence

from ledsink_tools.check.options import options_of
from ledsink_tools.check.output.json_report import as_json
from ledsink_tools.check.output.text import print_result
from ledsink_tools.check.replay import replay
from ledsink_tools.check.volts.levels import thresholds_of
from ledsink_tools.check.wiring.pins import find_wiring
from ledsink_tools.check.wiring.spare import moving_in
from ledsink_tools.check.wiring.usual_pins import FLAGS
from ledsink_tools.output import draft_of, write_file
from ledsink_tools.recordings import open_captures
from ledsink_tools.recordings.capture import Signal, Tap

PROGRESS_SECONDS = 2


class _Progress:
    def __init__(self) -> None:
        self._shown = time.monotonic()

    def __call__(self, text: str) -> None:
        if time.monotonic() - self._shown > PROGRESS_SECONDS:
            self._shown = time.monotonic()
            print(text, file=sys.stderr)


def run(args: Namespace) -> int:
    # A long recording makes millions of frames and no cycles, which collecting would only rescan.
    gc.disable()
    try:
        return _check(args)
    finally:
        gc.enable()


def _check(args: Namespace) -> int:
    options = options_of(args)
    capture = open_captures(args.files, args.sample_rate)
    given = {role: getattr(args, flag[2:]) for role, flag in FLAGS.items()}

    def find_moving(clk: Tap, signals: Sequence[Signal]) -> list[Signal]:
        second = open_captures(args.files, args.sample_rate)
        second.thresholds = thresholds_of(options.timing)
        return moving_in(second, clk, signals)

    wiring = find_wiring(capture, given, args.rows, find_moving)
    if args.png and (missing := wiring.missing_for_light):
        pins, flags = " and ".join(missing), " and ".join(f"--{pin.lower()}" for pin in missing)
        raise capture.refuse(f"--png needs {pins}, to tell what is lit: choose with {flags}")
    capture.progress = _Progress()
    result = replay(capture, wiring, options)
    # Their libraries take longer to load than a short check does to run.
    if args.png:
        from ledsink.report.picture import png_of

        with draft_of(args.png) as draft:
            draft.write_bytes(png_of(result.lit_ps))
    if args.html:
        from ledsink_tools.check.output.page import page

        write_file(args.html, page(result))
    if args.waves:
        from ledsink_tools.check.output.waves import write_waves

        write_waves(args.waves, result)
    if args.json:
        print(as_json(result))
    else:
        print_result(result)
    return 1 if result.verdict == "fail" else 0
