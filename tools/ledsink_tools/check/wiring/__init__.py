"""Which signals of a recording are the chip's pins."""
