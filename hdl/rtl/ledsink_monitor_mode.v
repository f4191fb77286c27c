`timescale 1ps / 1ps
`default_nettype none

// Follows the chips through keys and windows, for ledsink_monitor.
//
//   a key's edge    1  2  3  4  5
//   OE              1  0  1  1  1     Special Mode ignores the last two
//   LE              0  0  0  m  0     m is 1 for detection mode; Special Mode ignores the zeros
module ledsink_monitor_mode #(
    parameter integer HAS_DETECTION    = 1,
    parameter integer HAS_SPECIAL_MODE = 0
) (
    input  wire clk,
    input  wire rst,
    input  wire clk_rises,
    input  wire le,                // as an edge samples it
    input  wire oe_n,
    // These describe this cycle's edge, and are low without one.
    output wire key_ends,
    output wire mode_changes,
    output wire loads_result,
    output wire window_ends,
    // These hold once this cycle's edge, if there is one, has been taken.
    output wire detecting,
    output wire switching,         // LE reaches no latch
    output wire after_key_edge_2,
    output wire entry_key_begun    // one more edge may complete ST's entry key
);
  localparam [0:0] SPECIAL = HAS_SPECIAL_MODE != 0;

  reg [4:1] key_q;  // bit n: the latest n samples are a key's first n
  reg chosen_q;  // the latest sample of LE
  reg detecting_q;
  reg [2:1] low_edges_q;  // bit n: the latest n edges sampled OE low, in detection mode

  wire le_fits = SPECIAL || !le;
  wire [4:1] fits = {SPECIAL || oe_n, le_fits && oe_n, le_fits && !oe_n, le_fits && oe_n};
  wire [4:1] key = HAS_DETECTION == 0 ? 4'd0 : clk_rises ? {key_q[3:1], 1'b1} & fits : key_q;
  wire chosen = clk_rises ? le : chosen_q;

  // In Special Mode, a 1 0 1 that ends on edge 5 starts the switch afresh.
  wire fifth_fits = SPECIAL ? !(key_q[2] && oe_n) : oe_n && !le;

  assign key_ends = HAS_DETECTION != 0 && clk_rises && key_q[4] && fifth_fits;
  assign mode_changes = key_ends && chosen_q != detecting_q;
  assign detecting = HAS_DETECTION != 0 && (key_ends ? chosen_q : detecting_q);
  assign switching = SPECIAL && (key[3] || key[4]);
  assign after_key_edge_2 = SPECIAL && key[2];
  assign entry_key_begun = !SPECIAL && key[4] && chosen;
  assign loads_result = clk_rises && !oe_n && (SPECIAL ? low_edges_q[2] : low_edges_q[1]);
  assign window_ends = clk_rises && oe_n && low_edges_q[2];

  always @(posedge clk) begin
    key_q       <= key;
    chosen_q    <= chosen;
    detecting_q <= detecting;
    if (clk_rises) low_edges_q <= detecting_q && detecting && !oe_n ? {low_edges_q[1], 1'b1} : 2'd0;
    if (rst) {key_q, chosen_q, detecting_q, low_edges_q} <= 0;
  end
endmodule

`resetall
