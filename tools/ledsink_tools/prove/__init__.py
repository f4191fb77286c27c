"""`ledsink run --prove`: a design and `ledsink_monitor` as one circuit, which ABC settles."""
