"""Seeded random traffic. The scoreboard judges all of it."""

from cocotbext.ledsink.sequencer import ENTRY_KEY, EXIT_KEY
from ledsink.bits import Bits
from ledsink.events import Level
from ledsink_benches.detection import detect
from ledsink_benches.registry import bench, has_plain_latch
from ledsink_benches.rig import Rig


async def legal_traffic(rig: Rig, rounds: int) -> None:
    """Each round does every legal thing once, in a random order with random pauses."""
    host, rng = rig.host, rig.random

    async def frame() -> None:
        await rig.show(word := rng.getrandbits(rig.width))
        rig.expect_lit(word)

    async def dimmed_frame() -> None:
        for edge in range(1, rig.width + 1):
            host.wait(rng.choice((0, 0, 1, rng.randrange(rig.gap))))
            host.clock(rng.getrandbits(1))
            # A pulse over a lone edge would start a Special Mode key.
            if rng.random() < 0.3 and not (rig.part.special_mode and edge % 2):
                host.set_oe(rng.getrandbits(1))
        host.latch()

    async def open_latch() -> None:
        host.write(0)  # ends the run of edges that an open latch just before this one began
        host.set_oe(0)
        host.set_le(1)
        host.shift(rng.getrandbits(rig.width))
        host.set_le(0)
        await rig.run()
        rig.expect_findings(*["shift-while-lit"] if has_plain_latch(rig.setting) else [])

    async def heat() -> None:
        host.put(overtemp=1)
        host.write(rng.getrandbits(rig.width))
        host.put(overtemp=0)

    async def power_cycle() -> None:
        await rig.brown_out()
        await frame()

    async def detection() -> None:
        faults = rng.getrandbits(rig.width)
        rig.expect("the result", await detect(rig, faults), Bits(rig.ones ^ faults))

    async def configuration() -> None:
        host.configure(rng.getrandbits(rig.width))

    steps = [frame, dimmed_frame, open_latch, heat, power_cycle]
    steps += [detection] if rig.part.detection else []
    steps += [configuration] if rig.part.special_mode else []
    await frame()
    for _ in range(rounds):
        for step in rng.sample(steps, len(steps)):
            await step()
            host.wait(rng.randrange(rig.gap))
            await rig.run(settle=False)
    await rig.end_run()
    rig.expect_findings()


@bench(on_chain=True)
async def random_legal(rig: Rig) -> None:
    await legal_traffic(rig, rounds=rig.setting.effort * (3 if rig.setting.chips == 1 else 1))


class ErrorInjector:
    """Moves pins with no regard for the rules, favouring the intervals at which models differ."""

    def __init__(self, rig: Rig, unknowns: bool) -> None:
        self.unknowns = unknowns
        self.rig, self.host, self.rng = rig, rig.host, rig.random
        delays = sorted(set(rig.timing.delays.values()))
        self.marks = [limit.ps for limit in rig.timing.limits.values()] + delays
        self.marks += [slow - fast for slow in delays for fast in delays if slow > fast][:12]

    def pause(self) -> None:
        rng = self.rng
        near_mark = max(0, rng.choice(self.marks) + rng.choice((-1, 0, 0, 1)))
        self.host.wait(rng.choice((0, 1, near_mark, near_mark, rng.randrange(self.rig.gap // 4))))

    def toggle(self, unknown_share: float) -> None:
        rng = self.rng
        pin = rng.choice(("clk", "clk", "clk", "clk", "sdi", "sdi", "le", "oe_n"))
        level: Level = "0" if self.host.levels[pin] == "1" else "1"
        unknowns: tuple[Level, Level] = ("x", "z")
        self.host.put(
            **{pin: rng.choice(unknowns) if rng.random() < unknown_share * self.unknowns else level}
        )
        self.pause()

    def sloppy_edges(self, samples: tuple[tuple[int, int], ...]) -> None:
        """The chip samples these levels, but at any spacing."""
        for oe_n, le in samples:
            self.host.put(clk=0, oe_n=oe_n, le=le, sdi=self.rng.getrandbits(1))
            self.host.wait(1)
            self.pause()
            self.host.put(clk=1)
            self.host.wait(1)
            self.pause()

    def plain_shifting(self) -> None:
        """Only CLK and SDI move, close to their limits: the Verilog's short path must give way."""
        least_ps = self.rig.timing.least_ps
        near = [least_ps(rule) for rule in ("sdi-setup", "sdi-hold", "clk-high")]
        near += [least_ps(r) - least_ps("clk-high") for r in ("clk-period", "cascade-period")]
        self.host.put(le=0, oe_n=1)
        for _ in range(24):
            for pin in self.rng.choice((["clk"], ["clk"], ["sdi"], ["clk", "sdi"])):
                self.host.put(**{pin: self.host.levels[pin] != "1"})
            self.host.wait(max(1, self.rng.choice(near) + self.rng.choice((-1, 0, 0, 0))))

    def refill(self) -> None:
        self.host.shift(self.rng.getrandbits(self.rig.width))

    async def burst(self, kind: str) -> None:
        rig, rng = self.rig, self.rng
        if kind in ("noise", "unknowns"):
            for _ in range(20):
                self.toggle(0.25 if kind == "unknowns" else 0)
        elif kind == "key":
            self.sloppy_edges(rng.choice((ENTRY_KEY, ENTRY_KEY, EXIT_KEY, ENTRY_KEY[:4])))
        elif kind == "window":
            undefined = rng.getrandbits(rig.width) & rng.getrandbits(rig.width) * self.unknowns
            rig.set_faults(Bits(rng.getrandbits(rig.width) & ~undefined, undefined))
            self.sloppy_edges(((0, 0),))
            self.host.wait(rng.choice((0, max(self.marks))))
            self.sloppy_edges(((0, rng.getrandbits(1)),) * rng.randrange(4) + ((1, 0),) * 2)
        elif kind == "chip":
            pin = rng.choice(("overtemp", "overtemp", "brownout"))
            for level in (1, 0):
                self.host.put(**{pin: level})
                for _ in range(3):
                    self.toggle(0.05)
        elif kind == "shift":
            self.plain_shifting()
        else:
            self.host.put(clk=0, le=rng.getrandbits(1), oe_n=rng.getrandbits(1))
            self.refill()
        await rig.run(settle=False)

    async def run(self, kinds: tuple[str, ...], bursts: int) -> None:
        rig = self.rig
        for _ in range(bursts * rig.setting.effort):
            await self.burst(self.rng.choice(kinds))
        await rig.end_run()
        broken = sorted(set(rig.take_errors()))
        # Or the traffic proves little. A part that lacks limits may have few rules to break.
        enough = 0 if rig.part.limits.missing() else 3
        rig.expect(f"having broken several rules ({broken})", len(broken) >= enough, True)


async def illegal_traffic(rig: Rig, unknowns: bool) -> None:
    kinds = ("noise", "noise", "unknowns", "key", "key", "window", "chip", "shift", "refill")
    await ErrorInjector(rig, unknowns).run(kinds, bursts=60 if rig.setting.chips == 1 else 25)


@bench(on_chain=True)
async def random_illegal(rig: Rig) -> None:
    await illegal_traffic(rig, unknowns=False)


@bench(on_chain=True, needs_unknowns=True)
async def random_unknowns(rig: Rig) -> None:
    await illegal_traffic(rig, unknowns=True)
