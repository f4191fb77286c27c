"""The reference model at its pins, for testing firmware with no simulator."""
