"""The picture that a run shows, averaged over whole periods if it has any."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledsink.quantities import counted
from ledsink.report.glows import GlowHistory, Glows
from ledsink.report.periods import Periods, whole_periods
from ledsink.report.picture import Layout, Pixels, picture_of
from ledsink.report.steps import Int64s


class View:
    """The display from `since_ps` until now.

    `all_lit_ps` gives each LED's lit time in that span.
    """

    def __init__(
        self,
        history: GlowHistory,
        layout: Layout,
        doubt_ps: float,
        since_ps: int | None,
        all_lit_ps: Callable[[], Int64s],
        may_lag: bool,
    ) -> None:
        self.layout, self.doubt_ps, self._all_lit_ps = layout, doubt_ps, all_lit_ps
        self.may_lag = may_lag  # sampling hides whether a second latch took a frame in time
        ended = history.ended()
        self.ended = ended if since_ps is None else ended.part(ended.starts_ps >= since_ps)
        self._current, self.now_ps = history.current, history.now_ps

    @cached_property
    def periods(self) -> Periods | None:
        return whole_periods(self.ended, self.layout.rows > 1, self.doubt_ps)

    @property
    def has_stopped(self) -> bool:
        """Whether the display has now been still for longer than it was ever busy."""
        if not self.ended.size:
            return self._current.size > 0
        end_ps = self.ended.starts_ps[-1] + self.ended.lengths_ps[-1]
        still_ps = self._current.starts_ps[0] if self._current.size else end_ps
        return bool(self.now_ps - still_ps > still_ps - self.ended.starts_ps[0])

    @property
    def steady(self) -> Glows | None:
        """The lasting, unchanging display of a chain with no rows, if it has one."""
        is_steady = self.layout.rows == 1 and self._current.size and self.has_stopped
        return self._current if is_steady else None

    @property
    def refresh_hz(self) -> float | None:
        return 1e12 / self.periods.period_ps if self.periods else None

    def sums(self, glows: Glows, amounts: Int64s) -> Pixels:
        """Sum `amounts` over the glows that light each LED, laid out as the plain picture."""
        return self.layout.plain(glows.by_led(amounts, self.layout.rows, self.layout.channels))

    def picture(self) -> NDArray[np.uint8]:
        if glows := self.steady or (self.periods and self.periods.glows):
            times_ps = self.sums(glows, glows.lengths_ps)
        else:
            times_ps = self.layout.plain(self._all_lit_ps())
        return self.layout.placed(picture_of(times_ps))

    def scan_note(self) -> str | None:
        """A note for the user if the picture of a scanned display may be incomplete."""
        if self.layout.rows == 1:
            return None
        if not self.periods:
            seen = len(np.unique(np.append(self.ended.row, self._current.row)))
            return (
                f"{seen} of {self.layout.rows} rows were seen, and the scan was not seen to come "
                "round, so the picture may be of less than one scan"
            )
        if not self.periods.are_pictures:
            return (
                "the run does not end with repeating data, so the picture is the mean of "
                f"{counted(self.periods.number, 'whole scan')}, and the refresh rate is the scan's"
            )
        return None
