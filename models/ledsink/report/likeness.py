"""Whether lit times show an image, under any gamma and any number of bit planes."""

from typing import NamedTuple

import numpy as np

from ledsink.report.picture import Pixels

ALLOWANCE = 0.02  # of a colour's longest time


class Faults(NamedTuple):
    """The ways in which an LED can be wrong. Each array has an entry for every LED."""

    lit_zero: Pixels
    unequal: Pixels  # its time differs from that of other LEDs with the same value
    out_of_order: Pixels  # it is darker than a lower value, or brighter than a higher one
    dark_highest: Pixels
    due_ps: Pixels  # the time that most LEDs of its value have, or that lower values demand

    @property
    def wrong(self) -> Pixels:
        return np.asarray(self.lit_zero | self.unequal | self.out_of_order | self.dark_highest)


def faults_of(times_ps: Pixels, doubts_ps: Pixels, image: Pixels) -> Faults:
    """Compare lit times with an image. The arrays have the same shape, with the colour last."""
    colours = []
    for colour in range(image.shape[-1]):
        times, doubts, values = (each[..., colour].ravel() for each in (times_ps, doubts_ps, image))
        longest_ps = times.max() if values.any() else times_ps.max()
        colours.append(_in_one_colour(times, doubts, values, ALLOWANCE * longest_ps))
    fields = zip(*colours, strict=True)
    return Faults(*(np.stack(field, axis=-1).reshape(image.shape) for field in fields))


def _in_one_colour(times: Pixels, doubts: Pixels, values: Pixels, allowed_ps: float) -> Faults:
    order = np.lexsort((times, values))
    levels, firsts, counts = np.unique(values[order], return_index=True, return_counts=True)
    level = levels.searchsorted(values)
    least, most = times - doubts, times + doubts + allowed_ps
    floors = np.maximum.reduceat(least[order], firsts)  # no LED of a level may be under its floor
    ceilings = np.minimum.reduceat(most[order], firsts)
    lower_floors = np.append(0, np.maximum.accumulate(floors)[:-1])
    higher_ceilings = np.append(np.minimum.accumulate(ceilings[::-1])[::-1][1:], np.inf)

    usual = times[order][firsts + counts // 2]
    usual[-1] = usual[-1] or times[order[-1]]
    due_ps = np.maximum.accumulate(usual * (levels > 0))[level]
    # Of two LEDs that disagree, at least one is this far from its due time, and gets the blame.
    strays = abs(times - due_ps) > doubts + allowed_ps / 2
    return Faults(
        lit_zero=(values == 0) & (least > allowed_ps),
        unequal=strays & ((most < floors[level]) | (least > ceilings[level])),
        out_of_order=strays & ((most < lower_floors[level]) | (least > higher_ceilings[level])),
        dark_highest=(values == levels[-1]) & (values > 0) & (times == 0),
        due_ps=due_ps,
    )
