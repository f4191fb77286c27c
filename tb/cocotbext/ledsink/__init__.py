"""cocotb kit for LED sink drivers."""

from cocotbext.ledsink.bus import LedSinkBus
from cocotbext.ledsink.device import LedSinkDevice
from cocotbext.ledsink.driver import LedSinkDriver
from cocotbext.ledsink.monitor import LedSinkMonitor
from cocotbext.ledsink.panel import LedSinkPanel

__all__ = ["LedSinkBus", "LedSinkDevice", "LedSinkDriver", "LedSinkMonitor", "LedSinkPanel"]
