"""The datasheets' timing figures, typed a second time, apart from the part files. All in ns."""

N = None  # not published

LIMITS = {
    # table 6
    "stp16dp05": {
        "sdi-setup": ("tSETUP(D)", 10),
        "sdi-hold": ("tHOLD(D)", 5),
        "clk-high": ("twCLK", 8),
        "le-width": ("twLAT", 6),
        "le-setup": ("tSETUP(L)", 10),
        "oe-width": ("twEN", 100),
        "clk-period": ("fCLK", 33.333),
        "detect-time": ("detection time", 1000),
    },
    "stp16dp05-rev3": {
        "sdi-setup": ("tSETUP(D)", 20),
        "sdi-hold": ("tHOLD(D)", 15),
        "clk-high": ("twCLK", 20),
        "le-width": ("twLAT", 20),
        "le-setup": ("tSETUP(L)", 15),
        "oe-width": ("twEN", 200),
        "clk-period": ("fCLK", 33.333),
        "detect-time": ("detection time", 1000),
    },
    "stp16dpp05": {
        "sdi-setup": ("tSETUP(D)", 8),
        "sdi-hold": ("tHOLD(D)", 5),
        "clk-high": ("twCLK", 10),
        "le-width": ("twLAT", 20),
        "le-setup": ("tSETUP(L)", 8),
        "oe-width": ("twEN", 100),
        "clk-period": ("fCLK", 33.333),
        "detect-time": ("detection time", 1000),
    },
    # switching characteristics
    "a6282": {
        "sdi-setup": ("tsu0", 10),
        "sdi-hold": ("th0", 10),
        "clk-high": ("twh0", 16),
        "le-width": ("twh1", 20),
        "le-setup": ("tsu1", 10),
        "le-hold": ("th1", 10),
        "oe-width": ("tw(OE)", 60),
        "clk-period": ("fCLK", 33.333),
    },
}

# The slowest SDO plus SDI setup, at 3.3 V and at 5 V.
CASCADE_PERIOD = {
    "stp16dp05": (48, 35),
    "stp16dp05-rev3": (45, 35),
    "stp16dpp05": (44, 33),
    "a6282": (40, 40),
}

# (min, typ, max) at 3.3 V, then at 5 V. ST: table 8.
SWITCHING = {
    "stp16dp05": {
        "tPLH1": ((N, 40, 65), (N, 20, 30)),
        "tPLH2": ((N, 51, 77), (N, 32, 47)),
        "tPLH3": ((N, 49, 77), (N, 27, 41)),
        "tPLH": ((N, 21.5, 32), (N, 14.5, 21.5)),
        "tPHL1": ((N, 15, 25), (N, 11, 14.5)),
        "tPHL2": ((N, 13, 20), (N, 9, 12.5)),
        "tPHL3": ((N, 11.5, 18), (N, 8.5, 12)),
        "tPHL": ((N, 25.5, 38), (N, 17.5, 25)),
        "tON": ((N, 34, 53.5), (N, 12.5, 18.5)),
        "tOFF": ((N, 5.5, 8.5), (N, 4.5, 6.5)),
        "tr": ((N, N, 5000), (N, N, 5000)),
        "tf": ((N, N, 5000), (N, N, 5000)),
    },
    "stp16dp05-rev3": {
        "tPLH1": ((N, 70, 105), (N, 45, 65)),
        "tPLH2": ((N, 61, 90), (N, 41, 60)),
        "tPLH3": ((N, 69, 105), (N, 50, 70)),
        "tPLH": ((N, 14, 20), (N, 8, 12)),
        "tPHL1": ((N, 34, 50), (N, 23, 35)),
        "tPHL2": ((N, 27, 40), (N, 22, 32)),
        "tPHL3": ((N, 23, 35), (N, 20, 30)),
        "tPHL": ((N, 15, 25), (N, 9, 15)),
        "tON": ((N, 42, 65), (N, 35, 55)),
        "tOFF": ((N, 10, 16), (N, 9, 14)),
        "tr": ((N, N, 5000), (N, N, 5000)),
        "tf": ((N, N, 5000), (N, N, 5000)),
    },
    "stp16dpp05": {
        "tPLH1": ((N, 35.5, 44.5), (N, 18.5, 24)),
        "tPLH2": ((N, 41.5, 50), (N, 23, 29)),
        "tPLH3": ((N, 45, 54), (N, 25, 31)),
        "tPLH": ((15, 21, 31), (11, 15, 21)),
        "tPHL1": ((N, 13.7, 18), (N, 8.8, 12.5)),
        "tPHL2": ((N, 17, 22), (N, 13, 17)),
        "tPHL3": ((N, 12.7, 17), (N, 9.5, 13)),
        "tPHL": ((17.5, 24, 36), (12.5, 17, 25)),
        "tON": ((N, 28, 39), (N, 17, 23)),
        "tOFF": ((N, 4.5, 6), (N, 3.5, 5)),
        "tr": ((N, N, 5000), (N, N, 5000)),
        "tf": ((N, N, 5000), (N, N, 5000)),
    },
    "a6282": {
        "tpd0": (N, (N, N, 30)),
        "tpd1": (N, (N, N, 60)),
        "tpd2": (N, (N, N, 60)),
        "tr0": (N, (N, N, 16)),
        "tr1": (N, (N, 10, 30)),
        "tf0": (N, (N, N, 16)),
        "tf1": (N, (N, 10, 30)),
    },
}

# The symbol of each path, as ST's and as Allegro's.
PATHS = {
    "clk-on": ("tPLH1", "tpd2"),
    "le-on": ("tPLH2", "tpd2"),
    "oe-on": ("tPLH3", "tpd1"),
    "sdo-rise": ("tPLH", "tpd0"),
    "clk-off": ("tPHL1", "tpd2"),
    "le-off": ("tPHL2", "tpd2"),
    "oe-off": ("tPHL3", "tpd1"),
    "sdo-fall": ("tPHL", "tpd0"),
}
PARTS = list(LIMITS)


def delay_ps(part, path, vdd, corner):
    low, high = SWITCHING[part][PATHS[path][part == "a6282"]]
    column = low if low and vdd < 4.5 else high
    return round(1000 * next(ns for ns in column[["min", "typ", "max"].index(corner) :] if ns))


# The relatives. Limits are by rule, at the lowest supply and at 5.5 V. The th(L) of TI and of the
# MBI5026 runs to LE falling, the MBI5024's to LE rising, and their tsu(L) from LE falling.
RELATIVE_RULES = (
    "clk-high",
    "sdi-setup",
    "sdi-hold",
    "le-width",
    "le-setup",
    "le-fall",
    "le-hold",
    "oe-width",
)
KEY_LIMITS = ("key-le-setup", "key-le-hold", "key-oe-setup", "key-oe-hold", "detect-time")
RELATIVE_LIMITS = {
    "tlc5916": [(20, 3, 2, 20, N, 15, 15, 500, 4, 10, 8.5, 10, 2000)] * 2,
    "tlc5926": [
        (20, 7, 5, 20, N, 18, 18, 1000, 7, 10, 7, 10, 2000),
        (20, 4, 3, 20, N, 15, 15, 1000, 4, 10, 4, 10, 2000),
    ],
    "tlc59025": [(15, 3, 2, 15, N, 5, 5, 300), (10, 3, 2, 10, N, 5, 5, 200)],
    "mbi5024": [(20, 3, 5, 20, 30, N, 5, 100), (20, 3, 5, 20, 30, N, 5, 70)],
    "mbi5026": [(20, 5, 10, 20, N, 5, 5, 200)] * 2,
    "stp16cp05": [(8, 5, 3, 6, 18, N, N, 100)] * 2,
    "stp16cpc26": [(20, 5, 10, 20, 5, N, 5, 150)] * 2,
    "icn2037": [(20, 5, 5, 20, N, 5, 5, 60)] * 2,
}
# (min, typ, max) from CLK, LE and OE to on, then to off, then to SDO rising and falling.
RELATIVE_DELAYS = {
    "tlc5916": [
        [(N, 300, 365)] * 3 + [(40, 65, 95)] * 3 + [(12, 20, 30)] * 2,
        [(N, 300, 365)] * 3 + [(40, 65, 95)] * 3 + [(8, 20, 30)] * 2,
    ],
    "tlc5926": [
        [(200, 300, 470)] * 3 + [(35, 65, 105)] * 3 + [(N, 20, 45), (N, 20, 40)],
        [(180, 300, 445)] * 3 + [(27, 65, 95)] * 3 + [(N, 20, 30)] * 2,
    ],
    "tlc59025": [
        [(40, 65, 100)] * 3 + [(30, 45, 60)] * 3 + [(N, 30, 40)] * 2,
        [(15, 28, 42)] * 3 + [(20, 35, 55)] * 3 + [(N, 20, 30)] * 2,
    ],
    "mbi5024": [
        [(N, 115, 135)] * 2 + [(N, 105, 125)] + [(N, 50, 70)] * 3 + [(N, 20, 40)] * 2,
        [(N, 90, 110)] * 3 + [(N, 50, 70)] * 3 + [(N, 20, 40)] * 2,
    ],
    "mbi5026": [
        [(N, 50, 100)] * 2
        + [(N, 20, 100)]
        + [(N, 100, 150)] * 2
        + [(N, 50, 150)]
        + [(15, 20, N)] * 2
    ]
    * 2,
    "stp16cp05": [
        [(N, *pair) for pair in pairs]
        for pairs in (
            ((45, 74), (48, 77), (75, 128), (15, 23), (13, 18.5), (17, 24.5), (19, 28), (23, 35)),
            ((24, 38), (27, 46), (43, 64), (10, 14), (9, 12), (14, 19.5), (11, 16.5), (14, 21)),
        )
    ],
    "stp16cpc26": [
        [(N, ns, N) for ns in (28, 28, 25, 100, 100, 100, sdo, sdo)] for sdo in (30, 20)
    ],
    "icn2037": [[(N, 45, 49)] * 3 + [(N, 32, 36)] * 3 + [(N, 32, 35)] * 2] * 2,  # OE's alone
}
# By part, the one whose datasheet it shares.
RELATIVES = {part: part for part in RELATIVE_LIMITS} | {"tlc5917": "tlc5916", "tlc5927": "tlc5926"}
