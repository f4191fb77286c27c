"""How long each LED has been on."""

from collections import Counter

_MOST_PICTURES = 128


class LitTime:
    """Each channel's lit time. It is summed by pattern, since PWM has few, and split on demand."""

    def __init__(self, width: int) -> None:
        self._lit = self._since_ps = 0
        self._by_picture: Counter[int] = Counter()
        self._by_channel = [0] * width

    def show(self, time_ps: int, lit: int) -> None:
        """From `time_ps` on, the channels that are set in `lit` are on."""
        self._close(time_ps)
        self._lit = lit
        if len(self._by_picture) > _MOST_PICTURES:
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
        if self._lit:
            self._by_picture[self._lit] += now_ps - self._since_ps
        self._since_ps = now_ps

    def _split(self) -> None:
        for picture, ps in self._by_picture.items():
            for channel, digit in enumerate(reversed(f"{picture:b}")):
                if digit == "1":
                    self._by_channel[channel] += ps
        self._by_picture.clear()


class LitShare:
    """How long any LED has been on, of the time that was observed."""

    def __init__(self) -> None:
        self._since_ps: int | None = None
        self._is_lit = False
        self._lit_ps = self._length_ps = 0

    def show(self, time_ps: int, is_lit: bool) -> None:
        self._lit_ps, self._length_ps = self.totals(time_ps)
        self._since_ps, self._is_lit = time_ps, is_lit

    def skip(self, start_ps: int, end_ps: int, lit_ps: int, is_lit: bool) -> None:
        self.show(start_ps, is_lit=False)
        self._lit_ps += lit_ps
        self.show(end_ps, is_lit)

    def pause(self, time_ps: int) -> None:
        self.show(time_ps, is_lit=False)
        self._since_ps = None

    def totals(self, now_ps: int) -> tuple[int, int]:
        """The time lit, and the time observed."""
        more_ps = 0 if self._since_ps is None else max(0, now_ps - self._since_ps)
        return self._lit_ps + (more_ps if self._is_lit else 0), self._length_ps + more_ps
