"""Datasheet data and reference model of LED sink drivers. Imports no simulator."""

from ledsink.analog.board import Board
from ledsink.errors import LedSinkError
from ledsink.firmware.chain import Chain
from ledsink.parts.files import load_part

__all__ = ["Board", "Chain", "LedSinkError", "load_part"]
