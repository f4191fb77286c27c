"""`make regress`: long random benches over many seeds. pytest-xdist spreads them over the cores."""

import os
import random

import pytest

from ledsink.parts.files import builtin_parts
from ledsink.parts.part import CORNERS

FIRST = int(os.environ.get("FIRST_SEED") or 1)
SEEDS = range(FIRST, FIRST + int(os.environ.get("SEED_COUNT") or 40))


@pytest.mark.parametrize("seed", SEEDS)
def test_seed(ledsink, seed):
    rng, part = random.Random(seed), builtin_parts()[seed % len(builtin_parts())]
    options = {
        "--part": part.id,
        "--vdd": max(rng.choice((3.3, 5)), part.supply.min_v),
        "--corner": rng.choice(CORNERS),
        "--chips": rng.choice((1, 1, 2, 3)),
        "--test": "traffic,controller",
        "--seed": seed,
        "--effort": 20,
    }
    ran = ledsink("sim", *(word for option in options.items() for word in option))
    assert ran.status == 0, ran.out
