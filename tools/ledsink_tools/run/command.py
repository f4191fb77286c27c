"""`ledsink run`"""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from ledsink.errors import LedSinkError
from ledsink_tools.check.options import Options, options_of
from ledsink_tools.check.output.deliver import deliver, require_pins_for
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.prove.yosys import abc_program
from ledsink_tools.recordings.capture import MAX_PS
from ledsink_tools.run import diagnosis
from ledsink_tools.run.design import Design, Sources
from ledsink_tools.run.feedback import SdoFeedback, faults_of
from ledsink_tools.run.hookup import Hookup, hookup_of
from ledsink_tools.run.simulation import Simulation
from ledsink_tools.run.trial import Trial
from ledsink_tools.run.values import named_values

_VHDL_SUFFIXES = (".vhd", ".vhdl")
_LONGEST_TIMEOUT = 7 * 24 * 3600


def run(args: Namespace) -> int:
    args.start = args.to = args.sample_rate = args.sdi_at_edge = None  # only a recording has these
    loaded = [Path(text.partition("=")[2]) for text in args.load]
    options = options_of(args, dict.fromkeys([*args.files, *loaded], "a file of the design"))
    until_ps = None if args.duration is None else round(args.duration * 1e12)
    if until_ps is not None and not 0 < until_ps < MAX_PS:
        raise LedSinkError("--for must be more than 0, and under 50 days: write it like 20ms")
    _check_proof_flags(args)
    with TemporaryDirectory(prefix="ledsink-") as scratch:
        design = _design_of(args, Path(scratch))
        hookup = hookup_of(design, args)
        require_pins_for(args, hookup.wiring, design.refuse)
        trial = Trial(design, hookup, options, _connect_chips(design, hookup, options, args.fault))
        seed = args.seed if args.inputs == "random" and hookup.free else None
        program = design.build(hookup, args.sim)
        if args.prove:
            from ledsink_tools.prove.prover import prove

            result = prove(trial, program, args, seed, until_ps)
        else:
            result = trial.at_random(program, seed, until_ps)
        simulation = result.capture
        assert isinstance(simulation, Simulation)
        simulation.note(diagnosis.repeat_note(args.argv, seed))
        return deliver(result, args, simulation.dump_design() if args.waves else None)


def _check_proof_flags(args: Namespace) -> None:
    if args.prove:
        abc_program()
    elif args.free or args.timeout is not None:
        raise LedSinkError("--free and --timeout belong to a proof: add --prove")
    if args.timeout is not None and not 1 <= args.timeout <= _LONGEST_TIMEOUT:
        raise LedSinkError("--timeout must be from 1 s to a week: write it like 90s")


def _design_of(args: Namespace, scratch: Path) -> Design:
    for file in args.files:
        if not file.is_file():
            raise LedSinkError(f"{file}: no such file")
    files = list({file.resolve(): file for file in args.files}.values())
    parameters = named_values("--param", args.param, "WIDTH=32")
    sources = Sources(files, args.top, parameters, args.include, args.define)
    is_vhdl = {file.suffix.lower() in _VHDL_SUFFIXES for file in files}
    if len(is_vhdl) > 1:
        raise LedSinkError("no free simulator here mixes VHDL with Verilog: run one language's top")
    if True in is_vhdl:
        from ledsink_tools.run.vhdl.design import VhdlDesign

        return VhdlDesign(sources, scratch)
    from ledsink_tools.run.verilog.design import VerilogDesign

    return VerilogDesign(sources, scratch)


def _connect_chips(
    design: Design, hookup: Hookup, options: Options, faults: str | None
) -> Callable[[], SdoFeedback] | None:
    width = options.timing.part.channels * options.chips
    if faults is not None and not options.timing.part.detection:
        raise LedSinkError(f"--fault: {options.timing.part.id} detects no faults")
    if faults is not None and not hookup.sdo:
        raise design.refuse("--fault needs the input that SDO is wired to: name it with --sdo")
    if hookup.sdo:
        hookup.wiring.faults = 0 if faults is None else faults_of(faults, width)
    columns = Columns(hookup.wiring, width)
    hookup.taps = columns.taps
    return partial(SdoFeedback, options, columns) if hookup.sdo else None
