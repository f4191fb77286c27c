`timescale 1ps / 1ps

// A test may put a netlist in the core's place, and say where the RTL's registers then are.
`ifndef LEDSINK_CORE
`define LEDSINK_CORE ledsink_core_with_gain
`define LEDSINK_CORE_RTL core
`endif

// A core for each lane, with unknown bits. Being synthesizable, the core has no way to make
// them, so this module, and only this one, reaches into its registers. Its tasks act on every lane,
// and return with the ports settled.
module ledsink_four_state_core #(
    parameter integer CHIPS         = 1,
    parameter integer LANES         = 1,
    parameter integer CHANNELS      = 16,
    parameter integer DETECTION     = 1,
    parameter integer HOLDING_EDGE  = 1,
    parameter integer AUTO_SHUTDOWN = 0,
    parameter integer SPECIAL_MODE  = 0,
    parameter integer SECOND_LATCH  = 0,
    parameter integer VIOLATION_X   = 0,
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
    output wire [WIDTH-1:0] second_latch,    // 0 on a part without one
    output wire [WIDTH-1:0] configuration,
    output wire             switching,
    output wire             switch_starts,   // an edge now would start a mode switch
    output wire             entering,        // the switch's fourth edge has sampled LE high
    output wire             entry_key,       // an edge now would complete that key
    output wire             exit_key,
    output wire             entry_key_open,  // the last four edges were the entry key's first four
    output wire             oe_stayed_high,  // at the last four edges
    output wire             le_sampled       // LE was high, or unknown, at the last edge
);
  reg [WIDTH-1:0] settled_fault;

  // A task cannot name a lane by a variable, so it asks, and each lane does the writing.
  localparam [2:0] REGISTER = 0, NEWEST_BIT = 1, LATCH = 2, MERGE = 3, KEY_SAMPLES = 4;
  localparam [2:0] MERGE_OLD = 5, SECOND = 6, MERGE_SECOND = 7;
  reg [2:0] request;
  event requested;

  function [LANE_WIDTH-1:0] merged(input [LANE_WIDTH-1:0] a, input [LANE_WIDTH-1:0] b);
    merged = a & b | (a | b) & {LANE_WIDTH{1'bx}};
  endfunction

  // OE clocks a second latch, so there an unknown OE reaches the core as low, and its doubt is
  // added to the outputs.
  wire core_oe_n = SECOND_LATCH != 0 ? oe_n === 1'b1 : oe_n;
  wire [WIDTH-1:0] core_out_n;
  assign out_n =
      SECOND_LATCH == 0 ? core_out_n : oe_n === 1'bx ? core_out_n | {WIDTH{1'bx}} : core_out_n;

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
          .CHANNELS     (CHANNELS),
          .SPECIAL_MODE (SPECIAL_MODE),
          .SECOND_LATCH (SECOND_LATCH)
      ) core (
          .reset    (reset),
          .clk      (clk),
          .sdi      (sdi[lane]),
          .le       (le),
          .oe_n     (core_oe_n),
          .overtemp (overtemp),
          .led_fault(settled_fault[FIRST+:LANE_WIDTH]),
          .sdo      (lane_sdo),
          .out_n    (core_out_n[FIRST+:LANE_WIDTH]),
          .detecting(lane_detecting),
          .shutdown (shutdown[lane*CHIPS+:CHIPS]),
          .configuration(configuration[FIRST+:LANE_WIDTH])
      );

      assign shift_reg[FIRST+:LANE_WIDTH] = `LEDSINK_CORE_RTL.shift_q;
      assign latch[FIRST+:LANE_WIDTH]     = `LEDSINK_CORE_RTL.latch;
      assign second_latch[FIRST+:LANE_WIDTH] = `LEDSINK_CORE_RTL.second_bits;

      reg [LANE_WIDTH-1:0] old_register;  // before the last edge
      wire watched_clk = VIOLATION_X != 0 ? clk : 1'b0;
      always @(posedge watched_clk) old_register <= `LEDSINK_CORE_RTL.shift_q;

      // What a latch that holds `held` is asked to hold.
      function [LANE_WIDTH-1:0] in_doubt(input [LANE_WIDTH-1:0] held);
        case (request)
          MERGE:     in_doubt = merged(held, shift_reg[FIRST+:LANE_WIDTH]);
          MERGE_OLD: in_doubt = merged(held, old_register);
          default:   in_doubt = {LANE_WIDTH{1'bx}};
        endcase
      endfunction

      always @(requested)
        case (request)
          REGISTER:   `LEDSINK_CORE_RTL.shift_q <= {LANE_WIDTH{1'bx}};
          NEWEST_BIT: `LEDSINK_CORE_RTL.shift_q[0] <= 1'bx;
          SECOND:     `LEDSINK_CORE_RTL.second_latch.held_q <= {LANE_WIDTH{1'bx}};
          MERGE_SECOND:
          `LEDSINK_CORE_RTL.second_latch.held_q <=
              merged(`LEDSINK_CORE_RTL.second_latch.held_q, latch[FIRST+:LANE_WIDTH]);
          KEY_SAMPLES: begin
            `LEDSINK_CORE_RTL.le_samples_q <= 4'b1111;
            if (SPECIAL_MODE != 0) begin
              `LEDSINK_CORE_RTL.oe_samples_q <= 4'b0000;
              `LEDSINK_CORE_RTL.switch_q     <= 2'b00;
              `LEDSINK_CORE_RTL.steering_q   <= {detecting, !detecting};
              `LEDSINK_CORE_RTL.cut_off_q    <= 1'b0;
            end
          end
          default:
          if (SPECIAL_MODE != 0 && detecting)
            `LEDSINK_CORE_RTL.configuration_latch.held_q <=
                in_doubt(`LEDSINK_CORE_RTL.configuration_latch.held_q);
          else
            `LEDSINK_CORE_RTL.output_latch.held_q <=
                in_doubt(`LEDSINK_CORE_RTL.output_latch.held_q);
        endcase

      if (lane == 0) begin : gen_shared  // all lanes see the same keys
        wire [3:0] oe_samples = `LEDSINK_CORE_RTL.oe_samples_q;
        wire [3:0] le_samples = `LEDSINK_CORE_RTL.le_samples_q;

        assign sdo            = lane_sdo;
        assign detecting      = lane_detecting;
        assign entry_key      = `LEDSINK_CORE_RTL.entry_key;
        assign exit_key       = `LEDSINK_CORE_RTL.exit_key;
        assign entry_key_open =
            DETECTION != 0 && SPECIAL_MODE == 0 && {oe_samples, le_samples} == 8'b1011_0001;
        assign switching      = `LEDSINK_CORE_RTL.switch_q != 0;
        assign switch_starts  = `LEDSINK_CORE_RTL.switch_starts;
        assign entering       =
            SPECIAL_MODE != 0 ? `LEDSINK_CORE_RTL.switch_q[1] && le_samples[0] : 1'b0;
        assign oe_stayed_high = &oe_samples;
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

  // These tasks act on the latch that LE reaches in the present mode.
  task invalidate_latch;
    ask_lanes(LATCH);
  endtask

  // The latch may or may not be open: only the bits that agree with the register stay known.
  task merge_register_into_latch;
    ask_lanes(MERGE);
  endtask

  // The latch may have closed before the last edge. Needs VIOLATION_X.
  task merge_old_register_into_latch;
    ask_lanes(MERGE_OLD);
  endtask

  task invalidate_second_latch;
    ask_lanes(SECOND);
  endtask

  task merge_latch_into_second;
    ask_lanes(MERGE_SECOND);
  endtask

  task discard_key_samples;
    ask_lanes(KEY_SAMPLES);
  endtask
endmodule
