"""A design between its stimulus and the chips: one simulation of it, judged."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial

from ledsink.quantities import moment
from ledsink.report.run import Run
from ledsink.rules.table import ALL_RULES
from ledsink_tools.check.options import Options
from ledsink_tools.check.replay import NothingToJudge, replay
from ledsink_tools.check.result import Result, Traffic
from ledsink_tools.output import Progress
from ledsink_tools.run import diagnosis
from ledsink_tools.run.design import Design, Program
from ledsink_tools.run.feedback import SdoFeedback
from ledsink_tools.run.hookup import Hookup
from ledsink_tools.run.length import Length, is_detecting_as_before
from ledsink_tools.run.simulation import Simulation
from ledsink_tools.run.stimulus import Stimulus, steps_of

MustStop = Callable[[Run, Traffic], bool]  # asked after each slice


@dataclass
class Trial:
    design: Design
    hookup: Hookup
    options: Options
    new_feedback: Callable[[], SdoFeedback] | None

    def at_random(
        self,
        program: Program,
        seed: int | None,
        until_ps: int | None,
        must_stop: MustStop = lambda run, traffic: False,
    ) -> Result:
        """With no seed, the free inputs stay 0."""
        design, hookup, stimulus = self.design, self.hookup, partial(steps_of, self.hookup, seed)
        simulation = Simulation(design, hookup, program, stimulus, self.new_feedback, until_ps)
        length = Length(hookup.clocks[0], seed is not None, until_ps is not None)
        result = self._judge(simulation, length, seed, must_stop)
        simulation.notes += [*design.notes, *diagnosis.set_up_notes(hookup, seed)]
        simulation.notes += _ending_notes(simulation, length)
        counts = result.report.counts
        if result.traffic.unknown_sdi_edges and hookup.wiring.lanes:
            causes = diagnosis.why_unknown(design, hookup, simulation.last_words(), is_data=True)
            if 0 < counts.frames == counts.unknown_frames and result.verdict != "fail":
                raise design.refuse(f"SDI stays unknown in every frame. {causes}")
            simulation.note(f"the design sends unknown bits. {causes}")
        elif "unknown-input" in result.report.tally.broken("error"):
            causes = diagnosis.why_unknown(design, hookup, simulation.last_words(), is_data=False)
            simulation.note(f"a pin of the design turns unknown. {causes}")
        if seed is not None:
            simulation.notes += diagnosis.failure_notes(result, hookup, stimulus)
        return result

    def replayed(
        self, program: Program, stimulus: Stimulus, until_ps: int, must_stop: MustStop
    ) -> Result:
        design, hookup = self.design, self.hookup
        simulation = Simulation(design, hookup, program, stimulus, self.new_feedback, until_ps)
        length = Length(hookup.clocks[0], is_random=False, is_given=True)
        result = self._judge(simulation, length, None, must_stop)
        simulation.notes += [*design.notes, *_ending_notes(simulation, length)]
        simulation.notes += diagnosis.failure_notes(result, hookup, stimulus) if hookup.free else ()
        return result

    def _judge(
        self, simulation: Simulation, length: Length, seed: int | None, must_stop: MustStop
    ) -> Result:
        def is_over(run: Run, traffic: Traffic) -> bool:
            stops = must_stop(run, traffic) or length.is_over(run, traffic)
            is_last = stops or simulation.end_ps == simulation.until_ps
            if is_last and is_detecting_as_before(traffic):
                why = "the run stops within a detection, and the design has left earlier ones"
                run.report.set_aside("detect-open", why)
            return stops

        design, hookup, simulation.progress = self.design, self.hookup, Progress()
        try:
            with closing(simulation):
                result = replay(simulation, hookup.wiring, self.options, is_over)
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
        # A rule that is judged at the end would only blame the design for being cut short.
        errors = (ALL_RULES[rule] for rule in result.report.tally.broken("error"))
        if simulation.breakdown and all(rule.occasion == "end" for rule in errors):
            raise design.refuse(simulation.breakdown)
        return result


def _ending_notes(simulation: Simulation, length: Length) -> list[str]:
    notes = [length.shortfall] if length.shortfall else []
    if simulation.breakdown:
        return [*notes, simulation.breakdown]
    notes += [f"the simulation printed: {line}" for line in simulation.complaints()]
    if simulation.has_finished:
        when = moment(simulation.end_ps or 0)
        notes.append(f"the design ended the simulation itself, with $finish or the like, at {when}")
    return notes
