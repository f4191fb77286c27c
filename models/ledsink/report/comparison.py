"""Compares a run's picture with the expected image."""

from typing import Literal

import numpy as np

from ledsink.quantities import counted, moment
from ledsink.report.cures import COLOURS, cure_for
from ledsink.report.glows import Glows
from ledsink.report.likeness import Faults, faults_of
from ledsink.report.periods import SLOWEST_PICTURE_PS, Repeats
from ledsink.report.picture import Pixels
from ledsink.report.short_runs import is_one_picture, stays_wrong, tells_shades_apart
from ledsink.report.view import View
from ledsink.rules.findings import Finding
from ledsink.rules.table import WRONG_PICTURE

_MOST_SUBFRAMES = 256  # PWM may repeat the same data this often within one picture
_TOO_SHORT = "the run is too short"


class Comparison:
    """The verdict on one picture. `image` and `wrong` are laid out as the picture is."""

    def __init__(self, view: View, image: Pixels) -> None:
        self.view, self.image = view, image
        self._plain_image = view.layout.unplaced(image)
        self.wrong = np.zeros(image.shape, bool)
        self.since_ps = view.now_ps  # the start of what is judged
        why_not_whole = self._why_not_whole()
        self.is_whole = not why_not_whole
        if view.may_lag:
            self.why_undecided: str | None = (
                "LE rises in the same sample as OE falls, so the second latch may have taken "
                "either frame"
            )
        elif why_not_whole:
            self.why_undecided = None if self._judge_short_run() else why_not_whole
        else:
            self.why_undecided = self._judge()

    @property
    def verdict(self) -> Literal["pass", "fail", "undecided"]:
        return "undecided" if self.why_undecided else "fail" if self.wrong.any() else "pass"

    def light(self) -> Pixels:
        """Each LED's brightness, in proportion to its lit time in the judged span."""
        return (
            self.view.picture() if self.why_undecided else self.view.layout.placed(self._times_ps)
        )

    def finding(self) -> Finding:
        return Finding(self.since_ps, WRONG_PICTURE, int(self.wrong.sum()), 0, "")

    def text(self) -> str:
        if self.why_undecided:
            return f"{WRONG_PICTURE} is undecided: {self.why_undecided}"
        if not self.wrong.any():
            return f"the picture shows the image, from {moment(self.since_ps)} on"
        layout = self.view.layout
        first = y, x, colour = tuple(np.argwhere(self.wrong)[0])
        lit_ps, due_ps = (
            round(layout.placed(times_ps)[first] / self._pictures)
            for times_ps in (self._times_ps, self._due_ps)
        )
        name = f", {COLOURS[colour]}" if layout.colours > 1 else ""
        each = " in each picture" if self.is_whole else ""
        lit = f"lit for {moment(lit_ps)}{each}" if lit_ps else "dark"
        due = f", where that value calls for {moment(due_ps)}" if due_ps else ""
        cure = self._cure()
        return (
            f"{WRONG_PICTURE}: {self.wrong.sum():,} of {counted(self.wrong.size, 'LED')} "
            f"{'is' if self.wrong.sum() == 1 else 'are'} wrong. The first, at x = {x}, y = {y}"
            f"{name}, has the value {self.image[first]:g} and is {lit}{due}"
            + (f". {cure[0].upper()}{cure[1:]}" if cure else "")
            + ("" if self.is_whole else ". No whole picture came twice, so more may be wrong")
        )

    def _why_not_whole(self) -> str | None:
        view, periods = self.view, self.view.periods
        if view.steady:
            return None
        if periods and periods.are_pictures and periods.number > 1:
            if view.has_stopped:
                return "the display was still for most of the run: end the run while it is busy"
            return None
        if periods and not periods.are_pictures:
            return (
                f"{_TOO_SHORT}, or the picture keeps changing: the run must end with the same "
                "whole picture twice"
            )
        if not periods and view.layout.rows > 1:
            return f"{_TOO_SHORT}, or the row lines are stuck: no scan was completed"
        return f"{_TOO_SHORT}: it must end with the same whole picture twice"

    def _judge(self) -> str | None:
        """Judge the repeating picture. Returns the reason if it is undecided."""
        view, image = self.view, self._plain_image
        periods = None if view.steady else view.periods
        glows = periods.glows if periods else view.steady
        assert glows
        faults = self._measure(glows, periods.number if periods else 1)

        if periods and periods.repeats is Repeats.DATA and faults.wrong.any():
            spread_ps = np.ptp(glows.lengths_ps.reshape(periods.number, -1), axis=0)
            self._doubts_ps += view.sums(glows, np.tile(spread_ps, periods.number))
            faults = faults_of(self._times_ps, self._doubts_ps, image)
            if not faults.wrong.any():
                return f"OE's pulses differ from one picture to the next, or {_TOO_SHORT}"

        follows_the_values = not (faults.lit_zero.any() or faults.unequal.any())
        if follows_the_values and self._may_be_one_subframe(glows):
            return (
                f"{_TOO_SHORT}: the LEDs were only on or off, which may be one subframe of a "
                f"longer picture. That is ruled out after {_MOST_SUBFRAMES} equal scans, or "
                f"{moment(SLOWEST_PICTURE_PS)}"
            )
        self.wrong, self._due_ps = view.layout.placed(faults.wrong), faults.due_ps
        return None

    def _judge_short_run(self) -> bool:
        """Judge a run in which no picture came twice. Returns whether that gave a verdict."""
        view, periods = self.view, self.view.periods
        if not view.ended.size:
            return False
        faults = self._measure(periods.glows if periods else view.ended, 1)
        rows = len(np.unique(self._glows.row))
        is_scanned = rows == view.layout.rows > 1
        if not faults.wrong.any():
            is_steady = not view.has_stopped and (not periods or periods.are_pictures)
            return (
                is_scanned and is_steady and tells_shades_apart(self._times_ps, self._plain_image)
            )
        if is_scanned and ((periods and is_one_picture(periods)) or self._is_misplaced()):
            wrong = faults.wrong
        elif stays_wrong(view.ended, view.layout.by_led(faults.lit_zero)):
            wrong = faults.lit_zero  # no later light can make these right
        else:
            return False
        self.wrong, self._due_ps = view.layout.placed(wrong), faults.due_ps
        return True

    def _is_misplaced(self) -> bool:
        """Whether the picture is surely moved or mirrored, and not just incomplete.

        Even a part of the right picture lights a row's equal values alike, unless it dithers.
        """
        if self.view.periods and self.view.periods.number > 1:
            return False  # it may be an image that scrolls
        rows = zip(self._times_ps, self._doubts_ps, self._plain_image, strict=True)
        return any(faults_of(*row).unequal.any() for row in rows) and bool(self._cure())

    def _cure(self) -> str | None:
        times = self._times_ps, self._doubts_ps
        return cure_for(self.view.layout, self._glows, *times, self._plain_image)

    def _measure(self, glows: Glows, pictures: int) -> Faults:
        self._glows, self._pictures = glows, pictures
        self.since_ps = int(glows.starts_ps[0])
        self._times_ps = self.view.sums(glows, glows.lengths_ps)
        self._doubts_ps = self.view.sums(glows, np.full(glows.size, round(self.view.doubt_ps)))
        return faults_of(self._times_ps, self._doubts_ps, self._plain_image)

    def _may_be_one_subframe(self, glows: Glows) -> bool:
        lasted_ps = self.view.now_ps - self.since_ps
        if self._pictures >= _MOST_SUBFRAMES or lasted_ps >= SLOWEST_PICTURE_PS:
            return False
        shades = len(np.unique(self.image[self.image > 0]))
        return shades > 1 and glows.are_on_or_off if glows.lit.any() else shades > 0
