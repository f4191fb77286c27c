"""Datasheet data and reference model of 16-channel LED sink drivers. Imports no simulator."""

from ledsink.board import Board
from ledsink.errors import LedSinkError
from ledsink.part_file import load_part

__all__ = ["Board", "LedSinkError", "load_part"]
