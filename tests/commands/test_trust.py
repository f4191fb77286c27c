"""The proofs, the mutation run and the coverage check can each fail."""

import re
from pathlib import Path

import pytest

from ledsink.parts.files import builtin_parts
from ledsink.parts.timing import timing_of
from ledsink_dev.formal import proof
from ledsink_dev.mutate import command
from ledsink_dev.mutate.core_mutants import core_mutants, is_equivalent
from ledsink_dev.mutate.wrong_parts import wrong_delays, wrong_limits
from ledsink_tools.sim import plan
from support.commands import CORE, junit_counts

CONTROLLER = "rtl/ledsink_controller.v"
PIN_TIMER = "rtl/ledsink_pin_timer.v"


@pytest.mark.parametrize(
    ("name", "file", "old", "new"),
    [
        ("core-chain", CORE, "else if (!hold) shift_q", "else shift_q"),
        ("core-chain", CORE, "NO_LE_SAMPLES = 4'b1111", "NO_LE_SAMPLES = 4'b0000"),
        ("core-chain", CORE, "transparent = gate ||", "transparent ="),
        ("core-special-chain", CORE, "SWITCH_OE = 3'b101", "SWITCH_OE = 3'b011"),
        ("core-special-chain", CORE, "le && !cut_off_q ?", "le ?"),
        ("core-special-chain", CORE, "{detecting_d, !detecting_d}", "{detecting_d, 1'b1}"),
        ("core-special-chain", CORE, "? low_edges_q[1]", "? low_edges_q[0]"),
        ("core-special-chain", CORE, "!= 0 && !SPECIAL &&", "!= 0 &&"),
        ("controller-chain", CONTROLLER, "word_q << 1", "word_q >> 1"),
        ("controller-chain", CONTROLLER, "in_key && pass_q[ENTER] &&", "in_key &&"),
        ("core-second-latch", CORE, "enabled ? shown", "enabled ? latch"),
        ("core-second-latch", CORE, "SECOND ? latch :", "SECOND ? latch | shift_q :"),
        ("controller-second-latch", PIN_TIMER, "(led_le || blanks)", "led_le"),
    ],
)
def test_a_seeded_bug_fails_the_proofs(make, sabotage, name, file, old, new):
    sabotage(file, old, new)
    ran = make("formal", "--only", name)
    assert ran.status == 1
    assert re.search("check failed on (?!an error)", ran.out)


def test_a_vacuous_proof_fails(make, sabotage):
    sabotage("formal/core_properties.v", "if (!started) assume (reset);", "assume (reset);")
    assert "cover check failed" in make("formal", "--only", "core").out


def test_a_model_without_properties_is_no_proof(make, monkeypatch):
    monkeypatch.setattr(proof, "yosys", lambda folder, *_: (folder / "model.smt2").write_text(""))
    assert make("formal", "--only", "core-chain").refused("lost its properties")


def test_a_mutant_that_differs_is_not_called_equivalent(tmp_path):
    inverted = [m.change for m in core_mutants(tmp_path, 250, seed=1) if "-mode inv" in m.change]
    at_outputs = next(change for change in inverted if "$not" in change and "-port Y" in change)
    assert not is_equivalent(tmp_path / "differs", at_outputs)
    assert is_equivalent(tmp_path / "same", "mutate -mode none")


@pytest.fixture
def one_mutant(monkeypatch):
    """Makes `make mutate` try only the rule-off mutant of sdi-setup, with the test's WAIVE."""

    def use(waive, verilog=None):
        mutant = next(m for m in command.model_mutants() if "sdi-setup off" in m.change)
        benches = tuple(b for b in mutant.job.benches if b.name == "limit_sdi_setup")
        job = plan.Job(mutant.job.setting, benches, verilog, "m", {"WAIVE": waive})
        mutant = mutant._replace(job=job, original=plan.Job(job.setting, benches))
        monkeypatch.setattr(command, "model_mutants", lambda: [mutant])
        monkeypatch.setattr(command, "core_mutants", lambda *args: [])
        monkeypatch.setattr(command, "monitor_mutants", list)

    return use


@pytest.mark.parametrize(
    ("new", "status", "fate"),
    [
        ('"sdi-setup"', 0, "caught"),
        ('"le-hold"', 1, "SURVIVED"),
        ('"nonsense"', 1, "CRASHED"),
    ],
)
def test_only_a_failed_check_is_a_catch(make, one_mutant, new, status, fate):
    one_mutant(new)
    assert make("mutate").status == status
    assert f"| {fate} |" in Path("build/mutate/mutants.md").read_text()


def test_a_mutant_that_does_not_compile_is_no_catch(make, one_mutant):
    one_mutant('"sdi-setup"', verilog="module")
    assert make("mutate").status == 1
    assert "| CRASHED |" in Path("build/mutate/mutants.md").read_text()


def figures(part, wrong):
    timing = timing_of(part, wrong.vdd, wrong.corner)
    limits = {rule: limit.ps for rule, limit in timing.limits.items()}
    # The one follows from the other, and no mutant's benches measure both.
    del limits["sdi-setup" if wrong.figure == "cascade-period" else "cascade-period"]
    edges = part.detection.min_edges if part.detection else 0
    delays = {path: timing.delays[path] for path in part.delay_paths}
    return {**limits, **delays, "detect-clocks": edges}


@pytest.mark.parametrize("part", builtin_parts(), ids=lambda part: part.id)
def test_a_wrong_part_differs_in_one_figure_by_one_step(part):
    for wrong in (*wrong_limits(part), *wrong_delays(part)):
        expected = figures(part, wrong)
        expected[wrong.figure] += wrong.step
        if wrong.figure == "clk-high" and part.features.clk_low_limited:
            expected["clk-low"] += wrong.step
        assert figures(wrong.part, wrong) == expected


def test_the_unmutated_design_must_pass_first(make, sabotage, one_mutant):
    sabotage("sim/model/ledsink_timing_rules.v", "interval < limit", "interval <= limit")
    one_mutant('"sdi-setup"')
    ran = make("mutate")
    assert (ran.status, "The unmutated" in ran.out) == (1, True)


def test_an_empty_bin_fails_a_full_run(ledsink, monkeypatch):
    everything = plan.all_benches()
    monkeypatch.setattr(
        plan, "all_benches", lambda: [b for b in everything if b.name != "delay_oe_to_output"]
    )
    ran = ledsink("sim", "--part", "a6282")
    assert ran.status == 1
    assert "2 empty coverage bins: path x direction: oe-off; path x direction: oe-on" in ran.out
    assert junit_counts()[1:] == (1, 0)
