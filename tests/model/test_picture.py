"""Whole pictures, and whether they show an image."""

from typing import NamedTuple

import numpy as np
import pytest

from ledsink.report.comparison import Comparison
from ledsink.report.images import image_for
from ledsink.report.likeness import faults_of
from ledsink.rules.rows import RowCode
from support.scanners import UNIT_PS, WIDTH, one_picture, planes_of, report_of

FOUR_ROWS = RowCode("binary", ("A", "B"))
CODES = (RowCode(), FOUR_ROWS, RowCode("one-hot", ("A", "B", "C")), RowCode("shift", ("A", "C"), 5))


class Controller(NamedTuple):
    rng: np.random.Generator
    code: RowCode
    lanes: int
    bits: int
    style: str
    image: np.ndarray
    gamma: float = 1
    is_row_first: bool = True

    def pulses(self, image=None):
        image = self.image if image is None else image
        levels = np.rint((2**self.bits - 1) * (image / 255) ** self.gamma).astype(int)
        subframes = planes_of(levels, self.bits, self.style, self.rng)
        rows = range(self.code.rows)
        order = rows if self.code.name == "shift" else self.rng.permutation(rows)
        return one_picture(subframes, order, self.is_row_first)

    def compare(self, pulses, batch=10**9):
        report, end_ps = report_of(pulses, self.lanes, self.code, batch)
        return Comparison(report.view(end_ps), image_for(report.layout, self.image))


def random_controller(seed, least_bits=1):
    rng = np.random.default_rng(seed)
    code, lanes = CODES[seed % len(CODES)], int(rng.choice([1, 2, 3, 6]))
    colours = 1 if lanes % 3 else 3
    palette = [0, 255, *rng.integers(0, 256, rng.choice([0, 1, 2, 30]))]
    image = rng.choice(palette, (code.rows * lanes // colours, WIDTH, colours))
    image[0, :2] = [[0], [255]]
    bits, style = int(rng.integers(least_bits, 5)), rng.choice(["weighted", "repeated", "pwm"])
    return Controller(
        rng, code, lanes, bits, style, image, rng.uniform(0.5, 2.8), rng.random() < 0.5
    )


def plain_controller(**changes):
    rng = np.random.default_rng(1)
    image = rng.integers(0, 16, (8, WIDTH, 3)) * 17
    return Controller(rng, FOUR_ROWS, 6, 4, "weighted", image)._replace(**changes)


def stretch(pulses, rng, pictures):
    first = rng.integers(len(pulses))
    return [pulses[n % len(pulses)] for n in range(first, first + 1 + int(pictures * len(pulses)))]


def has_only_on_and_off(controller, pulses):
    """For more than one shade. Only a run of hundreds of scans can decide that."""
    patterns = {(row, bits.tobytes()) for row, bits, _ in pulses if bits.any()}
    shades = len(set(controller.image.ravel()) - {0})
    return shades > 1 and len(patterns) == len({row for row, _ in patterns})


def test_a_right_controller_is_never_wrong_and_passes_once_it_has_run_long_enough():
    for seed in range(200):
        controller = random_controller(seed)
        pulses, rng = controller.pulses(), controller.rng
        short = controller.compare(stretch(pulses, rng, rng.uniform(0, 2)))
        assert short.verdict != "fail", (seed, short.text())
        filling = stretch(controller.pulses(controller.image * 0), rng, rng.uniform(0, 4))
        long = controller.compare(filling + stretch(pulses, rng, rng.uniform(2, 4)), batch=97)
        due = "undecided" if has_only_on_and_off(controller, pulses) else "pass"
        assert long.verdict == due, (seed, long.text())


def stuck_led(controller, level, x):
    image = controller.image.copy()
    image[0, x, 0] = level
    return controller.pulses(image)


SEEDED = (
    lambda controller: stuck_led(controller, 255, x=0),
    lambda controller: stuck_led(controller, 0, x=1),
    lambda controller: controller.pulses(np.roll(controller.image, 1, axis=1)),
    lambda controller: controller.pulses(255 - controller.image),
    lambda controller: [
        (row, bits | np.roll(bits, 1), units) for row, bits, units in controller.pulses()
    ],
)


def test_a_seeded_mistake_never_passes_and_is_caught_in_a_long_enough_run():
    for seed in range(100):
        controller = random_controller(seed)
        controller.image[0, -1] = 255  # so that every mistake shows, in any image
        pulses, rng = SEEDED[seed % len(SEEDED)](controller), controller.rng
        short = controller.compare(stretch(pulses, rng, rng.uniform(0, 2)))
        assert short.verdict != "pass", seed
        long = controller.compare(stretch(pulses, rng, rng.uniform(2, 4)))
        assert long.verdict == "fail", (seed, long.text())


@pytest.mark.parametrize(
    ("mistake", "cure"),
    [
        (lambda image: np.roll(image, 1, axis=1), "moved 1 column to the right"),
        (lambda image: np.pad(image[:, 2:], ((0, 0), (0, 2), (0, 0))), "2 columns to the left"),
        (lambda image: image[[3, 0, 1, 2, 7, 4, 5, 6]], "moved 1 row down"),
        (lambda image: image[:, ::-1], "mirrored left to right"),
        (lambda image: image[::-1], "mirrored top to bottom"),
        (lambda image: image[..., ::-1], "Red and blue are swapped"),
        (lambda image: image[..., [1, 2, 0]], "red, green, blue show green, blue, red"),
        (lambda image: np.roll(image, 4, axis=0), "upper and lower halves are swapped"),
        (lambda image: 255 - image, "a negative"),
        (lambda image: (image >> 2 & 0x33) | (image << 2 & 0xCC), "they are 4:8:1:2"),
    ],
)
def test_the_simple_change_is_named(mistake, cure):
    controller = plain_controller()
    assert cure in controller.compare(controller.pulses(mistake(controller.image)) * 2).text()


@pytest.mark.parametrize("scans", [1, 1.5, 2])
def test_a_scan_or_two_from_reset_decide(scans):
    controller = plain_controller()
    controller.image[controller.image == 0] = 17  # so that no LED that must be dark can tell

    def compare(image):
        pulses = (controller.pulses(image) * 2)[: int(16 * scans)]
        stale = [(3, np.ones(6 * WIDTH, np.uint8), 1)] if scans > 1 else []
        return controller.compare(stale + pulses)

    assert compare(controller.image).verdict == "pass"
    assert "mirrored left to right" in compare(controller.image[:, ::-1]).text()
    halves_swapped = compare(controller.image >> 2 & 0x33 | controller.image << 2 & 0xCC)
    assert halves_swapped.verdict == ("fail" if scans > 1 else "undecided")


def test_a_picture_that_is_being_replaced_is_not_wrong():
    controller = plain_controller()
    old, new = controller.pulses(controller.image[::-1]), controller.pulses() * 2
    for length in range(4, 32, 4):
        assert controller.compare(old * 3 + new[:length]).verdict != "fail", length


def test_a_shadow_is_named():
    controller = plain_controller()
    pulses, shadowed, early = controller.pulses(), [], []
    for old, new in zip(pulses[-1:] + pulses[:-1], pulses, strict=True):
        shadowed += [(new[0], old[1], 1), new] if old[0] != new[0] else [new]
        early += [(old[0], new[1], 1), new] if old[0] != new[0] else [new]
    assert "after it: keep OE high from before the next" in controller.compare(early * 3).text()
    assert "shadow of the row that is scanned before" in controller.compare(shadowed * 3).text()


def test_the_count_and_the_first_wrong_led():
    controller = plain_controller()
    controller.image[5, 3, 1] = controller.image[6, 2, 0] = 17 * 9
    shown = controller.image.copy()
    shown[5, 3, 1] = shown[6, 2, 0] = 17 * 2
    assert controller.compare(controller.pulses(shown) * 2).text() == (
        "wrong-picture: 2 of 384 LEDs are wrong. The first, at x = 3, y = 5, green, has the value "
        "153 and is lit for 2 us in each picture, where that value calls for 9 us"
    )


@pytest.mark.parametrize(("style", "scans"), [("weighted", 4), ("repeated", 15), ("pwm", 15)])
def test_the_picture_and_its_refresh_rate_are_of_all_its_scans(style, scans):
    controller = plain_controller(style=style, is_row_first=False)
    for pictures in (1.6, 2.7):
        view = controller.compare(stretch(controller.pulses(), controller.rng, pictures)).view
        assert view.refresh_hz == pytest.approx(1e12 / (4 * (15 + scans) * UNIT_PS))
        assert (view.picture() == controller.image).all()


def test_on_and_off_is_decided_after_more_scans_than_pwm_has_subframes():
    controller = plain_controller()
    for plane, verdict in ((3, "pass"), (0, "fail")):
        pulses = one_picture([(controller.image >> plane & 1, 1)], range(4), True)
        assert "too short" in controller.compare(pulses * 255).text()
        assert controller.compare(pulses * 256).verdict == verdict


def test_noise_at_the_end_leaves_whole_scans_but_no_verdict():
    controller = plain_controller()
    pulses = controller.pulses()
    noise = [(row, pulses[n][1], 1) for n, row in enumerate((2, 1, 2))]
    comparison = controller.compare(pulses * 2 + pulses[:6] + noise)
    assert comparison.verdict == "undecided"
    assert (comparison.view.picture() == controller.image).all()


def test_pulses_that_wander_are_no_mistake_and_hide_none():
    controller = plain_controller()
    for shown, verdicts in ((None, ("pass", "undecided")), (controller.image[:, ::-1], ("fail",))):
        pulses = [(row, bits, 10 * units) for row, bits, units in controller.pulses(shown)] * 3
        pulses[-3] = (*pulses[-3][:2], pulses[-3][2] + 25)
        assert controller.compare(pulses).verdict in verdicts


def test_a_blinking_image_has_the_refresh_rate_of_its_scan():
    controller = plain_controller()
    on = [(row, bits, 100 * units) for row, bits, units in controller.pulses()]
    off = [(row, 0 * bits, units) for row, bits, units in on]
    comparison = controller.compare((on * 10 + off * 10) * 3)
    assert comparison.verdict == "undecided"
    assert comparison.view.refresh_hz == pytest.approx(1e12 / (4 * 1504 * UNIT_PS))


def test_stuck_rows_are_wrong_once_no_turn_could_be_that_long():
    controller = plain_controller()
    pulses = [(0, bits, units) for _, bits, units in controller.pulses()]
    assert "the row lines are stuck" in controller.compare(pulses * 64).text()
    assert controller.compare(pulses * 65).verdict == "fail"


def test_only_the_latest_glows_are_kept(monkeypatch):
    monkeypatch.setattr("ledsink.report.glows._MOST_GLOWS", 64)
    controller = plain_controller()
    views = [controller.compare(controller.pulses() * 20, batch).view for batch in (7, 10**9)]
    assert [view.periods.number for view in views] == [4, 4]


@pytest.mark.parametrize(
    ("times", "doubt", "wrong"),
    [
        ([20, 500, 520, 500, 1000], 0, 0),
        ([21, 500, 500, 500, 1000], 0, 1),
        ([0, 500, 521, 500, 1000], 0, 1),
        ([0, 500, 521, 500, 1000], 1, 0),
        ([0, 1000, 1000, 1000, 980], 0, 0),
        ([0, 1000, 1000, 1000, 979], 0, 1),
        ([0, 0, 0, 0, 1], 0, 0),
        ([0, 0, 0, 0, 0], 0, 1),
    ],
)
def test_the_allowance_is_two_per_cent_and_the_doubt(times, doubt, wrong):
    times, image = np.array(times)[:, None], np.array([0, 1, 1, 1, 2])[:, None]
    assert faults_of(times, times * 0 + doubt, image).wrong.sum() == wrong
