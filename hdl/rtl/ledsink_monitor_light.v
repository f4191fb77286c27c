`timescale 1ps / 1ps
`default_nettype none

// Whether any channel is lit, for ledsink_monitor. It keeps no copy of the data: a word's `reach`
// is the number of edges that would shift its last one out of the chain, and 0 if it has none.
module ledsink_monitor_light #(
    parameter [63:0]  FRAME_EDGES      = 16,
    parameter integer HAS_SECOND_LATCH = 0
) (
    input  wire clk,
    input  wire rst,
    // What this cycle's edge does. With a result that is not known, no channel counts as lit.
    input  wire shifts,
    input  wire shifts_a_one,
    input  wire loads_result,
    input  wire result_is_known,
    // The latch is open at the edge, and once the other pins have changed.
    input  wire was_open,
    input  wire is_open,
    input  wire was_enabled,      // OE is low
    output wire was_lit           // just before this cycle
);
  localparam integer BITS = $clog2(FRAME_EDGES + 1);

  reg [BITS-1:0] register_reach_q, latch_reach_q;
  reg register_has_one_q, latch_has_one_q, second_latch_has_one_q;

  reg [BITS-1:0] register_reach;
  reg register_has_one;

  always @* begin  // verilog_lint: waive always-comb
    {register_has_one, register_reach} = {register_has_one_q, register_reach_q};
    if (loads_result) begin
      // Good LEDs read back as the latch.
      {register_has_one, register_reach} = {result_is_known && latch_has_one_q, latch_reach_q};
    end else if (shifts && shifts_a_one) begin
      {register_has_one, register_reach} = {1'b1, FRAME_EDGES[BITS-1:0]};
    end else if (shifts) begin
      register_has_one = register_has_one_q && register_reach_q != 1;
      register_reach   = register_reach_q - 1'b1;
    end
  end

  always @(posedge clk) begin
    {register_has_one_q, register_reach_q} <= {register_has_one, register_reach};
    if (was_open || is_open) {latch_has_one_q, latch_reach_q} <= {register_has_one, register_reach};
    // An LE that rises as OE falls is too late for the second latch.
    if (!was_enabled) second_latch_has_one_q <= was_open ? register_has_one : latch_has_one_q;
    if (rst) {register_has_one_q, latch_has_one_q, second_latch_has_one_q} <= 0;
  end

  assign was_lit =
      was_enabled && (HAS_SECOND_LATCH != 0 ? second_latch_has_one_q : latch_has_one_q);
endmodule

`resetall
