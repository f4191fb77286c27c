`timescale 1ps / 1ps
`default_nettype none

// The four pins, from the registers of the iCE40's I/O cells, so that routing cannot skew them.
// They come one cycle late: add that to the controller's BOARD_DELAY_PS.
module ice40_led_pins (
    input  wire clk,
    input  wire next_clk,
    input  wire next_sdi,
    input  wire next_le,
    input  wire next_oe_n,
    output wire led_clk,
    output wire led_sdi,
    output wire led_le,
    output wire led_oe_n
);
  localparam [5:0] REGISTERED = 6'b0101_01, REGISTERED_INVERTED = 6'b0111_01;

  SB_IO #(
      .PIN_TYPE(REGISTERED)
  ) clk_cell (
      .OUTPUT_CLK (clk),
      .D_OUT_0    (next_clk),
      .PACKAGE_PIN(led_clk)
  );
  SB_IO #(
      .PIN_TYPE(REGISTERED)
  ) sdi_cell (
      .OUTPUT_CLK (clk),
      .D_OUT_0    (next_sdi),
      .PACKAGE_PIN(led_sdi)
  );
  SB_IO #(
      .PIN_TYPE(REGISTERED)
  ) le_cell (
      .OUTPUT_CLK (clk),
      .D_OUT_0    (next_le),
      .PACKAGE_PIN(led_le)
  );
  // Configuration clears these registers. OE's is inverted at the pin, so that it starts high.
  SB_IO #(
      .PIN_TYPE(REGISTERED_INVERTED)
  ) oe_cell (
      .OUTPUT_CLK (clk),
      .D_OUT_0    (!next_oe_n),
      .PACKAGE_PIN(led_oe_n)
  );
endmodule

`resetall
