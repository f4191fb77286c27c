"""Yosys mutants of the core, and proofs that one behaves as the core does."""

import re
from pathlib import Path

from ledsink.parts.files import builtin_parts
from ledsink_benches.setting import Setting
from ledsink_dev.formal.proof import Proof
from ledsink_dev.mutate.mutant import Mutant
from ledsink_dev.netlist.job import NETLIST_MODULE, core_job, core_parameters
from ledsink_dev.programs import chparam, run_logged, yosys
from ledsink_tools.hdl.sources import CORE_MODULE, source

CORE_KINDS = ("core", "special-core", "second-latch-core")
_MITER_PARAMETERS = ("CHANNELS", "SECOND_LATCH")


def _settings() -> dict[str, Setting]:
    """Parts that between them use all of the core, by the kind of their mutants."""
    parts = {
        "core": next(p for p in builtin_parts() if p.detection and p.features.auto_shutdown),
        "special-core": next(p for p in builtin_parts() if p.special_mode),
        "second-latch-core": next(p for p in builtin_parts() if p.features.second_latch),
    }
    return {
        kind: Setting(part, 5.0, "typ", chips=1, seed=1, waves=False, fail_fast=True)
        for kind, part in parts.items()
    }


def _proof(kind: str) -> Proof:
    return Proof("mutant", "core", core_parameters(_settings()[kind]))


def core_mutants(folder: Path, count: int, seed: int) -> list[Mutant]:
    """A random sample of `count` mutants of each kind."""
    return [m for kind in CORE_KINDS for m in _mutants(kind, folder / kind, count, seed)]


def _mutants(kind: str, folder: Path, count: int, seed: int) -> list[Mutant]:
    proof, setting = _proof(kind), _settings()[kind]
    verilog = proof.design
    in_use = "o:* %ci*"  # each part leaves some of the logic with no way to an output
    listing = f"mutate -list {count} -seed {seed} -o mutations.ys {in_use}"
    yosys(folder, verilog, f"{proof.reading}; {listing}")
    changes = [
        re.sub(r" -(src|wire|wirebit) \S+", "", line)
        for line in (folder / "mutations.ys").read_text().splitlines()
    ]
    rename = f"rename {CORE_MODULE} {NETLIST_MODULE}"
    script = [proof.reading, "design -save core", rename, "write_verilog -noattr original.v"]
    for number, change in enumerate(changes):
        script += ["design -load core", change, rename, f"write_verilog -noattr {number}.v"]
    (folder / "write.ys").write_text("\n".join(script))
    yosys(folder, verilog, "script write.ys")

    original = core_job(setting, (folder / "original.v").read_text(), "netlist")
    netlists = ((folder / f"{number}.v").read_text() for number in range(len(changes)))
    return [
        Mutant(kind, change, core_job(setting, netlist, f"core{number}"), original)
        for number, (change, netlist) in enumerate(zip(changes, netlists, strict=True))
    ]


def is_equivalent(folder: Path, change: str, kind: str = "core") -> bool:
    """Whether no sequence of inputs from reset on, of any length, tells it from the core."""
    folder.mkdir(parents=True, exist_ok=True)
    proof = _proof(kind)
    shape = chparam("core_miter", {key: proof.parameters[key] for key in _MITER_PARAMETERS})
    (folder / "miter.v").write_text(source("formal/core_miter.v"))
    yosys(
        folder,
        proof.design,
        f"{proof.reading}; copy {CORE_MODULE} original; {change}; rename {CORE_MODULE} mutant; "
        f"read_verilog -formal miter.v; {shape}; prep -flatten -top core_miter; clk2fflogic; "
        "techmap; setundef -zero -init; dffunmap; aigmap; opt_clean; write_aiger -zinit miter.aig",
    )
    ran = run_logged(log := folder / "abc.log", "yosys-abc", "-c", "read miter.aig; strash; pdr")
    return ran and "Property proved" in log.read_text()


def breaks_a_property(folder: Path, change: str, kind: str = "core") -> bool:
    """The proofs see a race with reset, which a simulator always settles the same way."""
    return _proof(kind).run(folder, change).refuted
