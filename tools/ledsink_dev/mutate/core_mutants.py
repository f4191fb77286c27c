"""Yosys mutants of the core, and proofs that one behaves as the core does."""

import re
from pathlib import Path

from ledsink.parts.files import builtin_parts
from ledsink_benches.setting import Setting
from ledsink_dev.formal.proof import Proof
from ledsink_dev.mutate.mutant import Mutant
from ledsink_dev.netlist.job import NETLIST_MODULE, core_job, core_parameters
from ledsink_dev.programs import run_logged, yosys
from ledsink_tools.hdl.sources import source


def _setting() -> Setting:
    """A part that uses all of the core."""
    part = next(p for p in builtin_parts() if p.detection and p.features.auto_shutdown)
    return Setting(part, 5.0, "typ", chips=1, seed=1, waves=False, fail_fast=True)


def _proof() -> Proof:
    return Proof("mutant", "core", core_parameters(_setting()))


def core_mutants(folder: Path, count: int, seed: int) -> list[Mutant]:
    verilog, setting = _proof().design, _setting()
    yosys(folder, verilog, f"{_proof().reading}; mutate -list {count} -seed {seed} -o mutations.ys")
    changes = [
        re.sub(r" -(src|wire|wirebit) \S+", "", line)
        for line in (folder / "mutations.ys").read_text().splitlines()
    ]
    rename = f"rename ledsink_core {NETLIST_MODULE}"
    script = [_proof().reading, "design -save core", rename, "write_verilog -noattr original.v"]
    for number, change in enumerate(changes):
        script += ["design -load core", change, rename, f"write_verilog -noattr {number}.v"]
    (folder / "write.ys").write_text("\n".join(script))
    yosys(folder, verilog, "script write.ys")

    original = core_job(setting, (folder / "original.v").read_text(), "netlist")
    netlists = ((folder / f"{number}.v").read_text() for number in range(len(changes)))
    return [
        Mutant("core", change, core_job(setting, netlist, f"core{number}"), original)
        for number, (change, netlist) in enumerate(zip(changes, netlists, strict=True))
    ]


def is_equivalent(folder: Path, change: str) -> bool:
    """Whether no sequence of inputs from reset on, of any length, tells it from the core."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "miter.v").write_text(source("formal/core_miter.v"))
    yosys(
        folder,
        _proof().design,
        f"{_proof().reading}; copy ledsink_core original; {change}; rename ledsink_core mutant; "
        "read_verilog -formal miter.v; prep -flatten -top core_miter; clk2fflogic; "
        "techmap; setundef -zero -init; dffunmap; aigmap; opt_clean; write_aiger -zinit miter.aig",
    )
    ran = run_logged(log := folder / "abc.log", "yosys-abc", "-c", "read miter.aig; strash; pdr")
    return ran and "Property proved" in log.read_text()


def breaks_a_property(folder: Path, change: str) -> bool:
    """The proofs see a race with reset, which a simulator always settles the same way."""
    return _proof().run(folder, change).refuted
