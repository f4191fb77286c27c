"""The slow proofs of `make formal`: the examples, the controller, and each rule's seeded bug."""

from pathlib import Path

import pytest

from ledsink.rules.monitored import MONITORED_RULES
from ledsink_tools.hdl.command import export
from support import ROOT
from support.designs import only, write
from support.seeded import seeded

PATIENT = ("--prove", "--timeout", "600s")


@pytest.mark.parametrize(
    ("file", "flags"),
    [
        ("chaser.v", "--clock clk=50MHz --chips 2 --vdd 3.3"),
        ("hub75.v", "--clock clk=50MHz --chips 2 --init zero"),
        ("vhdl/bar_graph.vhd", "--clock clk=10MHz"),
    ],
)
def test_an_example_is_proved(simulate, file, flags):
    assert simulate(ROOT / "examples" / file, *flags.split(), *PATIENT).json["verdict"] == "pass"


@pytest.mark.parametrize(
    ("part", "megahertz"), [("stp16dp05", 20), ("tlc5916", 20), ("icn2037", 60)]
)
def test_the_controller_is_proved(simulate, part, megahertz):
    built = (f"PART={part}", "VDD_MV=5000", f"CLK_HZ={megahertz * 10**6}")
    flags = ["--clock", f"clk={megahertz}MHz", *(f"--param={each}" for each in built)]
    flags += ["--init", "zero", "--free", "pins.pwm_on_q"]  # which covers every brightness
    file = Path(write("controller.v", export("controller")))
    report = simulate(file, *flags, *PATIENT, part=part).json
    assert report["verdict"] == "pass", report["proof_details"]["reasons"]


@pytest.mark.parametrize("clk", ["plain", "forwarded"])
@pytest.mark.parametrize("rule", MONITORED_RULES)
def test_a_rare_bug_is_refuted(simulate, rule, clk):
    design, part, flags = seeded(rule, clk == "forwarded")
    ran = simulate(design, *flags, *only(rule), *PATIENT, part=part)
    assert ran.json["proofs"] == {rule: "fails"}
    assert ran.findings[0] == rule
    assert f"the solver chose to break {rule}" in ran.notes
