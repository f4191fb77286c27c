"""What designs and logic analysers usually call the chip's pins."""

import re

USUAL_NAMES = {
    "clk": ("clk", "sck", "sclk", "clock", "srclk"),
    "sdi": ("sdi", "mosi", "ser", "sin", "din", "data"),
    "le": ("le", "lat", "latch", "stb", "strobe", "xlat", "rck", "rclk", "load"),
    "oe_n": ("oe", "oen", "noe", "oeb", "oel", "blank", "outputenable", "outputenablen"),
    "sdo": ("sdo", "miso", "sout", "dout"),
}


def is_usual_name(pin: str, name: str) -> bool:
    """Case and punctuation aside, so `#OE`, `oe_n` and `/OE` all name OE."""
    return re.sub(r"[^a-z0-9]", "", name.lower()) in USUAL_NAMES[pin]
