"""For the cocotb tests of the kit, on kit_top.v."""

from cocotb.triggers import Timer

from cocotbext.ledsink import LedSinkBus, LedSinkDevice, LedSinkDriver


def pair(dut, part="stp16dp05", chips=1, clock_hz=None, **options):
    bus = LedSinkBus.from_prefix(dut, "led")
    driver = LedSinkDriver(bus, part, chips=chips, clock_hz=clock_hz)
    return driver, LedSinkDevice(bus, part, chips=chips, **options)


async def pulse(pin, ns):
    await Timer(200, "ns")
    pin.value = 1
    await Timer(ns, "ns")
    pin.value = 0
