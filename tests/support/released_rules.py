"""The rule ids that have been released."""

_OF_THE_MODELS = """sdi-setup sdi-hold clk-high clk-period cascade-period le-width le-setup le-fall
    le-hold oe-width detect-clocks detect-time detect-repeat key-repeat key-setup key-hold
    unknown-input timescale short-pulse key-timing detect-dark detect-skipped le-ignored
    frame-length unknown-output shift-while-lit le-race row-blanking no-frame never-lit detect-open
    cascade-hold"""
RULES = _OF_THE_MODELS.split()
RECORDING_RULES = ["sdo-mismatch", "input-level", "clk-slope", "input-range", "clk-ringing"]
