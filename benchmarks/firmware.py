"""`Chain.spi` against the same frames, sent pin by pin."""

import random
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial

from ledsink import Chain
from measure import Cost, best_of, report

FRAMES = 1000


def with_spi(leds: Chain, data: bytes) -> None:
    leds.spi(data, clock_hz=4e6)


def pin_by_pin(leds: Chain, data: bytes) -> None:
    for bit in (byte >> place & 1 for byte in data for place in range(7, -1, -1)):
        leds.set(sdi=bit)
        leds.set(clk=1)
        leds.set(clk=0)


def cost(send: Callable[[Chain, bytes], None], chips: int) -> Cost:
    rng, started = random.Random(1), time.perf_counter()
    leds = Chain("stp16dp05", chips=chips, write_ps=125_000, strict=True)
    with redirect_stdout(None), leds:
        for _ in range(FRAMES):
            send(leds, rng.randbytes(2 * chips))
            leds.set(le=1)
            leds.set(le=0, oe_n=0)
    return Cost(time.perf_counter() - started, 0)


def compare() -> None:
    for chips, least in ((8, 10), (4, 0), (1, 0)):  # in a short chain, LE is most of the work
        costs = best_of(partial(cost, with_spi, chips), partial(cost, pin_by_pin, chips), rounds=3)
        fast, slow = (FRAMES / each.seconds for each in costs)
        report(f"Chain: spi against pin by pin, {chips} chips", fast, slow, "frames/s", least=least)
