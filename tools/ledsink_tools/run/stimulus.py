"""What a design's inputs do: a reset, and then random values."""

import math
import random
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ledsink_tools.run.hookup import Field, Hookup

_RESET_CYCLES = 16  # of the slowest clock
_LONGEST_HOLD = 4096
_JUST_BEFORE = 8  # cycles
_SPELL_BITS, _MOST_PAUSE_BITS = 9, 24  # the longest lasts 2 to this power cycles
_PAUSES_IN_A_RUN = 128  # the longest pause grows as the time so far, divided by this


class Step(NamedTuple):
    cycles: int  # rising edges of the first clock that see this word
    word: int  # of `Hookup.stimulus_bits`


Stimulus = Callable[[], Iterator[Step]]  # it gives the same steps each time, without end


def idle_word(hookup: Hookup) -> int:
    return sum((1 - reset.level) << place for place, reset in enumerate(hookup.resets))


def reset_cycles(hookup: Hookup) -> int:
    slowest_hz = min(clock.hertz for clock in hookup.clocks)
    return math.ceil(_RESET_CYCLES * hookup.clocks[0].hertz / slowest_hz)


def masks_of(hookup: Hookup) -> list[tuple[Field, int]]:
    """Where each free input lies in a word."""
    masks, place = [], len(hookup.resets)
    for each in hookup.free:
        masks.append((each, ((1 << len(each.bits)) - 1) << place))
        place += len(each.bits)
    return masks


def steps_of(hookup: Hookup, seed: int | None) -> Iterator[Step]:
    """The endless stimulus: a reset, then random inputs. With no seed, the free inputs stay 0."""
    word = idle_word(hookup)
    yield Step(reset_cycles(hookup), word ^ (1 << len(hookup.resets)) - 1)
    if seed is not None and hookup.free:
        yield from _random_steps(word, [mask for _, mask in masks_of(hookup)], random.Random(seed))
    while True:
        yield Step(_LONGEST_HOLD, word)


def _random_steps(word: int, masks: list[int], rng: random.Random) -> Iterator[Step]:
    """Spells in which some inputs change with every cycle, and pauses in which all hold still.

    Races need the first. A design that waits for a steady level, as a debouncer does, needs the
    second, so the pauses grow with the run.
    """
    width, elapsed = masks[-1].bit_length(), 0
    while True:
        busy = sum(mask for mask in masks if rng.random() < 0.875)
        for _ in range(spell := 1 << rng.randint(0, _SPELL_BITS)):
            word = word & ~busy | rng.getrandbits(width) & busy
            yield Step(1, word)
        for mask in masks:  # the ends of a range are where designs most often go wrong
            word = rng.choice((word & ~mask, word | mask, word, word, word, word))
        pause_bits = max(_SPELL_BITS, (elapsed // _PAUSES_IN_A_RUN).bit_length())
        yield Step(pause := 1 << rng.randint(0, min(pause_bits, _MOST_PAUSE_BITS)), word)
        elapsed += spell + pause


def moved_before(hookup: Hookup, stimulus: Stimulus, time_ps: int) -> list[str]:
    """The free inputs that changed in the last few cycles up to this time."""
    last_cycle = int(time_ps / hookup.clocks[0].period_ps + 0.501)
    cycle, previous, moved = 0, idle_word(hookup), 0
    for cycles, word in stimulus():
        if cycle > last_cycle:
            break
        if cycle >= last_cycle - _JUST_BEFORE:
            moved |= word ^ previous
        cycle, previous = cycle + cycles, word
    return [each.name for each, mask in masks_of(hookup) if moved & mask]
