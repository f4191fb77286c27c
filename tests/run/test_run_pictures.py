"""`run` lasts for two whole pictures, and holds them to an image."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import ROOT
from support.designs import CLOCK

# Two rows of 15-step PWM, with a subframe in each scan, and 128 cycles for each row. Column x has
# the value x, once the picture has been dark for BLANK scans.
PWM = """module top #(parameter BLANK = 0) (
  input clk, output reg led_clk, led_sdi, led_le, led_oe_n, row
);
  initial {led_clk, led_sdi, led_le, led_oe_n, row} = 5'b00010;
  reg [7:0] n = 0, blank = BLANK;
  reg [3:0] step = 0;
  always @(posedge clk) begin
    n <= n + 1;
    if (&n) step <= step == 14 ? 0 : step + 1;
    if (&n && blank) blank <= blank - 1;
    if (n[1:0] == 0) led_sdi <= n[5:2] > step && !blank;
    led_clk <= !n[6] && n[1];
    led_le <= n[6:1] == 33;
    led_oe_n <= n[6:4] != 6;
    if (n[6:0] == 72) row <= n[7];
  end
endmodule
"""


@pytest.mark.parametrize(("ghost", "errors"), [(0, {}), (1, {"wrong-picture": 1})])
def test_the_example_shows_its_image_unless_it_ghosts(simulate, ghost, errors):
    image = np.random.default_rng(1).integers(0, 16, (32, 32, 3))
    Image.fromarray((image * 17).astype(np.uint8)).save("image.png")
    Path("image.hex").write_text("".join(f"{b:x}{g:x}{r:x}\n" for r, g, b in image.reshape(-1, 3)))
    flags = f"--chips 2 --load image=image.hex --inputs zero --param GHOST={ghost}"
    report = simulate(ROOT / "examples/hub75.v", *CLOCK, *flags.split(), "--expect=image.png").json
    assert (report["errors"], report["undecided"]) == (errors, {})
    assert ("shadow of the row that is scanned before" if ghost else "shows the image") in str(
        report["notes"]
    )


def test_it_runs_for_two_pictures_of_many_scans(simulate):
    report = simulate(PWM, "--clock=clk=10MHz", "--rows=row").json
    assert report["panel"]["refresh_hz"] == pytest.approx(10e6 / (15 * 256))


def test_it_waits_for_a_picture_that_starts_dark(simulate):
    Image.fromarray(np.tile(np.arange(16, dtype=np.uint8), (2, 1))).save("ramp.png")
    flags = ("--clock=clk=10MHz", "--rows=row", "--param=BLANK=100", "--expect=ramp.png")
    assert any("shows the image" in note for note in simulate(PWM, *flags).json["notes"])
    assert simulate(PWM, *flags, "--for=1ms").json["undecided"] == {"wrong-picture": 1}
