"""A driver for a chain of TLC5916s on a Raspberry Pi. It knows nothing of ledsink."""

from gpiozero import InputDevice, OutputDevice

CLK, SDI, LE, OE, SDO = 11, 10, 8, 25, 9  # GPIO numbers


class Tlc5916:
    """Bit 0 of a word is OUT0 of the chip nearest the Pi."""

    def __init__(self, chips: int, plant_bug: bool = False) -> None:
        self._chips, self._plant_bug = chips, plant_bug
        self._oe_n = OutputDevice(OE, initial_value=True)  # dark until there is a frame
        self._clk, self._sdi, self._le = OutputDevice(CLK), OutputDevice(SDI), OutputDevice(LE)
        self._sdo = InputDevice(SDO)

    def show(self, word: int) -> None:
        self._latch(word)
        self._oe_n.off()

    def dim(self, step: int) -> None:
        """From 0 to 63: the current is (64 + step) / 128 of what the resistor sets."""
        # The chip takes the step's highest bit at bit 2, and its lowest at bit 7.
        backwards = int(f"{step:06b}"[::-1], 2)
        code = (step if self._plant_bug else backwards) << 2 | 0b11
        self._switch_mode(special=True)
        self._latch(int.from_bytes(bytes([code] * self._chips), "big"))
        self._switch_mode(special=False)
        self._oe_n.off()

    def open_leds(self) -> list[int]:
        """The channels that carry no current. Show a frame afterwards."""
        channels = 8 * self._chips
        self.show((1 << channels) - 1)  # only a lit channel can be tested
        self._switch_mode(special=True)
        self._oe_n.off()
        for _ in range(3):  # these must take 2 us, and from Python they do
            self._clock()
        self._oe_n.on()
        found = []
        for channel in reversed(range(channels)):
            if not self._sdo.value:
                found.append(channel)
            self._clock()
        self._switch_mode(special=False)
        return sorted(found)

    def _switch_mode(self, special: bool) -> None:
        for oe_n, le in ((1, 0), (0, 0), (1, 0), (1, special), (1, 0)):
            self._oe_n.value, self._le.value = oe_n, le
            self._clock()

    def _latch(self, word: int) -> None:
        for place in reversed(range(8 * self._chips)):
            self._sdi.value = word >> place & 1
            self._clock()
        self._le.on()
        self._le.off()

    def _clock(self) -> None:
        self._clk.on()
        self._clk.off()
