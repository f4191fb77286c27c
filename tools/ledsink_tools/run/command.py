"""`ledsink run`"""

from argparse import Namespace
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from ledsink.errors import LedSinkError
from ledsink.quantities import moment
from ledsink.rules.table import ALL_RULES
from ledsink_tools.check.options import Options, options_of
from ledsink_tools.check.output.deliver import deliver, require_pins_for
from ledsink_tools.check.replay import NothingToJudge, replay
from ledsink_tools.check.result import Result
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.output import Progress
from ledsink_tools.recordings.capture import MAX_PS
from ledsink_tools.run import diagnosis
from ledsink_tools.run.design import Design, Sources
from ledsink_tools.run.feedback import SdoFeedback, faults_of
from ledsink_tools.run.hookup import Hookup, hookup_of
from ledsink_tools.run.length import Length
from ledsink_tools.run.simulation import Simulation
from ledsink_tools.run.stimulus import steps_of
from ledsink_tools.run.values import named_values

_VHDL_SUFFIXES = (".vhd", ".vhdl")


def run(args: Namespace) -> int:
    args.start = args.to = args.sample_rate = args.sdi_at_edge = None  # only a recording has these
    loaded = [Path(text.partition("=")[2]) for text in args.load]
    options = options_of(args, dict.fromkeys([*args.files, *loaded], "a file of the design"))
    until_ps = None if args.duration is None else round(args.duration * 1e12)
    if until_ps is not None and not 0 < until_ps < MAX_PS:
        raise LedSinkError("--for must be more than 0, and under 50 days: write it like 20ms")
    with TemporaryDirectory(prefix="ledsink-") as scratch:
        design = _design_of(args, Path(scratch))
        hookup = hookup_of(design, args)
        require_pins_for(args, hookup.wiring, design.refuse)
        new_feedback = _connect_chips(design, hookup, options, args.fault)
        seed = args.seed if args.inputs == "random" and hookup.free else None
        stimulus = partial(steps_of, hookup, seed)
        program = design.build(hookup, args.sim)
        simulation = Simulation(design, hookup, program, stimulus, new_feedback, until_ps)
        simulation.progress = Progress()
        length = Length(hookup.clocks[0], seed is not None, until_ps is not None)
        result = _judge(simulation, design, hookup, options, length, seed)
        # A rule that is judged at the end would only blame the design for being cut short.
        errors = (ALL_RULES[rule] for rule in result.report.tally.broken("error"))
        if simulation.breakdown and all(rule.occasion == "end" for rule in errors):
            raise design.refuse(simulation.breakdown)

        simulation.notes += [*design.notes, *diagnosis.set_up_notes(hookup, seed)]
        simulation.notes += _ending_notes(simulation, length)
        counts = result.report.counts
        if result.traffic.unknown_sdi_edges and hookup.wiring.lanes:
            causes = diagnosis.why_unknown(design, hookup, simulation.last_words(), is_data=True)
            if 0 < counts.frames == counts.unknown_frames and result.verdict != "fail":
                raise design.refuse(f"SDI stays unknown in every frame. {causes}")
            simulation.note(f"the design sends unknown bits. {causes}")
        if seed is not None:
            simulation.notes += diagnosis.failure_notes(result, hookup, stimulus)
        simulation.note(diagnosis.repeat_note(args.argv, seed))
        return deliver(result, args, simulation.dump_design() if args.waves else None)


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


def _judge(
    simulation: Simulation,
    design: Design,
    hookup: Hookup,
    options: Options,
    length: Length,
    seed: int | None,
) -> Result:
    try:
        with closing(simulation):
            return replay(simulation, hookup.wiring, options, length.is_over)
    except NothingToJudge as error:
        end_ps, printed = simulation.end_ps or 0, simulation.last_words()
        pin = error.unknown_pin or ("CLK" if length.clk_is_unknown else None)
        if simulation.breakdown:
            raise design.refuse(simulation.breakdown) from None
        if simulation.has_finished:
            problem = f"the design ended the simulation at {moment(end_ps)}, too soon to judge"
            raise design.refuse(f"{problem}: look for a $finish\n{printed}".strip()) from None
        if pin:
            causes = diagnosis.why_unknown(design, hookup, printed, pin.startswith("SDI"))
            problem = f"{pin} stays unknown for {moment(end_ps)}. {causes}"
        else:
            clk, causes = hookup.wiring.pins["clk"], diagnosis.why_silent(hookup, seed, end_ps)
            problem = f"CLK ({clk}) never starts: it has no edge in {moment(end_ps)}. {causes}"
        raise design.refuse("\n".join([problem, *design.notes])) from None


def _ending_notes(simulation: Simulation, length: Length) -> list[str]:
    notes = [length.shortfall] if length.shortfall else []
    if simulation.breakdown:
        return [*notes, simulation.breakdown]
    notes += [f"the simulation printed: {line}" for line in simulation.complaints()]
    if simulation.has_finished:
        when = moment(simulation.end_ps or 0)
        notes.append(f"the design ended the simulation itself, with $finish or the like, at {when}")
    return notes
