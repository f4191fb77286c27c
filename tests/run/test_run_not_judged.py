"""`run` chooses where a run ends, and says what that leaves unjudged."""

import json

from support import ROOT


def test_detect_open_is_listed_once_the_design_has_left_detection_mode(ledsink):
    files = [ROOT / f"hdl/rtl/ledsink_{name}.v" for name in ("controller", "pin_timer")]
    flags = "--clock clk=50MHz --param CLK_HZ=50000000 --part stp16dp05 --vdd 3.3 --for 100us"
    report = json.loads(ledsink("run", *files, *flags.split(), "--json").out)
    assert [change["detecting"] for change in report["mode_changes"][:2]] == [True, False]
    assert "has left detection mode" in report["not_judged"]["detect-open"]
