"""Row codes, the row drivers' delay, and the hints on a scan."""

import re

import numpy as np
import pytest

from ledsink_tools.check import player
from support.traces import Host

ONE_HOT = ("--row-code=one-hot",)
SHIFT = ("--row-code=shift", "--rows=A,C", "--scan=8")


def binary(host, row, lines="ABC"):
    host.put(**{line: row >> place & 1 for place, line in enumerate(lines)})


def one_hot(count, on=1):
    def choose(host, *rows):
        host.put(**{f"row{n}": on if n in rows else 1 - on for n in range(count)})

    return choose


def shifted(host, row):
    host.put(B=1, C=int(row == 0)).wait(50).put(A=1).wait(50).put(A=0).wait(50).put(B=0)


def scan(choose, order, first="ABC", settle_ns=300, light_ns=2000, host=None):
    """Row r shows channel r % 16."""
    host = host or Host(50, **dict.fromkeys(first, 0))
    for row in order:
        choose(host.shift(1 << row % 16, 16).pulse("LE"), row)
        host.wait(settle_ns).put(OE=0).wait(light_ns).put(OE=1).wait(600)
    return host


def lines(count):
    return [f"row{n}" for n in range(count)]


def lit(report):
    return np.argwhere(np.array(report["lit_ps"])[:, 0]).tolist()


def diagonal(rows):
    return [[row, row % 16] for row in range(rows)]


def hints(report):
    return [note for note in report["notes"] if note.startswith("hint: ")]


@pytest.mark.parametrize("rows", [3, 16, 64])
def test_one_hot_lines_are_taken_by_name(check, rows):
    report = check(scan(one_hot(rows), range(rows), lines(rows)).exact(), *ONE_HOT, "--strict").json
    assert (report["verdict"], lit(report), hints(report)) == ("pass", diagonal(rows), [])


@pytest.mark.parametrize("rows", [4, 16])
@pytest.mark.parametrize("on", [0, 1])
def test_following_the_hints_leads_to_one_hot_rows(check, rows, on):
    dump = scan(one_hot(rows, on), [*range(rows)] * 3, lines(rows)).exact()
    (hint,) = hints(check(dump).json)
    assert "look one-hot" in hint
    flags = re.search(r"--row-code \S+\b", hint)[0].split()
    if not on:
        (hint,) = hints(check(dump, *flags).json)
        assert "put ~ before" in hint
        flags.append("--rows=" + ",".join(f"~{line}" for line in lines(rows)))
    report = check(dump, *flags).json
    assert (lit(report), hints(report)) == (diagonal(rows), [])


def test_rows_that_are_on_together_both_glow_and_none_gives_no_light(check):
    def choose(host, row):
        one_hot(64)(host, *{0: [0], 1: [1, 63], 2: []}[row])

    report = check(scan(choose, [0, 1, 2], lines(64)).exact(), *ONE_HOT).json
    assert lit(report) == [[0, 0], [1, 1], [63, 1]]
    assert "rows 1 and 63 are on together" in hints(report)[0]


def test_following_the_hint_leads_to_a_shift_register(check):
    dump = scan(shifted, [*range(8)] * 4).exact()
    (hint,) = hints(check(dump, "--rows=A,B,C").json)
    flags = hint[hint.index("--row-code") :].replace("--scan N", "--scan 8").split()
    report = check(dump, *flags, "--strict").json
    assert (report["verdict"], lit(report), hints(report)) == ("pass", diagonal(8), [])


def test_a_shift_register_is_unknown_until_it_is_filled(check):
    assert lit(check(scan(shifted, range(8)).exact(), *SHIFT).json) == [[7, 7]]
    report = check(scan(shifted, range(7)).exact(), *SHIFT).json
    assert lit(report) == []
    assert "never while a row was known" in hints(report)[0]


@pytest.mark.parametrize(("line", "warnings"), [("C", {}), ("A", {"row-blanking": 1})])
def test_only_its_clock_changes_a_shift_registers_rows(check, line, warnings):
    host = scan(shifted, [*range(8), 0]).put(OE=0).wait(900).pulse(line).wait(900)
    assert check(host.exact(), *SHIFT).json["warnings"] == warnings


@pytest.mark.parametrize(
    ("settle_ns", "mhz", "broken", "undecided"),
    [(200, 0, 0, 0), (199.999, 0, 7, 0), (220, 100, 0, 0), (200, 100, 0, 7), (180, 100, 7, 0)],
)
def test_light_must_wait_for_the_row_drivers(check, settle_ns, mhz, broken, undecided):
    host = scan(binary, range(8), settle_ns=settle_ns)
    recording = host.sampled(mhz) if mhz else host.exact()
    report = check(recording, "--rows=A,B,C", "--row-delay=200ns").json
    assert report["warnings"].get("row-blanking", 0) == broken
    assert report["undecided"].get("row-blanking", 0) == undecided
    assert check(recording, "--rows=A,B,C", "--strict").status == 0


@pytest.mark.parametrize("mhz", [0, 100])
@pytest.mark.parametrize(
    ("choose", "first", "flags"),
    [(binary, "ABC", ["--rows=A,B,C"]), (one_hot(8), lines(8), ONE_HOT), (shifted, "ABC", SHIFT)],
)
def test_arrays_and_steps_agree(check, monkeypatch, choose, first, flags, mhz):
    host = None
    for settle_ns in (300, 100, 200, 0):
        host = scan(choose, [*range(8), 0, 1], first, settle_ns, host=host)
        choose(host.put(OE=0).wait(700), 2)
        host.wait(700).put(OE=1).wait(700)
    arguments = host.sampled(mhz) if mhz else host.exact(), *flags, "--row-delay=200ns"
    stretches, take = [], player.ArrayJudge.take
    monkeypatch.setattr(player.ArrayJudge, "take", lambda *a: stretches.append(1) or take(*a))
    skipping = check(*arguments).json
    monkeypatch.setattr(player, "has_array_forms", lambda _: False)
    assert stretches
    assert skipping["warnings"]["row-blanking"] > 10
    assert check(*arguments).json == skipping


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--rows=" + ",".join(lines(9))], "--row-code one-hot"),
        (["--rows=row0,row1", "--scan=4"], "add --row-code shift"),
        (["--rows=row0,row1", "--row-code=shift"], "needs --scan N"),
        (["--rows=row0,row1", "--row-code=shift", "--scan=65"], "1 to 64 rows"),
        (["--rows=row0", "--row-code=shift", "--scan=4"], "two row lines"),
        (["--row-code=shift", "--scan=4"], "name them with --rows"),
        (["--rows=none", "--row-delay=1us"], "name them with --rows"),
        (["--rows=row0", "--row-delay=-1us"], "not possible"),
    ],
)
def test_what_is_refused(check, flags, words):
    check(scan(one_hot(9), range(2), lines(9)).exact(), *flags).refused(words)


@pytest.mark.parametrize(
    ("order", "light_ns", "words"),
    [
        ([0, 1, 2, 3] * 3, 2000, "C never moves, so only 4 of 8 rows"),
        ([*range(8), 0] * 3, 2000, "row 0 is lit twice"),
        ([0, 1, 2, 3, 0, 4, 5, 6, 7] * 3, 2000, "row 0 is lit twice"),
        ([*range(8)] * 4, 1_260_000, "under 100 Hz"),
    ],
)
def test_hints_on_the_scan(check, order, light_ns, words):
    (hint,) = hints(check(scan(binary, order, light_ns=light_ns).exact(), "--rows=A,B,C").json)
    assert words in hint


def test_noise_on_the_row_lines_is_no_row_lit_twice(check):
    order = [*range(8)] * 2 + [0, 1, 0, 1, 0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0]
    assert not hints(check(scan(binary, order).exact(), "--rows=A,B,C").json)


@pytest.mark.parametrize("planes", [1, 3])
@pytest.mark.parametrize(("start", "stop"), [(0, 3), (1, 5), (5, 19), (0, 17), (7, 34)])
def test_a_right_scan_gets_no_hint_wherever_it_is_cut(check, planes, start, stop):
    order = [row % 8 for row in range(start, stop) for _ in range(planes)][1:]
    host = scan(binary, order, light_ns=1_240_000 // planes)
    assert hints(check(host.exact(), "--rows=A,B,C").json) == []


def latching_while_lit(ahead):
    """The word that is latched under the light is for the row that many ahead."""
    host = Host(50, A=0, B=0)
    for row in [0, 1, 2, 3] * 3:
        if not ahead:
            host.shift(0x100, 16).pulse("LE")
        binary(host, row, "AB")
        host.wait(300).put(OE=0).shift(1 << (row + ahead) % 4, 16).pulse("LE")
        host.wait(2000).put(OE=1).wait(600)
    return host.exact()


def test_latching_the_next_row_while_lit_needs_a_second_latch(check):
    (hint,) = hints(check(latching_while_lit(1), "--rows=A,B").json)
    assert "second latch" in hint
    assert hints(check(latching_while_lit(0), "--rows=A,B").json) == []
    report = check(latching_while_lit(1), "--rows=A,B", "--part=icn2037").json
    assert (lit(report), hints(report)) == (diagonal(4), [])


@pytest.mark.parametrize(("lengths", "count"), [((11, 12), 1), ((3, 11), 0)])
def test_le_over_11_and_12_edges_is_another_chips_set_up(check, lengths, count):
    host = Host(50)
    for edges in lengths:
        host.shift(0, 16 - edges).put(LE=1).wait(50).shift(0, edges).put(LE=0).wait(100)
    assert sum("FM6126A" in hint for hint in hints(check(host.exact()).json)) == count
