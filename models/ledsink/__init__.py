"""Datasheet data and reference model of LED sink drivers. Imports no simulator."""

from typing import TYPE_CHECKING

from ledsink.analog.board import Board
from ledsink.errors import LedSinkError
from ledsink.parts.files import load_part

__all__ = ["Board", "Chain", "LedSinkError", "load_part"]

if TYPE_CHECKING:
    from ledsink.firmware.chain import Chain
else:

    def __getattr__(name: str) -> object:
        """Every command and simulator imports this package, and few of them need `Chain`."""
        if name != "Chain":
            raise AttributeError(f"module 'ledsink' has no attribute {name!r}")
        from ledsink.firmware.chain import Chain

        return Chain
