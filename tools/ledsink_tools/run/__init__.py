"""`ledsink run`: from a design's source to changes of its pins, which `check` then judges."""
