"""The Verilog bench around a design. It uses the pipes that `process.py` describes."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from ledsink_tools.run.design import Net
from ledsink_tools.run.hookup import Bit, Hookup
from ledsink_tools.run.printed import BEAT_MARK
from ledsink_tools.run.process import ANSWERS, BEAT_CYCLES, PINS, STIMULUS, stimulus_width
from ledsink_tools.run.stimulus import idle_word, reset_cycles

BENCH = "ledsink_run"
DUMP_PINS = "dump_pins"  # a plusarg


def escaped(name: str) -> str:
    return f"\\{name} "


def load_file(number: int) -> str:
    return f"ledsink.{number}.hex"


def lock_ps(hookup: Hookup) -> int:
    """When a bypassed PLL reports lock, which is when a reset would end."""
    return hookup.clocks[0].edge_ps(2 * reset_cycles(hookup))


def instance_of(top: str, parameters: Mapping[str, str], connections: str) -> str:
    overrides = ", ".join(f".{escaped(name)}({value})" for name, value in parameters.items())
    return f"{escaped(top)} {f'#({overrides})' if overrides else ''} dut ({connections});"


def bench_of(
    top: str,
    ports: Sequence[Net],
    parameters: Mapping[str, str],
    hookup: Hookup,
    start: list[str],
    locks: list[str],
) -> str:
    """`parameters` are literals, `start` has statements for time zero, and `locks` are PLLs'."""
    sources = _sources(hookup)
    inputs = (port for port in ports if port.direction == "input")
    connections = ", ".join(f".{escaped(p.name)}({_driver(p, sources)})" for p in inputs)
    forced = {bit: source for bit, source in sources.items() if bit.net.direction != "input"}
    lines = [
        "`timescale 1ps / 1ps",
        f"module {BENCH};",
        *_clocks(hookup),
        *_stimulus(hookup),
        *_report(hookup, ports),
        instance_of(top, parameters, connections),
        *_forces(forced, ports),
        "initial begin",
        "#0;",  # after the design's own initial blocks
        *start,
        *(  # with no range, Icarus warns of a memory that is declared downwards
            f'$readmemh("{load_file(number)}", dut.{memory.path}, '
            f"{memory.ranges[0][0]}, {memory.ranges[0][-1]});"
            for number, memory in enumerate(hookup.contents)
        ),
        "end",
        *(
            f"initial begin force dut.{lock} = 0; #(64'd{lock_ps(hookup)}) force dut.{lock} = 1;"
            " end"
            for lock in locks
        ),
        "time until_ps;",
        'initial if ($value$plusargs("until=%d", until_ps)) begin',
        '  $dumpfile("ledsink.vcd"); $dumpvars(0, dut); #(until_ps) $finish(0);',
        "end",
        "endmodule",
    ]
    return "\n".join(lines) + "\n"


Source = tuple[str, int | None]  # a signal of the bench and its bit, or a constant and None


def _sources(hookup: Hookup) -> dict[Bit, Source]:
    sources: dict[Bit, Source] = {bit: (f"1'b{level}", None) for bit, level in hookup.held.items()}
    sources |= {bit: ("stimulus", place) for place, bit in enumerate(hookup.stimulus_bits)}
    sources |= {clock.bit: (f"clock{n}", None) for n, clock in enumerate(hookup.clocks)}
    if hookup.sdo:
        sources[hookup.sdo] = ("sdo", None)
    return sources


def _driver(net: Net, sources: Mapping[Bit, Source]) -> str:
    """Neighbouring bits of the stimulus are taken at once, for Icarus is slow to join them."""
    pieces = []
    for name, run in groupby((sources[Bit(net, n)] for n in range(net.width)), lambda s: s[0]):
        places = [place for _, place in run]
        if places[0] is None:
            pieces += [name] * len(places)
        elif places == list(range(places[0], places[0] + len(places))):
            pieces.append(f"{name}[{places[-1]}:{places[0]}]")
        else:
            pieces += [f"{name}[{place}]" for place in places]
    return pieces[0] if len(pieces) == 1 else "{" + ", ".join(reversed(pieces)) + "}"


def _reference(name: str, ports: Sequence[Net]) -> str:
    return f"dut.{escaped(name) if any(port.name == name for port in ports) else name}"


def _forces(sources: Mapping[Bit, Source], ports: Sequence[Net]) -> Iterator[str]:
    for number, (net, bits) in enumerate(groupby(sorted(sources, key=str), lambda bit: bit.net)):
        own, target = list(bits), _reference(net.name, ports)
        if len(own) == net.width:
            drivers = {target: (net.width, _driver(net, sources))}
        else:
            one_bit = net._replace(signal=net.signal._replace(bits=None))
            drivers = {
                f"{target}[{bit.tap.index_}]": (
                    1,
                    _driver(one_bit, {Bit(one_bit, 0): sources[bit]}),
                )
                for bit in own
            }
        for piece, (name, (width, driver)) in enumerate(drivers.items()):
            wire = f"forced{number}_{piece}"
            yield f"wire [{width - 1}:0] {wire} = {driver};"
            force = f"force {name} = {wire};"
            if name != target:  # Icarus forces one bit only to a constant
                cases = (f"1'b{level}: force {name} = 1'b{level};" for level in "01")
                force = f"case ({wire}) {' '.join(cases)} default: force {name} = 1'bx; endcase"
            yield f"always begin {force} @({wire}); end"


def _clocks(hookup: Hookup) -> Iterator[str]:
    for number, clock in enumerate(hookup.clocks):
        yield f"reg clock{number} = 0;"
        yield "always begin"
        for edge, half_ps in enumerate(clock.halves_ps, 1):
            yield f"  #(64'd{half_ps}) clock{number} = {edge % 2};"
        yield "end"


def _stimulus(hookup: Hookup) -> Iterator[str]:
    width, half_ps = stimulus_width(len(hookup.stimulus_bits)), hookup.clocks[0].period_ps / 2
    yield f"""reg [{width - 1}:0] stimulus = {width}'d{idle_word(hookup)}, word;
integer stimulus_file, cycles;
always begin
  stimulus_file = $fopen("{STIMULUS}", "r");
  #1 while ($fscanf(stimulus_file, "%d %h", cycles, word) == 2) begin
    stimulus <= word;
    @(posedge clock0) if (cycles > 1) begin  // sleeps until half a cycle before the last edge
      #((64'd2 * cycles - 3) * 64'd{half_ps.numerator} / 64'd{half_ps.denominator});
      @(posedge clock0);
    end
  end
  $finish(0);
end"""


def _report(hookup: Hookup, ports: Sequence[Net]) -> Iterator[str]:
    signals = list(dict.fromkeys(tap.signal for tap in hookup.taps))
    for number, signal in enumerate(signals):
        yield f"wire [{signal.width - 1}:0] net{number} = {_reference(signal.name, ports)};"
    levels = [f"net{signals.index(tap.signal)}[{tap.from_right}]" for tap in hookup.taps]
    clock = hookup.clocks[0]
    yield f"""wire [{len(levels) - 1}:0] pins = {{{", ".join(levels)}}};
integer pins_file;
reg beat = 0, dumps_pins;
wire [{len(levels) + 1}:0] dumped = {{1'b1, beat, pins}};
initial begin
  dumps_pins = $test$plusargs("{DUMP_PINS}");
  if (dumps_pins) begin $dumpfile("{PINS}"); $dumpvars(0, dumped); end
end
always begin
  pins_file = $fopen("{PINS}", "w");
  wait (!dumps_pins) forever begin $fwrite(pins_file, "%016h %b\\n", $time, pins); @(pins); end
end
always begin
  #(64'd{clock.edge_ps(2 * reset_cycles(hookup) - 2)}) forever begin
    $display("{BEAT_MARK}%0d", $time); $fflush(32'h8000_0001);
    beat = !beat;
    if (!dumps_pins) begin $fwrite(pins_file, "%016h %b\\n", $time, pins); $fflush(pins_file); end
    #1 if (dumps_pins) $dumpflush;
    #(64'd{clock.edge_ps(2 * BEAT_CYCLES) - 1});
  end
end"""
    if hookup.sdo:
        clk = levels[hookup.taps.index(hookup.wiring.pins["clk"])]
        yield f"""reg sdo, answer;
integer answers_file, answered, delay_ps;
initial answers_file = $fopen("{ANSWERS}", "r");
always begin
  #1 $fwrite(pins_file, "%016h?%b\\n", $time, pins); $fflush(pins_file);
  answered = $fscanf(answers_file, "%d %b", delay_ps, answer);
  sdo <= #(delay_ps) answer;
  @({clk});
end"""
