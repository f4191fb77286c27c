"""Tables of logic levels or volts, as analysers, oscilloscopes and spreadsheets save them."""

from ledsink_tools.recordings.capture import Capture


def open_if_own(file: Capture) -> Capture | None:
    """Any text may be a table, so this reader is asked last."""
    text = file.head_text.rstrip("\0")  # a file that was cut off may end in zeros
    if not text or "\0" in text:
        before = text.partition("\0")[0]
        if "\n" in before and "\ufffd" not in before and "".join(before.split()).isprintable():
            line = before.count("\n") + 1
            raise file.refuse(f"line {line} holds a NUL byte, so it is damaged: save it again")
        return None
    from ledsink_tools.recordings.csv.reader import CsvCapture

    return CsvCapture(file)
