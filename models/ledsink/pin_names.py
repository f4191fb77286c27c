"""What designs and logic analysers usually call the chip's pins, and how users list them."""

import re

USUAL_NAMES = {
    "clk": ("clk", "sck", "sclk", "clock", "srclk"),
    "sdi": ("sdi", "mosi", "ser", "sin", "din", "data"),
    "le": ("le", "lat", "latch", "latchenable", "stb", "strobe", "xlat", "rck", "rclk", "load"),
    "oe_n": ("oe", "oen", "noe", "oeb", "oel", "blank", "outputenable", "outputenablen"),
    "sdo": ("sdo", "miso", "sout", "dout"),
}
OUT_SUFFIX = re.compile(r"(?i)_out$")


def is_usual_name(pin: str, name: str) -> bool:
    """Case and punctuation aside, so `#OE`, `oe_n`, `/OE` and `oe_out` all name OE."""
    return re.sub(r"[^a-z0-9]", "", OUT_SUFFIX.sub("", name).lower()) in USUAL_NAMES[pin]


def is_system_clock_name(name: str) -> bool:
    return name.lower() in ("clk", "clock")


def clearest(names: list[str], clk_name: str = "") -> list[str]:
    """The clearest of several usual names for one pin.

    `sdi` is clearer than `data_out`, and `clk_out` than `clk`.

    Where CLK is `clk_out`, `data_out` is clearer than `data`.
    """
    outputs = [name for name in names if OUT_SUFFIX.search(name)]
    others = [name for name in names if name not in outputs]
    prefers_outputs = OUT_SUFFIX.search(clk_name) or all(map(is_system_clock_name, others))
    return outputs if outputs and prefers_outputs else others


def from_right(left: int, right: int) -> range:
    """The indices of a vector's bits."""
    return range(right, left + 1) if left >= right else range(right, left - 1, -1)


def listed_pins(text: str) -> list[str]:
    """Expand a list such as "a, bus[1:0]" to a, bus[0] and bus[1]. A ~ goes to each bit."""
    names = []
    for name in (name.strip() for name in text.split(",")):
        if ranged := re.fullmatch(r"(.+?) ?\[(-?\d{1,3}):(-?\d{1,3})\]", name):
            names += [f"{ranged[1]}[{bit}]" for bit in from_right(int(ranged[2]), int(ranged[3]))]
        else:
            names.append(name)
    return names
