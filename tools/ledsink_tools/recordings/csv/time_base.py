"""The time of each row of a CSV export, and the sample period."""

import math
from collections.abc import Sequence

import numpy as np

from ledsink.quantities import hertz
from ledsink_tools.recordings.capture import Capture, Int64s, stated_rate
from ledsink_tools.recordings.csv.headings import as_text, numbers_in
from ledsink_tools.recordings.csv.layout import Layout, cells_under
from ledsink_tools.recordings.csv.makers import SIGROK
from ledsink_tools.recordings.csv.stamps import coarsest_period, is_row_number, written_step
from ledsink_tools.recordings.csv.table import Values

_SLOWEST_BARE_STEP = 1e-4  # between times that have no unit, for them to pass as seconds


class TimeBase:
    """Sets the capture's sample period, as soon as that is known."""

    def __init__(self, capture: Capture, layout: Layout) -> None:
        self._capture, self._layout = capture, layout
        self._stated_rate = stated_rate(as_text(layout.head.above), "sample ?rate:")
        self._has_rate = bool(capture.sample_rate or self._stated_rate)
        self._name = layout.time.name if layout.time else ""
        if layout.grid:
            start, step = layout.grid
            if not (math.isfinite(start) and step > 0):
                raise capture.refuse("its heading has lost the first time, or the time step")
            capture.use_rate(1 / step, "")
        elif not layout.time:
            capture.use_rate(self._stated_rate, "it has no times under a heading like `Time [s]`")
        elif layout.time_exponent is None:
            firsts = numbers_in(cells_under(layout.time, layout.head.rows))
            if self._has_rate or (firsts and not any(stamp % 1 for stamp in firsts)):
                capture.use_rate(self._stated_rate, f"`{self._name}` has no known unit")

    def of_rows(self, rows: Int64s) -> Int64s:
        """The times in ps of these rows, where each row is a sample and the first is 0."""
        if not self._layout.grid:
            return self._capture.to_ps(rows, self._capture.period_ps)
        return self._capture.to_ps(rows * self._capture.period_ps + self._layout.grid[0] * 1e12, 1)

    def of_stamps(
        self, stamps: Values, first_row: int, ends: Sequence[str], sampled: bool
    ) -> Int64s:
        """The rows' times in ps, from the time column.

        `ends` has its first and last cell as written, and `sampled` says that every sample has a
        row.
        """
        exponent = self._layout.time_exponent
        if self._layout.grid and self._name.lower() == "x":
            return self._noting_gaps(self.of_rows(stamps.astype(np.int64)))
        if self._layout.grid:
            times = self.of_rows(first_row + np.arange(len(stamps)))
            written = stamps[[0, -1]] * (1e12 if exponent is None else 1)
            if abs(written[-1] - times[-1]) > max(
                self._capture.period_ps / 2, _five_digits(written)
            ):
                raise self._capture.refuse(
                    "its times do not fit its t0 and tInc: are some rows missing?"
                )
            return times
        if exponent is None:
            if self._has_rate and self._is_one_sample(_even_step(stamps), sampled):
                return self.of_rows(first_row + np.arange(len(stamps)))
            if not (stamps % 1).any():
                times = self.of_rows(self._samples(stamps.astype(np.int64), sampled))
                return self._noting_gaps(times) if sampled else times
            stamps, exponent = self._as_seconds(stamps), 12
        furthest = ends[0] if abs(stamps[0]) > abs(stamps[-1]) else ends[-1]
        return self._of_times(stamps, written_step(stamps, furthest, exponent), sampled)

    def _is_one_sample(self, step: float, sampled: bool) -> bool:
        """Whether this step between stamps with no unit is the sample period, in some unit."""
        if not step or (sampled and self._capture.sample_rate):
            return bool(step)
        thousands = math.log(self._capture.period_ps / step, 1000)
        is_period = step != 1 and abs(thousands - round(thousands)) < 1e-6
        return is_period and not is_row_number(self._name)

    def _samples(self, stamps: Int64s, sampled: bool) -> Int64s:
        """sigrok's unit is the one that makes its period a small number."""
        rate = round(1e12 / self._capture.period_ps)
        period = next(10**power for power in range(0, 15, 3) if 10**power >= rate) / rate
        step = int(period)
        if stamps[0] == step and not (stamps % step).any():  # it counts from one period
            return stamps // step - 1
        if self._layout.maker is not SIGROK:
            step = int(np.gcd.reduce(np.diff(stamps)))
            return stamps // step if self._is_one_sample(step, sampled) else stamps
        # Newer versions count from 0, and cut each time down to a whole unit: 59.999... to 59.
        samples: Int64s = np.ceil(stamps / period - 1e-6).astype(np.int64)
        if (samples * period - stamps > 1 + 1e-6).any():
            raise self._capture.refuse(
                "its times do not fit its sample rate: export it without times"
            )
        return samples

    def _as_seconds(self, stamps: Values) -> Int64s:
        if not 0 < np.ptp(stamps) / len(stamps) < _SLOWEST_BARE_STEP:
            raise self._capture.refuse(
                f"`{self._name}` has no known unit: name it in the heading, as in `Time [s]`; "
                "or if each row is a sample, give --sample-rate"
            )
        self._capture.note(f"`{self._name}` has no unit, and is taken as seconds")
        return self._capture.to_ps(stamps, 1e12)

    def _of_times(self, times: Int64s, rounding_ps: int, sampled: bool) -> Int64s:
        capture, layout = self._capture, self._layout
        may_be_even = sampled or any(column.is_packed for column in layout.columns)
        if may_be_even and (grid := self._on_grid(times, rounding_ps)) is not None:
            return grid
        if sampled and not capture.sample_rate:
            capture.period_ps = float(np.median(np.diff(times)))
            self._noting_gaps(times)
        elif self._has_rate:
            capture.use_rate(self._stated_rate, "")
        else:
            capture.period_ps = period_ps = coarsest_period(times, rounding_ps)
            capture.note(
                f"the file states no sample rate: a resolution of {period_ps / 1000:.4g} ns "
                f"({hertz(1e12 / period_ps)}), the coarsest that fits its times, is assumed; "
                "give --sample-rate if you know it"
            )
        capture.allow_for_rounding(rounding_ps)
        return times

    def _on_grid(self, times: Int64s, rounding_ps: int) -> Int64s | None:
        """Evenly spaced rows are put back on their grid, which their digits may not show."""
        period_ps = int(times[-1] - times[0]) / (len(times) - 1)
        slack_ps = max(2, period_ps / 50, rounding_ps if rounding_ps != round(period_ps) else 0)
        plain_ps = float(f"{period_ps:.3g}")  # if only the last time's rounding speaks against it
        if abs(plain_ps - period_ps) * (len(times) - 1) <= min(slack_ps, rounding_ps) / 2:
            period_ps = plain_ps
        grid: Int64s = np.rint(times[0] + np.arange(len(times)) * period_ps).astype(np.int64)
        if period_ps < 1 or np.abs(grid - times).max() > slack_ps:
            return None
        self._capture.period_ps = max(period_ps, 1e12 / (self._capture.sample_rate or math.inf))
        return grid

    def _noting_gaps(self, times: Int64s) -> Int64s:
        if (longest_ps := int(np.diff(times).max())) > 1.5 * self._capture.period_ps:
            self._capture.period_ps = longest_ps
            self._capture.note(
                f"its rows are unevenly spaced: the longest gap, {longest_ps / 1000:.4g} ns, is "
                "taken as the sample period"
            )
        return times


def _even_step(stamps: Values) -> float:
    """The step between the stamps, or 0 if they are not evenly spaced."""
    step = float(stamps[-1] - stamps[0]) / (len(stamps) - 1)
    slack = max(step / 2, _five_digits(stamps) if (stamps[:100] % 1).any() else 0)
    return step if np.abs(np.diff(stamps) - step).max() < slack else 0


def _five_digits(stamps: Values) -> float:
    """The most by which stamps are off if they were written to five digits."""
    return 1e-4 * max(abs(float(stamps[0])), abs(float(stamps[-1])))
