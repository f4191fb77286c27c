"""The reference model's options, its refusals, and what it costs."""

import gc
import subprocess
import sys
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledsink import LedSinkError, load_part
from ledsink.bits import Bits
from ledsink.chip.reference import ReferenceModel
from ledsink.events import OutputChange, SdoChange
from ledsink.parts.timing import timing_of
from ledsink.rules.findings import Finding
from support.reference_rig import IDLE, NS, UNKNOWN, US, Rig

LEVELS = st.sampled_from("000111xz")
MOVES = st.lists(
    st.tuples(
        st.sampled_from([1, 5 * NS, 20 * NS, US]),
        st.fixed_dictionaries(
            {"clk": LEVELS}, optional=dict.fromkeys(["sdi", "le", "oe_n"], LEVELS)
        ),
    ),
    min_size=10,
    max_size=40,
)


def run(moves, **options):
    rig = Rig(chips=2, **options)
    rig.enter_detection()
    for gap_ps, levels in moves:
        rig.after(gap_ps, **levels)
    rig.settle()
    return rig


@settings(derandomize=True, deadline=None, max_examples=40)
@given(MOVES)
def test_without_delays_only_the_pin_changes_are_missing(moves):
    timed, untimed = run(moves), run(moves, delays=False)
    kept = [event for event in timed.events if not isinstance(event, SdoChange | OutputChange)]
    assert untimed.events == kept
    assert (untimed.model.sdo, untimed.model.out_n) == (timed.model.sdo, timed.model.out_n)


def test_without_delays_time_zero_gives_no_pin_changes():
    rig = Rig(delays=False)
    assert (rig.events, rig.model.next_change_ps) == ([], None)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(MOVES)
def test_failing_measurements_are_the_interval_findings(moves):
    measured = []
    rig = run(moves, on_measure=measured.append)
    assert rig.events == run(moves).events
    rules = {record.rule for record in measured}
    assert [record for record in measured if record.measured < record.limit] == [
        finding for finding in rig.of(Finding) if finding.rule in rules
    ]


def shortest_intervals_ns(part):
    measured = []
    rig = Rig(part, chips=2, on_measure=measured.append)
    rig.enter_detection()
    rig.window()
    longest_first = sorted(measured, key=lambda record: -record.measured)
    return {record.rule: record.measured / NS for record in longest_first}


def test_passing_intervals_are_measured():
    assert shortest_intervals_ns("stp16dp05") == {
        **dict.fromkeys(["le-width", "le-setup"], 100),
        **dict.fromkeys(["sdi-setup", "sdi-hold", "clk-high", "short-pulse"], 500),
        "le-race": 200,
        **dict.fromkeys(["clk-period", "cascade-period", "oe-width"], 1000),
        "detect-time": 2500,
    }
    assert shortest_intervals_ns("a6282")["le-hold"] == 500


@pytest.mark.parametrize("part", ["a6282", "stp16dpp05"])
def test_capture_starts_unknown(part):
    model = Rig(part, mid_run=True).model
    assert (model.register, model.latch) == (UNKNOWN, UNKNOWN)


@pytest.mark.parametrize(("edges", "wrong"), [(1, False), (16, False), (17, True)])
def test_first_frame_of_a_capture_may_be_short_but_not_long(edges, wrong):
    rig = Rig(mid_run=True)
    first, second = rig.write("0" * edges), rig.write("000")
    too_long = [(first, "frame-length", edges, 16)] if wrong else []
    assert rig.findings() == [*too_long, (second, "frame-length", 3, 16)]


def test_capture_reports_only_unknown_data_of_its_own():
    rig = Rig(mid_run=True, first={"oe_n": "0"})
    rig.write("0" * 15)
    rig.shift("0" * 15 + "x")
    rig.after(US, oe_n="1")
    rig.after(US, oe_n="0")
    assert rig.findings() == []
    opened = rig.after(US, le="1")
    assert rig.findings() == [(opened, "unknown-output", 0, 0)]


def test_latch_that_closes_with_the_flushing_edge_holds_the_captures_own_data():
    rig = Rig(mid_run=True, first={"oe_n": "0", "le": "1", "sdi": "x"})
    rig.clocks(15)
    rig.after(US, clk="0")
    closed = rig.after(US, clk="1", le="0")
    assert rig.findings("unknown-output") == [(closed, "unknown-output", 0, 0)]


def test_brownout_in_a_capture_is_a_real_power_up():
    rig = Rig("a6282", mid_run=True)
    rig.after(US, brownout=True)
    rig.after(US, brownout=False)
    fell = rig.write("1")
    assert (rig.model.latch, rig.findings()) == (Bits(1), [(fell, "frame-length", 1, 16)])


@pytest.mark.parametrize("start_ps", [-US, 7 * US])
def test_first_step_is_time_zero_whatever_its_time(start_ps):
    model = ReferenceModel(timing_of(load_part("a6282")))
    assert model.step(start_ps, IDLE._replace(clk="1", sdi="1")) == [
        SdoChange(start_ps, "0"),
        OutputChange(start_ps, Bits(0xFFFF)),
    ]
    assert model.register == Bits(0)


def test_time_must_increase():
    rig = Rig()
    with pytest.raises(ValueError, match="time must increase"):
        rig.at(0)
    rig.model.advance(US)
    with pytest.raises(ValueError, match="time must increase"):
        rig.at(US - 1)
    assert rig.model.step(US, IDLE) == []


def test_bad_level_and_bad_chain_are_refused():
    with pytest.raises(ValueError, match="'X' is not a level"):
        Rig(first={"le": "X"})
    with pytest.raises(LedSinkError, match="0 chips"):
        Rig(chips=0)


def test_memory_does_not_grow_with_the_run():
    rig = Rig(chips=256, first={"oe_n": "0", "le": "1"})

    def bytes_after(clocks):
        for _ in range(clocks // 2):
            rig.shift("10")
            rig.events.clear()
        gc.collect()  # empties Python's free lists
        return tracemalloc.get_traced_memory()[0]

    bytes_after(4096)
    tracemalloc.start()
    try:
        early, late = bytes_after(100), bytes_after(2000)
    finally:
        tracemalloc.stop()
    assert late - early < 8000


def test_importing_the_model_imports_no_simulator():
    script = "import sys, ledsink.chip.reference; print([m for m in sys.modules if 'cocotb' in m])"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout.strip() == "[]", result.stderr
