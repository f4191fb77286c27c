"""Analysers' own files: sigrok's .sr and DSView's .dsl. Saleae's are recognised, and refused."""

from ledsink_tools.recordings.capture import Capture

ZIP_MARK = b"PK"
_CURE = "In Logic, export the digital channels' raw data as CSV"


def open_if_own(file: Capture) -> Capture | None:
    if file.head.startswith(b"<SALEAE>"):
        raise file.refuse(f"this is a Saleae binary export, which is not read. {_CURE}")
    if b"Data save" in file.head[:32] or file.path.suffix.lower() == ".logicdata":
        raise file.refuse(f"a Saleae .logicdata session is undocumented. {_CURE}")
    if not file.head.startswith(ZIP_MARK):
        return None
    from ledsink_tools.recordings.archives import dsview, session, sigrok

    with session.archive_of(file) as archive:
        members = archive.namelist()
    for reader in (sigrok.SigrokCapture, dsview.DsviewCapture):
        if reader.DESCRIPTION in members:
            return reader(file)
    if "meta.json" in members:
        raise file.refuse(f"a Saleae .sal session is undocumented. {_CURE}")
    raise file.refuse("a zip file, but no sigrok or DSView session: export it as CSV, VCD or .sr")
