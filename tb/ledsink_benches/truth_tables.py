"""The datasheets' truth tables. Both hold for every part with a plain latch."""

from ledsink_benches.registry import bench, has_plain_latch
from ledsink_benches.rig import Rig


@bench(has_plain_latch, on_chain=True)
async def truth_table_st(rig: Rig) -> None:
    """Table 9 of all three ST datasheets, whose CLOCK column is three rises and two falls."""
    host, last = rig.host, rig.width - 1
    n = rig.width
    stream = [rig.random.getrandbits(1) for _ in range(n + 4)]
    # A stream and its inverse give every cell both values; the last rows leave LE open.
    for d, le in ((stream, 0), ([1 - bit for bit in stream], 1)):

        async def expect_row(newest: int | None, at_sdo: int, d: list[int] = d) -> None:
            await rig.run()
            rig.expect_lit(0 if newest is None else sum(d[newest - k] << k for k in range(n)))
            rig.expect("SDO", rig.sdo, str(d[at_sdo]))

        host.set_le(0)
        for bit in d[:n]:
            host.clock(bit)
        host.set_le(1)
        host.set_oe(0)
        host.clock(d[n])
        await expect_row(n, n - last)

        host.set_le(0)
        host.clock(d[n + 1])
        await expect_row(n, n + 1 - last)

        host.set_le(1)
        host.put(sdi=d[n + 2])
        host.wait(rig.gap)
        host.put(clk=1)
        await expect_row(n + 2, n + 2 - last)

        host.put(sdi=d[n + 3], le=le, clk=0)
        await expect_row(n + 2, n + 2 - last)

        host.set_oe(1)
        await expect_row(None, n + 2 - last)
    rig.expect("the errors", rig.take_errors(), [])


@bench(has_plain_latch)
async def truth_table_allegro(rig: Rig) -> None:
    """The A6282's input-output truth table. R is the state before, and P the present one."""
    host, top = rig.host, rig.width - 1
    for sdi in (1, 0):
        latched = rig.word()
        r = rig.random.getrandbits(rig.width)
        await rig.show(latched)
        host.shift(r)

        host.put(sdi=sdi)
        host.wait(rig.gap)
        host.put(clk=1)
        await rig.run()
        p = (r << 1 | sdi) & rig.ones
        rig.expect("SDO after CLK rose", rig.sdo, str(r >> top - 1 & 1))

        host.put(sdi=1 - sdi, clk=0)
        await rig.run()
        rig.expect("SDO after CLK fell", rig.sdo, str(p >> top))
        rig.expect_lit(latched)

        host.set_le(1)
        await rig.run()
        rig.expect_lit(p)

        host.set_oe(1)
        host.set_le(0)
        await rig.run()
        rig.expect_lit(0)
    rig.expect("the errors", rig.take_errors(), [])
