"""Small designs for `ledsink run`, and a way to run them."""

import json
from pathlib import Path

from ledsink.rules.monitored import MONITORED_RULES
from support.commands import Ran

CLOCK = ("--clock", "clk=50MHz")

# Sends 16 bits of `data` and latches them. With LATE, SDI moves as CLK rises.
SENDER = """
module sender #(parameter LATE = 0) (input clk, rst, data, output reg sck, mosi, lat, blank);
  reg [6:0] n;
  always @(posedge clk)
    if (rst) {n, sck, mosi, lat, blank} <= 1;
    else begin
      n <= n == 67 ? 0 : n + 1;
      if (n[1:0] == 2 * LATE) mosi <= data ^ n[2];
      sck <= !n[6] && n[1];
      lat <= n == 65;
      if (n == 67) blank <= 0;
    end
endmodule
"""
SENT = "aaaa"  # while `data` is 1


def top(body="", ports="input clk, rst", clk="clk", rst="rst", data="1'b1", late=0):
    return f"""module top ({ports}, output sck, mosi, lat, blank);
  {body}
  sender #({late}) sender ({clk}, {rst}, {data}, sck, mosi, lat, blank);
endmodule
{SENDER}"""


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(text.encode() if isinstance(text, str) else text)
    return name


class Simulated(Ran):
    @property
    def json(self):
        assert self.status in (0, 1), self.err
        return json.loads(self.out)

    @property
    def notes(self):
        return "\n".join(self.json["notes"])

    @property
    def findings(self):
        return [*self.json["errors"], *self.json["warnings"]]

    def sends(self, word=SENT):
        assert self.json["verdict"] == "pass", self.json["errors"]
        assert (last := self.json["frames"][-1]["word"]) == word, last
        return True


def only(*rules):
    """Flags that spare a proof the other rules."""
    return "--waive", ",".join(rule for rule in MONITORED_RULES if rule not in rules)
