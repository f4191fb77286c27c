"""One account of a run, which the cocotb kit and `ledsink check` share."""
