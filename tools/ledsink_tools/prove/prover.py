"""Settles each rule: by the solver where it holds, and by a run of the real RTL where it fails."""

import shlex
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing

from ledsink.quantities import moment
from ledsink.report.unjudged import WAIVED, why_absent
from ledsink.rules.checks import possible_rules
from ledsink.rules.table import RULES, WRONG_PICTURE
from ledsink_tools.check.proof import Outcome, Proof
from ledsink_tools.check.result import Result
from ledsink_tools.hdl.monitor import monitored_bits
from ledsink_tools.output import Progress
from ledsink_tools.prove.aig import FALSE
from ledsink_tools.prove.circuit import Circuit
from ledsink_tools.prove.evidence import FRAME, LIGHT, Evidence, shows
from ledsink_tools.prove.model import Model
from ledsink_tools.prove.solver import answers
from ledsink_tools.prove.yosys import YosysError
from ledsink_tools.run.design import Program
from ledsink_tools.run.programs import first_lines
from ledsink_tools.run.stimulus import reset_cycles
from ledsink_tools.run.trial import Trial

DEFAULT_SECONDS = 60
_RANDOM_SHARE = 1 / 3  # of the time, at most
_ONLY_SIMULATED = "only the simulation judged these"
_GLITCH = (
    "the pin can change twice at one edge of the clock. A simulation ignores that glitch, but the "
    "chip may take it for a pulse. Drive the pin from a register, or gate the clock with a signal "
    "that cannot change while the gate is open. If a DDR output cell drives it, --waive this rule"
)


def prove(
    trial: Trial, program: Program, args: Namespace, seed: int | None, until_ps: int | None
) -> Result:
    """The run that best shows the outcome, with the proof in it."""
    prover = _Prover(trial, program, args)
    random_end = time.monotonic() + _RANDOM_SHARE * prover.seconds
    prover.evidence.run_at_random(seed, until_ps, random_end)
    prover.solve()
    return prover.result()


def _glitch_of(rule: str) -> str:
    return f"a glitch that breaks {rule}"


class _Prover:
    def __init__(self, trial: Trial, program: Program, args: Namespace) -> None:
        design, hookup, options = trial.design, trial.hookup, trial.options
        self._trial, self._freed = trial, list(args.free)
        self.seconds = args.timeout or DEFAULT_SECONDS
        self._deadline = time.monotonic() + self.seconds
        if not {"le", "sdi"} <= hookup.wiring.pins.keys():
            raise design.refuse("--prove needs SDI and LE: name them with --sdi and --le")
        try:
            self._circuit = Circuit(design, hookup, self._freed, self._deadline)
            self._model = model = Model(design, hookup, options, self._circuit, self._deadline)
        except YosysError as error:
            words = first_lines(design.as_verilog().in_users_words(str(error)))
            raise design.refuse(
                f"Yosys cannot take the design:\n{words}\n--prove needs synthesizable code with no "
                "combinational loop, and each file that it reads. -D SYNTHESIS may leave out what "
                "is only for simulation"
            ) from None
        self.evidence = Evidence(trial, program, self._deadline)

        bits = monitored_bits(options.timing, options.chips, len(hookup.wiring.rows))
        self._not_covered = dict(self._gaps(list(bits)))
        self._bits = {rule: bit for rule, bit in bits.items() if rule not in self._not_covered}
        if not self._bits:
            raise design.refuse("--waive leaves no rule to prove")
        self._goals = {FRAME: model.observer.frame}
        if "never-lit" not in self._not_covered:
            self._goals[LIGHT] = model.observer.light
        broken = model.observer.broken
        self._targets = self._goals | {rule: broken[bit] for rule, bit in self._bits.items()}
        self._glitches = {
            _glitch_of(rule): bit
            for rule, bit in model.glitches.items()
            if rule in self._bits and bit != FALSE
        }
        self._impossible: set[str] = set()
        self._unconfirmed: set[str] = set()

    def solve(self) -> None:
        evidence, progress = self.evidence, Progress()
        unknown = {
            name: bit for name, bit in self._targets.items() if not evidence.run_showing(name)
        } | self._glitches
        found = answers(self._model.aig, unknown, self._circuit.folder, self._deadline)
        with closing(found):
            for count, (name, trace) in enumerate(found, 1):
                progress(f"settled {count} of {len(unknown)} questions")
                if trace is None:
                    self._impossible.add(name)
                elif name in self._glitches:  # which no replay can show
                    self._unconfirmed.add(name)
                elif not evidence.run_showing(name):
                    evidence.replay(name, self._model.example(trace))
                    self._unconfirmed.add(name)

    def result(self) -> Result:
        runs = self.evidence.runs
        if not runs:
            assert self.evidence.refusal
            problem = (
                f"no frame was reached in {self.seconds:g} s, by the solver or by the random run, "
                "so nothing is proved. A slow design needs a longer --for or --timeout"
            )
            if FRAME in self._impossible:
                problem = "no inputs can make it send a frame, so there is nothing to prove"
            raise self._trial.design.refuse(f"{problem}\n{self.evidence.refusal}")
        shown = max(runs, key=self._gravity)
        idle = self._model.observer.idle_bits
        rules = {rule: self._outcome(rule, shown) for rule in self._bits}
        shown.proof = Proof(
            rules,
            {goal: self._outcome(goal, shown) for goal in self._goals},
            list(self._assumptions()),
            self._not_covered,
            [r for r, bit in self._bits.items() if bit in idle and rules[r].status == "proved"],
        )
        if self.evidence.refusal:
            shown.capture.note(f"the random run could not be judged: {self.evidence.refusal}")
        return shown

    def _gravity(self, run: Result) -> tuple[bool, ...]:
        has_failure = any(shows(run, rule) for rule in self._bits)
        has_error = bool(run.report.tally.broken("error"))
        return has_error, has_failure, run.verdict == "fail", shows(run, FRAME)

    def _outcome(self, name: str, shown: Result) -> Outcome:
        run, is_goal = self.evidence.run_showing(name), name in self._goals
        if run and is_goal:
            return Outcome("reached")
        if run:
            run = shown if shows(shown, name) else run
            when = moment(run.report.tally.records[name].first_times_ps[0])
            where = "this run" if run is shown else "another run; --waive the others to see it"
            return Outcome("fails", f"broken at {when} of {where}")
        if (glitch := _glitch_of(name)) in self._unconfirmed:
            return Outcome("undecided", _GLITCH)
        if name in self._impossible and glitch in self._glitches.keys() - self._impossible:
            return Outcome("undecided", "a glitch is not ruled out: try a longer --timeout")
        if name in self._impossible:
            return Outcome("fails", "no inputs lead to that") if is_goal else Outcome("proved")
        is_shift = self._trial.hookup.wiring.row_code.name == "shift"
        if name in self._unconfirmed and name == "row-blanking" and is_shift:
            return Outcome(
                "undecided",
                "the row clock may rise while LEDs are lit, which the proof takes for a change of "
                "row, but the run that it chose did not show that",
            )
        if name in self._unconfirmed:
            causes = [
                *(f"--free {register}" for register in self._freed),
                *(f"the free reads of {path}" for path in self._model.free_memories),
                "an unknown level (X), an undriven net or SDO",
            ]
            return Outcome(
                "undecided",
                "the solver found a way, but the real design did not follow it. It may rest on "
                f"{', or on '.join(causes)}, which the proof lets take any value. A smaller "
                "--param, or --set on an input, may decide it",
            )
        cure = "a longer --timeout"
        if counter := self._model.likely_counter(self._targets[name]):
            cure = f"--free {shlex.quote(counter)}, which looks like a long counter, or {cure}"
        if is_goal:
            cure = "a longer --for, or --set on the inputs that start the design"
        return Outcome("undecided", f"not settled in {self.seconds:g} s: try {cure}")

    def _gaps(self, monitored: list[str]) -> Iterator[tuple[str, str]]:
        options, wiring = self._trial.options, self._trial.hookup.wiring
        for rule in possible_rules(options.timing.with_rows(), options.chips):
            if rule in options.waived:
                yield rule, WAIVED
            elif why := why_absent(rule, wiring.absent):
                yield rule, why
            elif rule == "row-blanking" and options.row_delay_ps:
                yield rule, "the monitor knows no --row-delay: prove the rest of it without that"
            elif rule not in monitored and RULES[rule].occasion != "end":
                yield rule, _ONLY_SIMULATED
        if options.image:
            yield WRONG_PICTURE, _ONLY_SIMULATED
        if self._circuit.netlist.has_delays:
            yield "# delays", "the proof takes them as 0, as synthesis does"

    def _assumptions(self) -> Iterator[str]:
        hookup, clock = self._trial.hookup, self._trial.hookup.clocks[0].name
        edges = "either edge" if self._model.has_half_steps else "the rising edge"
        yield f"the pins move exactly with {edges} of {clock}, but for --skew"
        yield "gates have no delay, so a pin that is decoded from several registers has no glitch"
        if words := self._circuit.tool_switches:
            yield f"synthesis builds the same design, although the source uses {', '.join(words)}"
        if hookup.resets:
            names, cycles = ", ".join(r.name for r in hookup.resets), reset_cycles(hookup)
            yield f"{names} resets for the first {cycles} cycles only, and the proof starts there"
        if hookup.free:
            names = ", ".join(each.name for each in hookup.free)
            yield f"these inputs take any values, and change only as {clock} rises: {names}"
        if hookup.held:
            names = ", ".join(dict.fromkeys(bit.net.name for bit in hookup.held))
            yield f"--set holds {names}"
        start = "0" if hookup.starts_at_zero else "any value"
        yield f"what has no initial value starts at {start}"
        if hookup.sdo:
            yield "SDO has any level at any time"
        for path in self._model.free_memories:
            yield f"a read of {path} gives any value"
        for register in self._freed:
            yield f"{register} takes any value in each cycle"
