"""Whatever way of saving a table works for logic levels works for volts, and the other way."""

import csv
import gzip
import io

import pytest

from support.recordings import WORDS, samples

NAMES = ("CLK", "SDI", "LE", "OE")
KINDS = {"logic": ("", ("0", "1")), "volts": (" (V)", ("0.04", "4.96"))}


def table(kind, heading="Time [s]", stamp=lambda n: f"{n * 50e-9:.9f}"):
    unit, levels = KINDS[kind]
    body = [[stamp(n), *(levels[level] for level in row)] for n, row in enumerate(samples())]
    return [[heading, *(name + unit for name in NAMES)], *body]


def text(rows, **options):
    file = io.StringIO()
    csv.writer(file, **{"lineterminator": "\n", **options}).writerows(rows)
    return file.getvalue()


def with_commas(rows):
    return [[cell.replace(".", ",") for cell in row] for row in rows]


WAYS = {
    "plain": lambda kind: text(table(kind)),
    "a repeated row": lambda kind: text([*table(kind)[:31], *table(kind)[30:]]),
    "a stated rate, and no times": lambda kind: (
        "; Sample rate: 20 MHz\n" + text(row[1:] for row in table(kind))
    ),
    "a bare heading": lambda kind: text(table(kind, "Time")),
    "nanoseconds": lambda kind: text(table(kind, "t (ns)", lambda n: str(50 * n))),
    "ISO times": lambda kind: text(
        table(kind, stamp=lambda n: f"2026-01-31T23:59:59.{50 * n:09}+01:00")
    ),
    "the time last": lambda kind: text([*row[1:], row[0]] for row in table(kind)),
    "row numbers": lambda kind: text([n or "", *row] for n, row in enumerate(table(kind))),
    "decimal commas": lambda kind: text(with_commas(table(kind)), delimiter=";"),
    "quoted decimal commas": lambda kind: text(with_commas(table(kind))),
    "tabs in UTF-16": lambda kind: text(table(kind), delimiter="\t").encode("utf-16"),
    "Windows": lambda kind: text(table(kind), lineterminator="\r\n").encode("utf-8-sig"),
    "a title and empty rows": lambda kind: "Board 2\n" + text(table(kind), lineterminator="\n\n"),
    "cut off": lambda kind: text(table(kind))[:-6],
    "gzip": lambda kind: gzip.compress(text(table(kind)).encode()),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("way", WAYS)
def test_a_way_of_saving_works_for_both_kinds(check, way, kind):
    checked = check(WAYS[way](kind))
    assert checked.words == [f"{word:04x}" for word in WORDS]
    first, second, _ = (frame["time_ps"] for frame in checked.json["frames"])
    assert second - first == (16 * 5 + 5) * 50_000
