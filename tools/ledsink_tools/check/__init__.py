"""`ledsink check`: from a recording's pins, through the reference model, to a report."""
