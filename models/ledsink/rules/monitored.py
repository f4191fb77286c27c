"""The rules that `ledsink_monitor` covers."""

# In the order of their bits in `broken`. Users' designs rely on it, so a new rule goes last.
MONITORED_RULES = (
    "sdi-setup",
    "sdi-hold",
    "clk-high",
    "clk-low",
    "clk-period",
    "cascade-period",
    "le-width",
    "le-setup",
    "le-fall",
    "le-hold",
    "oe-width",
    "detect-time",
    "key-setup",
    "key-hold",
    "short-pulse",
    "key-timing",
    "frame-length",
    "shift-while-lit",
    "le-race",
    "row-blanking",
)
