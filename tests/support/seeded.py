"""For each rule, a design that sends a legal frame, and breaks the rule on one input of 2^32.

In a script, a letter flips CLK, SDI, LE, OE or the row line and takes one cycle. A dot waits.
"""

FLAGS = ("--clock", "clk=200MHz", "--skew", "6ns", "--rows", "row", "--for", "2us")
_PINS, _WAIT = "CDLOR", 4
_EDGE = "C.C."


def _key(second_edge=f"O.{_EDGE}O."):
    return f"O.{_EDGE}{second_edge}{_EDGE}L.{_EDGE}L.{_EDGE}"


ST, TI, ICN = "stp16dp05", "tlc5916", "icn2037"
SEEDS = {
    "sdi-setup": (ST, "DC"),
    "sdi-hold": (ST, "CD"),
    "clk-high": (ST, "CC"),
    "clk-low": (ICN, "C.CC"),
    "clk-period": (ST, "CCC"),
    "cascade-period": (ST, "CCC"),
    "le-width": (ST, "LL"),
    "le-setup": (ST, "CL"),
    "le-fall": (TI, "L.CL"),
    "le-hold": (TI, "L.LC"),
    "le-race": (ST, "L.LC"),
    "oe-width": (ST, "O.OO"),
    "short-pulse": (ST, "C.CC"),
    "detect-time": (ST, f"{_key()}O.{_EDGE * 3}O.{_EDGE}"),
    "key-setup": (TI, _key(f"O{_EDGE}O.")),
    "key-hold": (TI, _key("O.CO.C.")),
    "key-timing": (ST, _key(f"O{_EDGE}O.")),
    "frame-length": (ST, f"{_EDGE}L.L"),
    "shift-while-lit": (ST, f"L.{_EDGE * 2}"),
    "row-blanking": (ST, "R"),
}


def _levels(script):
    levels, now = [], 1 << _PINS.index("O")
    for letter in script:
        now ^= 0 if letter == "." else 1 << _PINS.index(letter)
        levels += [now] * (_WAIT if letter == "." else 1)
    return levels


def seeded(rule, is_forwarded):
    """The design, its part and its flags."""
    part, mistake = SEEDS[rule]
    chips = 2 if rule == "cascade-period" else 1
    legal = f".D.{_EDGE * chips * (8 if part == TI else 16)}L.L.O."
    levels = _levels(f"{legal}{mistake}.")
    cases = "\n".join(f"{cycle}: pins <= {now};" for cycle, now in enumerate(levels))
    design = f"""module top (input clk, rst, input [31:0] key, output sck, mosi, lat, blank, row);
  reg [9:0] n;
  reg [4:0] pins;
  reg was_high;
  assign {{row, blank, lat, mosi}} = pins[4:1];
  assign sck = {"pins[0] & (~clk | was_high)" if is_forwarded else "pins[0]"};
  always @(posedge clk) begin
    if (n == {len(_levels(legal)) - 1} ? key == 32'hC0FFEE11 : n != {len(levels)}) n <= n + 1;
    case (n) {cases} endcase
    was_high <= pins[0];
    if (rst) {{n, pins}} <= {levels[0]};
  end
endmodule
"""
    return design, part, (*FLAGS, "--chips", chips)
