"""The report of a run, which the cocotb kit, `Chain` and the commands share."""
