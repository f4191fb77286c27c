"""How long each LED has been on."""

from collections import Counter

from ledsink.events import OutputChange


class OnTime:
    """Adds up time by picture, of which PWM has few, and splits it by channel when asked."""

    def __init__(self, width: int) -> None:
        self._all = (1 << width) - 1
        self._lit = self._since_ps = 0
        self._by_picture: Counter[int] = Counter()
        self._by_channel = [0] * width

    def change(self, change: OutputChange) -> None:
        self._close(change.time_ps)
        self._lit = self._all & ~(change.out_n.ones | change.out_n.unknown)
        if len(self._by_picture) > 1024:
            self._split()

    def totals(self, now_ps: int) -> list[int]:
        self._close(now_ps)
        self._split()
        return list(self._by_channel)

    def reset(self, now_ps: int) -> None:
        self._since_ps = now_ps
        self._by_picture.clear()
        self._by_channel = [0] * len(self._by_channel)

    def _close(self, now_ps: int) -> None:
        self._by_picture[self._lit] += now_ps - self._since_ps
        self._since_ps = now_ps

    def _split(self) -> None:
        for picture, ps in self._by_picture.items():
            for channel, digit in enumerate(reversed(f"{picture:b}")):
                if digit == "1":
                    self._by_channel[channel] += ps
        self._by_picture.clear()
