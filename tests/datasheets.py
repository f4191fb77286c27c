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
