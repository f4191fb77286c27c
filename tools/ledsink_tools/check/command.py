"""`ledsink check`"""

import gc
from argparse import Namespace
from collections.abc import Sequence

from ledsink_tools.check.options import options_of, row_code_of
from ledsink_tools.check.output.deliver import deliver, require_pins_for
from ledsink_tools.check.replay import replay
from ledsink_tools.check.volts.levels import thresholds_of
from ledsink_tools.check.wiring.pins import find_wiring
from ledsink_tools.check.wiring.spare import moving_in
from ledsink_tools.check.wiring.usual_pins import FLAGS
from ledsink_tools.output import Progress
from ledsink_tools.recordings import open_captures
from ledsink_tools.recordings.capture import Signal, Tap


def run(args: Namespace) -> int:
    # A long recording makes millions of objects but no cycles, so garbage collection wastes time.
    gc.disable()
    try:
        return _check(args)
    finally:
        gc.enable()


def _check(args: Namespace) -> int:
    options = options_of(args, dict.fromkeys(args.files, "the recording"))
    capture = open_captures(args.files, args.sample_rate)
    given = {role: getattr(args, flag[2:]) for role, flag in FLAGS.items()}

    def find_moving(clk: Tap, signals: Sequence[Signal]) -> list[Signal]:
        second = open_captures(args.files, args.sample_rate)
        second.thresholds = thresholds_of(options.timing)
        return moving_in(second, clk, signals)

    wiring = find_wiring(capture, given, args.rows, find_moving, row_code_of(args))
    require_pins_for(args, wiring, capture.refuse)
    capture.progress = Progress()
    return deliver(replay(capture, wiring, options), args)
