"""The rules that only a recording in volts can break."""
