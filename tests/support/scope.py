"""What an oscilloscope records of a host, and the files in which the makers save that."""

import math
from itertools import pairwise, zip_longest

import numpy as np

from support.recordings import line


def probe(host, ns=1.0, volts=5.0, rise=4.0, noise=0.03, seed=1, **own):
    """Times in seconds, and each pin's volts, in 8-bit steps of a 10 V screen.

    Edges are S-shaped, pass half their swing at the host's times, and take `rise` ns from 10 to
    90 %. `own` gives a pin another (volts, rise).
    """
    rng, rows = np.random.default_rng(seed), host.rows()
    times = np.arange(rng.uniform(0, ns), rows[-2][0] / 1000 + 4 * host.half, ns)
    pins = {}
    for column, pin in enumerate(host.first):
        high, rise_ns = own.get(pin, (volts, rise))
        wave = np.full(len(times), float(rows[0][1][column]))
        for (_, before), (ps, after) in pairwise(rows):
            if step := after[column] - before[column]:
                wave += step * (1 + np.tanh((times - ps / 1000) * 2.197 / rise_ns)) / 2
        pins[pin] = np.round((high * wave + rng.normal(0, noise, len(times))) / 0.04) * 0.04
    return times * 1e-9 - 1e-7, pins


def slowed(times, volts, rise_ns=0.0, fall_ns=0.0):
    """As through a resistor into the pin's capacitance, with these time constants."""
    step_ns, level, levels = (times[1] - times[0]) * 1e9, volts[0], []
    for wanted in volts.tolist():
        constant_ns = rise_ns if wanted > level else fall_ns
        level += (wanted - level) * (1 - math.exp(-step_ns / constant_ns) if constant_ns else 1)
        levels.append(level)
    return np.array(levels)


def hump(times, at_ns, ns, volts):
    """A bell that is `ns` wide at half its height. `at_ns` is in the host's time."""
    return volts * 0.5 ** ((2 * (host_ns(times) - at_ns) / ns) ** 2)


def host_ns(times):
    return times * 1e9 + 100


def _rows(spec, times, pins, between=",", end=()):
    cells = ([format(value, spec) for value in row] for row in zip(*pins.values(), strict=True))
    return "".join(
        line(*t, *row, *end, between=between) for t, row in zip(times, cells, strict=True)
    )


def _stamps(times, spec, scale=1):
    return ([format(time * scale, spec)] for time in times)


def _named(pattern, pins):
    return [pattern.format(n, "ABCDE"[n - 1]) for n in range(1, len(pins) + 1)]


def plain(times, pins, time="Time [s]", unit=" (V)"):
    return line(time, *(f"{pin}{unit}" for pin in pins)) + _rows(".3f", _stamps(times, ".9e"), pins)


def keysight(times, pins):
    head = line("x-axis", *_named("{0}", pins)) + line("second", *["Volt"] * len(pins))
    return head + _rows("+.5E", _stamps(times, "+.6E"), pins)


def rigol(times, pins, index=("X",)):
    head = line(*index, *_named("CH{0}", pins), "Start", "Increment", "")
    step = f"{times[1] - times[0]:e}"
    head += line(*["Sequence"] * len(index), *["Volt"] * len(pins), f"{times[0]:e}", step)
    return head + _rows(".2e", ([i] * len(index) for i in range(len(times))), pins, end=[""])


def rigol_mso5000(times, pins):
    grid = f"t0 = {times[0]:e}s", f" tInc = {times[1] - times[0]:g}", ""
    head = line("Time(s)", *_named("CH{0}V", pins), *grid)
    return head + _rows(".4e", _stamps(times, ".4e"), pins, end=["", ""])


def siglent(times, pins):
    head = f"Record Length,Analog:{len(times)}\nSample Interval,Analog:1e-09\nHorizontal Units,us\n"
    head += line("Source", *_named("CH{0}", pins)) + line("Second", *["Volt"] * len(pins))
    return head + _rows(".2f", _stamps(times, ".12f"), pins)


def tektronix(times, pins):
    head = "Model,MDO3014\n\nWaveform Type,ANALOG,\nHorizontal Units,s,\nVertical Scale,2,2\n"
    head += line("Vertical Units", *"V" * len(pins)) + ",,\n" + line("Label", *[""] * len(pins))
    return head + line("TIME", *_named("CH{0}", pins)) + _rows("g", _stamps(times, ".5e"), pins)


def picoscope(times, pins):
    head = line("Time", *_named("Channel {1}", pins), between=";")
    head += line("(us)", "(mV)", *["(V)"] * (len(pins) - 1), between=";") + "\n"
    scaled = {pin: wave * (1000 if pin == "CLK" else 1) for pin, wave in pins.items()}
    return head + _rows(".8f", _stamps(times, ".8f", 1e6), scaled, ";").replace(".", ",")


def digilent(times, pins):
    head = "#Digilent WaveForms Oscilloscope Acquisition\n#Sample rate: 1e+09Hz\n\n"
    head += line("Time (s)", *_named("Channel {0} (V)", pins))
    return head + _rows("g", _stamps(times, ".10g"), pins)


def rohde_schwarz(times, pins):
    return line("in s", *_named("C{0} in V", pins)) + _rows(".5E", _stamps(times, ".5E"), pins)


def owon(times, pins):
    """Its times have the wrong sign."""
    stamps = ([index, f"{-time * 1e3:.10f}"] for index, time in enumerate(times))
    millivolts = {pin: wave * 1000 for pin, wave in pins.items()}
    return line("#", "Time(ms)", *_named("CH{0}(mV)", pins)) + _rows(".2f", stamps, millivolts)


def tektronix_tbs(times, pins, first=1):
    """Each channel's settings stand beside its first samples."""
    channels = []
    for number, wave in enumerate(pins.values(), first):
        settings = [f"Record Length,{len(times):e}", "Sample Interval,1e-09", ","]
        settings += [f"Source,CH{number}", "Vertical Units,V", "Vertical Scale,2", "Pt Fmt,Y"]
        rows = zip_longest(settings, times, wave, fillvalue=",")
        channels.append([f"{left},,{time:17.12f},{volts:10.5f}," for left, time, volts in rows])
    return "".join(line(*cells) for cells in zip(*channels, strict=True))


def hantek(times, wave):
    head = "#timebase=40000000(ps)\n,#voltbase=1000000(uV)\n#size=4064\n"
    return head + _rows(".3f", _stamps(times, ".5E"), {"": wave * 1000})


# Each with how it names its channels; None for the pins' own names.
LAYOUTS = {
    "plain": (plain, None),
    "plain with no units": (lambda times, pins: plain(times, pins, "time", ""), None),
    "keysight": (keysight, "CH{0}"),
    "rigol": (rigol, "CH{0}"),
    "rigol with no index": (lambda times, pins: rigol(times, pins, ()), "CH{0}"),
    "rigol mso5000": (rigol_mso5000, "CH{0}"),
    "siglent": (siglent, "CH{0}"),
    "tektronix": (tektronix, "CH{0}"),
    "tektronix tbs": (tektronix_tbs, "CH{0}"),
    "rohde & schwarz": (rohde_schwarz, "C{0}"),
    "owon": (owon, "CH{0}"),
    "picoscope": (picoscope, "Channel {1}"),
    "digilent": (digilent, "Channel {0}"),
}


def flags(pattern):
    names = _named(pattern, range(4)) if pattern else ()
    return [f"--{pin}={name}" for pin, name in zip(("clk", "sdi", "le", "oe"), names, strict=False)]
