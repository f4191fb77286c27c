"""Chains: bit order, and one wide register against single chips wired by hand."""

from cocotbext.ledsink.watcher import Watcher
from ledsink_benches.registry import bench, is_chain
from ledsink_benches.rig import Rig
from ledsink_benches.traffic import legal_traffic


@bench(on_chain=True)
async def first_bit_ends_on_the_last_output(rig: Rig) -> None:
    rig.host.clock(1)
    rig.host.shift(0, rig.width - 1)
    rig.host.latch()
    rig.host.set_oe(0)
    await rig.run()
    rig.expect_lit(1 << rig.width - 1)
    rig.expect("SDO", rig.sdo, "1")
    rig.expect_findings()


@bench(is_chain, on_chain=True)
async def hand_wired_chips_agree(rig: Rig) -> None:
    """Every output and SDO, at every instant in which any of them moves."""
    dut = rig.dut
    dut.wired.value = 1
    await rig.run()

    instants: list[tuple[int, dict[str, str]]] = []
    watcher = Watcher(lambda now: instants.append((now, dict(watcher.values))))
    for name in ("sdo", "out_n", "wired_sdo", "wired_out_n"):
        watcher.watch(name, dut[name], lambda name=name: str(dut[name].value))  # type: ignore[misc]
    await legal_traffic(rig, rounds=1)

    rig.expect("having seen the outputs move", len(instants) > rig.width, True)
    for now, seen in instants:
        for pin in ("sdo", "out_n"):
            when = now - rig.start_ps
            rig.expect(f"the hand-wired {pin} at {when} ps", seen[f"wired_{pin}"], seen[pin])
