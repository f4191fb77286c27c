"""`ledsink check`"""

import sys
import time
from argparse import Namespace

import msgspec

from ledsink.errors import LedSinkError
from ledsink.parts.files import load_part
from ledsink.parts.timing import check_chips, timing_of
from ledsink.text import printable
from ledsink_tools.check.page import page
from ledsink_tools.check.pins import FLAGS, find_pins
from ledsink_tools.check.replay import Options, Replay
from ledsink_tools.check.summary import Summary, moment
from ledsink_tools.output import write_file
from ledsink_tools.recordings import open_capture
from ledsink_tools.recordings.capture import MAX_PS

PROGRESS_SECONDS = 2


class _Progress:
    def __init__(self) -> None:
        self._shown = time.monotonic()

    def __call__(self, text: str) -> None:
        if time.monotonic() - self._shown > PROGRESS_SECONDS:
            self._shown = time.monotonic()
            print(text, file=sys.stderr)


def run(args: Namespace) -> int:
    options = _options(args)
    capture = open_capture(args.file, args.sample_rate)
    taps = find_pins(capture, {role: getattr(args, flag[2:]) for role, flag in FLAGS.items()})
    replay = Replay(capture, taps, options)

    capture.progress = progress = _Progress()
    for _ in replay.run():
        progress(f"checked {replay.edges:,} edges, up to {moment(replay.end_ps)}")
    if not replay.edges:
        cut = " between --from and --to" * (args.start is not None or args.to is not None)
        raise capture.refuse(f"{taps['clk']} has no rising edge{cut}, so there is nothing to check")

    for role in replay.never_known:
        raise capture.refuse(f"{taps[role]} is X from start to end: is it right for {FLAGS[role]}?")

    summary = Summary(replay, args.strict)
    if args.html:
        write_file(args.html, page(summary))
    if args.json:
        print(msgspec.json.format(msgspec.json.encode(summary.as_json())).decode())
    else:
        _print(summary)
    return 1 if summary.verdict == "fail" else 0


def _options(args: Namespace) -> Options:
    start, end = (None if s is None else round(s * 1e12) for s in (args.start, args.to))
    if any(ps is not None and abs(ps) >= MAX_PS for ps in (start, end)):
        raise LedSinkError("--from and --to must lie within 50 days: write them like 1.5ms")
    if start is not None and end is not None and start >= end:
        raise LedSinkError("--from must come before --to")
    if args.sample_rate is not None and args.sample_rate <= 0:
        raise LedSinkError("--sample-rate must be more than 0")
    if args.html and args.html.resolve() == args.file.resolve():
        raise LedSinkError("--html would overwrite the recording: choose another name")
    timing = timing_of(load_part(args.part), args.vdd)
    return Options(
        timing, check_chips(args.chips), start, end, args.sdi_at_edge == "new", args.sdo is None
    )


def _print(summary: Summary) -> None:
    for name, text in summary.facts().items():
        print(f"{name + ':':11}{printable(text)}")
    print()
    for table in (summary.rules_table(), *summary.tables()):
        table.print()
    for note in summary.notes:
        print(f"note: {note}")
    print(f"verdict: {summary.verdict_line()}")
