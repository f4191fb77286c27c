`timescale 1ps / 1ps
`default_nettype none

// Counts the chips in a chain: the words that go in before a marker comes back on SDO.
module bringup_probe #(
    parameter         [15:0] MARKER   = 16'hB4D1,
    parameter integer        BITS     = 8,
    parameter integer        CHANNELS = 16
) (
    input  wire            clk,
    input  wire            restart,  // release just before the marker's first edge
    input  wire            led_clk,
    input  wire            led_sdo,
    output reg  [BITS-1:0] chips     // 0 until the marker has come back through a chip
);
  localparam integer OUT_BITS = $clog2(CHANNELS);

  reg [CHANNELS-1:0] returned_q;
  reg [BITS+OUT_BITS-1:0] edges_q;
  reg clk_q, sdo_q, found_q;

  always @(posedge clk) begin
    // sdo_q is taken as CLK rises, so it holds what the edge before brought out.
    {clk_q, sdo_q} <= {led_clk, led_sdo};
    if (led_clk && !clk_q) begin
      returned_q <= {returned_q[CHANNELS-2:0], sdo_q};
      edges_q    <= edges_q + 1'b1;
    end
    if (!found_q && edges_q[OUT_BITS-1:0] == 0 && returned_q == MARKER[CHANNELS-1:0]) begin
      found_q <= 1'b1;
      chips   <= edges_q[OUT_BITS+:BITS] - 1'b1;
    end
    if (restart) {returned_q, edges_q, found_q, chips} <= 0;
  end
endmodule

`resetall
