"""Tables of logic levels or volts, as analysers, oscilloscopes and spreadsheets save them."""

from ledsink_tools.recordings.capture import Capture


def open_if_own(file: Capture) -> Capture | None:
    """Any text may be a table, so this reader is asked last."""
    text = file.head_text.rstrip("\0")  # a file that was cut off may end in zeros
    if not text or "\0" in text:
        return None
    from ledsink_tools.recordings.csv.reader import CsvCapture

    return CsvCapture(file)
