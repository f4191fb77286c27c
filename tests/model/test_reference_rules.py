"""The reference model's pin-timing rules, at and 1 ps inside the datasheets' limits."""

import re

import pytest
from msgspec.structs import replace

from ledsink import load_part
from ledsink.rules.findings import Finding
from ledsink.rules.table import RULES
from support import ROOT
from support.reference_rig import ENTRY_KEY, EXIT_KEY, NS, US, Rig

# The changes that lead up to an interval, its first change, and its last.
INTERVALS = {
    "sdi-setup": ([], {"sdi": "1"}, {"clk": "1"}),
    "sdi-hold": ([], {"clk": "1"}, {"sdi": "1"}),
    "clk-high": ([], {"clk": "1"}, {"clk": "0"}),
    "clk-low": ([{"clk": "1"}], {"clk": "0"}, {"clk": "1"}),
    "le-width": ([], {"le": "1"}, {"le": "0"}),
    "le-setup": ([], {"clk": "1"}, {"le": "1"}),
    "le-hold": ([{"le": "1"}], {"le": "0"}, {"clk": "1"}),
    "oe-low": ([], {"oe_n": "0"}, {"oe_n": "1"}),
    "oe-high": ([{"oe_n": "0"}], {"oe_n": "1"}, {"oe_n": "0"}),
}
PARTS = ("stp16dp05", "stp16dp05-rev3", "stp16dpp05", "a6282")
# ST's table 6 and Allegro's switching table, in ns, for each of PARTS.
LIMITS = [
    ("sdi-setup", "sdi-setup", (10, 20, 8, 10)),
    ("sdi-hold", "sdi-hold", (5, 15, 5, 10)),
    ("clk-high", "clk-high", (8, 20, 10, 16)),
    ("clk-low", "short-pulse", (8, 20, 10, 16)),
    ("le-width", "le-width", (6, 20, 20, 20)),
    ("le-setup", "le-setup", (10, 15, 8, 10)),
    ("le-hold", "le-hold", (None, None, None, 10)),
    ("oe-low", "oe-width", (100, 200, 100, None)),
    ("oe-low", "short-pulse", (None, None, None, 60)),
    ("oe-high", "oe-width", (None, None, None, 60)),
    ("oe-high", "short-pulse", (100, 200, 100, None)),
]


def run_interval(part, interval, length_ps):
    lead_in, first, last = INTERVALS[interval]
    rig = Rig(part)
    rig.write(0)
    for levels in ({"clk": "0"}, *lead_in, first):
        rig.after(US, **levels)
    rig.after(length_ps, **last)
    return rig


@pytest.mark.parametrize(
    ("part", "interval", "rule", "limit_ps"),
    [
        (part, interval, rule, ns * NS)
        for interval, rule, figures in LIMITS
        for part, ns in zip(PARTS, figures, strict=True)
        if ns
    ],
)
def test_interval_passes_at_its_limit_and_fails_inside_it(part, interval, rule, limit_ps):
    assert run_interval(part, interval, limit_ps).findings() == []
    rig = run_interval(part, interval, limit_ps - 1)
    assert rig.findings() == [(rig.now, rule, limit_ps - 1, limit_ps)]


def test_st_has_no_le_hold():
    assert run_interval("stp16dp05", "le-hold", 1).findings("le-hold") == []


@pytest.mark.parametrize(
    ("part", "vdd", "chips", "rule", "limit_ps"),
    [
        ("stp16dp05", 3.3, 1, "clk-period", 33_333),
        ("a6282", 5.0, 1, "clk-period", 33_333),
        ("stp16dp05", 3.3, 2, "cascade-period", 48_000),  # 20.83 MHz
        ("stp16dp05", 5.0, 2, "cascade-period", 35_000),  # 28.57 MHz
        ("stp16dpp05", 3.3, 2, "cascade-period", 44_000),  # 22.73 MHz
        ("a6282", 5.0, 2, "cascade-period", 40_000),  # 25 MHz
    ],
)
def test_period(part, vdd, chips, rule, limit_ps):
    rig = Rig(part, chips, vdd)
    rig.clock()
    for period_ps in (limit_ps, limit_ps - 1):
        rig.after(16 * NS, clk="0")
        rig.after(period_ps - 16 * NS, clk="1")
    assert rig.findings() == [(rig.now, rule, limit_ps - 1, limit_ps)]


@pytest.mark.parametrize(
    ("part", "chips", "expected"),
    [
        ("stp16dp05-rev3", 2, [(0, "cascade-hold", 8 * NS, 15 * NS)]),
        ("stp16dp05-rev3", 1, []),
        ("stp16dp05", 2, []),
    ],
)
def test_cascade_hold_is_given_once_even_in_a_brownout(part, chips, expected):
    rig = Rig(part, chips, corner="max", first={"brownout": True})
    rig.after(US, brownout=False)
    assert rig.findings() == expected


@pytest.mark.parametrize(
    ("hold_ns", "expected"), [(14.5, []), (14.501, [(0, "cascade-hold", 14_500, 14_501)])]
)
def test_cascade_hold_passes_at_its_limit(hold_ns, expected):
    part = load_part("stp16dp05")  # SDO typically rises in 14.5 ns
    limits = replace(part.limits, sdi_hold=replace(part.limits.sdi_hold, min_ns=hold_ns))
    assert Rig(replace(part, limits=limits), chips=2).findings() == expected


def test_in_one_instant_the_edge_comes_first():
    rig = Rig("a6282")
    rig.after(US, clk="1", sdi="1", le="1")
    assert rig.findings() == [(US, "le-setup", 0, 10 * NS), (US, "sdi-hold", 0, 10 * NS)]


def test_le_hold_is_judged_at_the_first_later_edge_only():
    rig = Rig("a6282", first={"le": "1"})
    rig.after(US, clk="1", le="0")
    for level in "0101":
        rig.after(NS, clk=level)
    assert rig.findings("le-hold") == [(US + 2 * NS, "le-hold", 2 * NS, 10 * NS)]


def test_every_sdi_change_is_judged_for_hold_unknown_ones_too():
    rig = Rig()
    rig.clock()
    for level in "x1":
        rig.after(NS, sdi=level)
    assert rig.findings() == [(US + n * NS, "sdi-hold", n * NS, 5 * NS) for n in (1, 2)]


def test_first_known_level_is_no_change_and_starts_no_pulse():
    rig = Rig("a6282", first={"sdi": "x", "le": "x", "oe_n": "x", "overtemp": True})
    rig.clock()
    rig.after(1, sdi="1", le="1", oe_n="1")
    rig.after(1, le="0", oe_n="0")
    assert [rule for _, rule, _, _ in rig.findings()] == ["frame-length", "le-race"]


@pytest.mark.parametrize(("pin", "levels"), [("clk", "1x10x01"), ("le", "1x10"), ("oe_n", "0x01")])
def test_unknown_pin_forgets_its_rises_and_falls(pin, levels):
    rig = Rig("a6282")
    times = [rig.after(1, **{pin: level}) for level in levels]
    expected = [
        (time_ps, "unknown-input", 0, 0)
        for time_ps, level in zip(times, levels, strict=True)
        if level == "x"
    ]
    assert rig.findings() == expected


def test_le_fall_is_forgotten_when_le_turns_unknown():
    rig = Rig("a6282", first={"le": "1"})
    rig.play([(1, "le", "0"), (2, "le", "x"), (3, "clk", "1")])
    assert rig.findings() == [(2, "unknown-input", 0, 0)]


def test_only_the_first_known_level_is_no_change():
    rig = Rig(first={"sdi": "x"})
    rig.play([(1, "clk", "1"), (2, "sdi", "1"), (3, "sdi", "x"), (4, "sdi", "1")])
    assert rig.findings() == [(3, "sdi-hold", 2, 5 * NS), (4, "sdi-hold", 3, 5 * NS)]


def key_timing(key, moved):
    """Send `key` with edges at 1 to 5 µs, and give the `key-timing` findings.

    OE and LE move half-way between edges, except that `moved` maps a time in µs to a nudged one.
    """
    rig = Rig()
    rig.write(0)
    start = rig.after(US, clk="0")
    changes = [(moved.get(5.5, 5_500_000), "oe_n", "0")]
    for edge, (oe_n, le) in enumerate(zip(*key, strict=True), 1):
        time_ps = moved.get(edge - 0.5, edge * US - US // 2)
        changes += [(time_ps, "oe_n", oe_n), (time_ps, "le", le)]
        changes += [(edge * US, "clk", "1"), (edge * US + US // 4, "clk", "0")]
    rig.play([(start + time_ps, pin, level) for time_ps, pin, level in changes])
    return [(at - start, measured, limit) for at, _, measured, limit in rig.findings("key-timing")]


@pytest.mark.parametrize(
    ("moved", "expected"),
    [
        ({1.5: 1_005_000, 2.5: 2_990_000, 5.5: 5_005_000}, []),
        ({1.5: 1_004_999}, [(5 * US, 4_999, 5_000)]),
        ({4.5: 4_990_001}, [(5 * US, 9_999, 10_000)]),
        ({5.5: 5_004_999}, [(5_004_999, 4_999, 5_000)]),
        ({5.5: 5_000_000}, [(5 * US, 0, 5_000)]),
        ({1.5: 1_993_000, 2.5: 2_001_000}, [(5 * US, 7_000, 10_000)]),
        ({2.5: 2_004_000, 3.5: 3_999_000, 5.5: 5_001_000}, [(5 * US, 4_000, 5_000)]),
    ],
)
def test_key_timing_gives_the_earliest_offence_once(moved, expected):
    assert key_timing(ENTRY_KEY, moved) == expected


def test_key_timing_ignores_a_key_that_changes_no_mode():
    assert key_timing(EXIT_KEY, {1.5: 1_001_000, 5.5: 5_001_000}) == []


def test_key_timing_covers_the_exit_key_and_not_the_edges_around_a_key():
    rig = Rig()
    rig.write(0)
    rig.after(1, clk="0")
    rig.after(US, clk="1", le="1")
    rig.key(ENTRY_KEY)
    rig.clock()
    rig.after(1, le="1")
    fifth = rig.key(EXIT_KEY)
    rig.after(1, le="1")
    rig.after(1, oe_n="0")
    assert rig.findings("key-timing") == [(fifth + 1, "key-timing", 1, 5 * NS)]


def test_rules_are_those_of_the_docs_in_their_order():
    page = (ROOT / "docs/rules.md").read_text(encoding="utf-8")
    page = page[: page.index("## The end of a run")]
    documented = [
        (rule, severity)
        for severity, table in zip(("error", "warning"), page.split("## Warnings"), strict=True)
        for rule in re.findall(r"^\| `([a-z-]+)` \|", table, re.MULTILINE)
    ]
    assert [(name, rule.severity) for name, rule in RULES.items()] == documented


@pytest.mark.parametrize(
    ("finding", "line"),
    [
        (
            Finding(1_234_567, "sdi-setup", 9_999, 10_000, "tSETUP(D)"),
            "error: sdi-setup at 1234.567 ns: "
            "SDI setup before CLK rises is 9.999 ns, minimum 10.000 ns (tSETUP(D))",
        ),
        (
            Finding(-5, "frame-length", 1, 16, ""),
            "warning: frame-length at -0.005 ns: frame length is 1 edge, expected 16 edges",
        ),
        (
            Finding(10**17 + 1, "unknown-input", 0, 0, "", "LE"),
            "error: unknown-input at 100000000000000.001 ns: control pin turned unknown (LE)",
        ),
    ],
)
def test_finding_as_a_line(finding, line):
    assert str(finding) == f"ledsink: {line}"


def test_findings_carry_the_parts_own_symbol():
    symbols = [run_interval(part, "sdi-hold", 1).of(Finding)[0].symbol for part in PARTS]
    assert symbols == ["tHOLD(D)"] * 3 + ["th0"]
