"""`ledsink_panel`: lanes, rows and `row-blanking`."""

from collections.abc import Iterable

from ledsink.events import Level
from ledsink_benches.registry import bench, has_plain_latch
from ledsink_benches.rig import Rig
from ledsink_benches.setting import Setting
from ledsink_benches.traffic import ErrorInjector


def has_rows(setting: Setting) -> bool:
    return setting.row_lines > 0


def has_lanes(setting: Setting) -> bool:
    return setting.lanes > 1


def has_sdi_limits(setting: Setting) -> bool:
    return min(map(setting.timing.least_ps, ("sdi-setup", "sdi-hold"))) > 0


def toggle(rig: Rig, pins: Iterable[str]) -> None:
    rig.host.put(**{pin: rig.host.levels[pin] != "1" for pin in pins})


def shift(rig: Rig, picture: int) -> None:
    """`picture` has a word for each lane, lane 0's in the lowest bits."""
    for bit in reversed(range(rig.width)):
        rig.host.put(**{pin: picture >> n * rig.width + bit & 1 for n, pin in enumerate(rig.lanes)})
        rig.host.wait(rig.timing.least_ps("sdi-setup") or 1)
        rig.host.clock()


def random_picture(rig: Rig) -> int:
    return rig.random.getrandbits(rig.width * rig.setting.lanes)


@bench(has_rows, on_panel=True)
async def limit_row_blanking(rig: Rig) -> None:
    """Only the last lane is lit, and goes dark by OE and by the latch."""
    host, limit = rig.host, rig.timing.limits["row-blanking"].ps
    one_led = 1 << rig.width * rig.setting.lanes - 1
    toggle(rig, rig.rows)  # before any light
    for dark_ps in (limit, limit - 1, 0):
        for by_latch in (False, True) if has_plain_latch(rig.setting) else (False,):
            shift(rig, one_led)
            host.latch()
            host.set_oe(0)
            if by_latch:
                shift(rig, 0)
            host.wait(rig.gap)
            host.put(**{"le" if by_latch else "oe_n": 1})
            host.wait(dark_ps)
            toggle(rig, rig.rows[-1:] if by_latch else rig.rows)
            host.wait(rig.gap)
            host.put(le=0, oe_n=1)
            await rig.run()
            found = [(f.rule, f.measured, f.limit) for f in rig.take_findings()]
            expected = [("row-blanking", dark_ps, limit)] if dark_ps < limit else []
            rig.expect(f"the findings after {dark_ps} ps of dark", found, expected)
    await rig.end_run()


@bench(has_lanes, has_sdi_limits, on_panel=True)
async def findings_name_their_lanes(rig: Rig) -> None:
    """All lanes but the first break setup, then all but the last break hold."""
    host, limits, pins = rig.host, rig.timing.limits, rig.lanes
    toggle(rig, pins[:1])
    host.wait(1)
    toggle(rig, pins[1:])
    host.wait(limits["sdi-setup"].ps - 1)
    host.put(clk=1)
    host.wait(limits["sdi-hold"].ps - 1)
    toggle(rig, pins[:-1])
    host.wait(1)
    toggle(rig, pins[-1:])
    await rig.run()
    host.put(clk=0)
    host.latch()
    await rig.end_run()
    expected: list[tuple[str, int | None]] = [("sdi-setup", n) for n in range(1, len(pins))]
    expected += [("sdi-hold", n) for n in range(len(pins) - 1)]
    found = [(f.rule, f.lane) for f in rig.take_findings() if f.rule != "never-lit"]
    rig.expect("the findings", found, [*expected, ("frame-length", None)])


@bench(on_panel=True)
async def random_panel_legal(rig: Rig) -> None:
    """A scan: each row is shifted in while the one before shows."""
    host, rng = rig.host, rig.random
    blanking_ps = rig.timing.with_rows().limits["row-blanking"].ps
    for _ in range(3 * rig.setting.effort):
        shift(rig, picture := random_picture(rig))
        host.set_oe(1)
        host.wait(blanking_ps + rng.choice((0, rng.randrange(rig.gap))))
        host.put(**{pin: rng.getrandbits(1) for pin in rig.rows})
        host.latch()
        host.set_oe(0)
        await rig.run()
        rig.expect_lit(picture)
    await rig.end_run()
    rig.expect_findings()


class PanelErrorInjector(ErrorInjector):
    """Also moves some of the lanes and row lines, in any instant that could have had a pause."""

    def pause(self) -> None:
        rng = self.rng
        levels: list[Level] = ["0", "1"] * 4
        if self.unknowns:
            levels += ["x", "z"]
        for pins in (self.rig.lanes, self.rig.rows):
            if rng.random() < 0.3:
                self.host.put(**{pin: rng.choice(levels) for pin in pins if rng.getrandbits(1)})
        super().pause()

    def plain_shifting(self) -> None:
        """Only CLK and the lanes move, but for one row change: the short path must notice it."""
        least_ps, rng = self.rig.timing.least_ps, self.rng
        near = [least_ps(rule) for rule in ("sdi-setup", "sdi-hold", "clk-high")]
        self.host.put(le=0, **dict.fromkeys(self.rig.lanes + self.rig.rows, 0))
        for step in range(24):
            pins = [pin for pin in ("clk", *self.rig.lanes) if rng.getrandbits(1)]
            toggle(self.rig, [*pins, *self.rig.rows] if step == 16 else pins)
            self.host.wait(max(1, rng.choice(near) + rng.choice((-1, 0, 0))))

    def refill(self) -> None:
        shift(self.rig, random_picture(self.rig))


async def illegal_traffic(rig: Rig, unknowns: bool) -> None:
    shift(rig, random_picture(rig) | 1)
    rig.host.latch()
    rig.host.set_oe(0)
    await PanelErrorInjector(rig, unknowns).run(("noise", "unknowns", "key", "shift", "refill"), 20)


@bench(on_panel=True)
async def random_panel_illegal(rig: Rig) -> None:
    await illegal_traffic(rig, unknowns=False)


@bench(on_panel=True, needs_unknowns=True)
async def random_panel_unknowns(rig: Rig) -> None:
    await illegal_traffic(rig, unknowns=True)
