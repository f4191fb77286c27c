`timescale 1ps / 1ps
`default_nettype none
`include "ledsink_macros.vh"
`LEDSINK_BEGIN_KEYWORDS

// A test may put a netlist in the core's place, and say where the RTL's registers then are.
`ifndef LEDSINK_CORE
`define LEDSINK_CORE ledsink_core
`define LEDSINK_CORE_RTL core
`endif

// A ledsink_core for each lane, with unknown bits. Being synthesizable, the core has no way to make
// them, so this module, and only this one, reaches into its registers. Its tasks act on every lane,
// and return with the ports settled.
module ledsink_four_state_core #(
    parameter integer CHIPS         = 1,
    parameter integer LANES         = 1,
    parameter integer CHANNELS      = 16,
    parameter integer DETECTION     = 1,
    parameter integer HOLDING_EDGE  = 1,
    parameter integer AUTO_SHUTDOWN = 0,
    parameter integer LANE_WIDTH    = CHANNELS * CHIPS,
    parameter integer WIDTH         = LANES * LANE_WIDTH,
    parameter integer ALL_CHIPS     = LANES * CHIPS
) (
    input  wire             reset,
    input  wire             clk,
    input  wire [LANES-1:0] sdi,
    input  wire             le,
    input  wire             oe_n,
    input  wire             overtemp,
    input  wire [WIDTH-1:0] led_fault,       // straight from the model's port
    output wire             sdo,             // of lane 0
    output wire [WIDTH-1:0] out_n,
    output wire             detecting,
    output wire [ALL_CHIPS-1:0] shutdown,
    output wire [WIDTH-1:0] shift_reg,
    output wire [WIDTH-1:0] latch,
    output wire             entry_key,       // an edge now would complete that key
    output wire             exit_key,
    output wire             entry_key_open,  // the last four edges were the entry key's first four
    output wire             le_sampled       // LE was high, or unknown, at the last edge
);
  reg [WIDTH-1:0] settled_fault;

  // A task cannot name a lane by a variable, so it asks, and each lane does the writing.
  localparam [2:0] REGISTER = 0, NEWEST_BIT = 1, LATCH = 2, MERGE = 3, KEY_SAMPLES = 4;
  reg [2:0] request;
  event requested;

  genvar lane;
  generate
    for (lane = 0; lane < LANES; lane = lane + 1) begin : gen_lane
      localparam integer FIRST = lane * LANE_WIDTH;
      // verilator lint_save
      // verilator lint_off UNUSEDSIGNAL
      wire lane_sdo, lane_detecting;
      // verilator lint_restore

      `LEDSINK_CORE #(
          .CHIPS        (CHIPS),
          .DETECTION    (DETECTION),
          .HOLDING_EDGE (HOLDING_EDGE),
          .AUTO_SHUTDOWN(AUTO_SHUTDOWN),
          .CHANNELS     (CHANNELS)
      ) core (
          .reset    (reset),
          .clk      (clk),
          .sdi      (sdi[lane]),
          .le       (le),
          .oe_n     (oe_n),
          .overtemp (overtemp),
          .led_fault(settled_fault[FIRST+:LANE_WIDTH]),
          .sdo      (lane_sdo),
          .out_n    (out_n[FIRST+:LANE_WIDTH]),
          .detecting(lane_detecting),
          .shutdown (shutdown[lane*CHIPS+:CHIPS])
      );

      assign shift_reg[FIRST+:LANE_WIDTH] = `LEDSINK_CORE_RTL.shift_q;
      assign latch[FIRST+:LANE_WIDTH]     = `LEDSINK_CORE_RTL.latch;

      always @(requested)
        case (request)
          REGISTER:   `LEDSINK_CORE_RTL.shift_q <= {LANE_WIDTH{1'bx}};
          NEWEST_BIT: `LEDSINK_CORE_RTL.shift_q[0] <= 1'bx;
          LATCH:      `LEDSINK_CORE_RTL.held_q <= {LANE_WIDTH{1'bx}};
          MERGE:
          `LEDSINK_CORE_RTL.held_q <= `LEDSINK_CORE_RTL.held_q & `LEDSINK_CORE_RTL.shift_q |
              (`LEDSINK_CORE_RTL.held_q | `LEDSINK_CORE_RTL.shift_q) & {LANE_WIDTH{1'bx}};
          default:    `LEDSINK_CORE_RTL.le_samples_q <= 4'b1111;
        endcase

      if (lane == 0) begin : gen_shared  // all lanes see the same keys
        wire [3:0] oe_samples = `LEDSINK_CORE_RTL.oe_samples_q;
        wire [3:0] le_samples = `LEDSINK_CORE_RTL.le_samples_q;

        assign sdo            = lane_sdo;
        assign detecting      = lane_detecting;
        assign entry_key      = `LEDSINK_CORE_RTL.entry_key;
        assign exit_key       = `LEDSINK_CORE_RTL.exit_key;
        assign entry_key_open = DETECTION != 0 && {oe_samples, le_samples} == 8'b1011_0001;
        assign le_sampled     = le_samples[0];
      end
    end
  endgenerate

  function [WIDTH-1:0] without_z(input [WIDTH-1:0] bits);
`ifdef VERILATOR  // which has no Z
    without_z = bits;
`else
    integer i;
    begin
      without_z = bits;
      // Comparing a vector with itself is far quicker than a reduction in Icarus.
      if ((bits == bits) !== 1'b1)
        for (i = 0; i < WIDTH; i = i + 1) if (bits[i] === 1'bz) without_z[i] = 1'b0;
    end
`endif
  endfunction

  // 2 ps late, so that an edge, judged 1 ps late, samples the faults from before its instant.
  always begin
    `LEDSINK_TRANSPORT(settled_fault, 2, without_z(led_fault))
    @(led_fault);
  end

  // Two rounds of non-blocking assignments: the core's registers, then all that they drive.
  reg round = 1'b0;
  task settle;
    repeat (2) begin
      round <= !round;
      @(round);
    end
  endtask

  task ask_lanes(input [2:0] what);
    begin
      request = what;
      ->requested;
      settle;
    end
  endtask

  task invalidate_register;
    ask_lanes(REGISTER);
  endtask

  task invalidate_newest_bit;
    ask_lanes(NEWEST_BIT);
  endtask

  task invalidate_latch;
    ask_lanes(LATCH);
  endtask

  // The latch may or may not be open: only the bits that agree with the register stay known.
  task merge_register_into_latch;
    ask_lanes(MERGE);
  endtask

  task discard_key_samples;
    ask_lanes(KEY_SAMPLES);
  endtask
endmodule

`LEDSINK_END_KEYWORDS
`resetall
