`timescale 1ps / 1ps
`default_nettype none
`include "ledsink_macros.vh"
`LEDSINK_BEGIN_KEYWORDS

// A test may put a netlist in the core's place, and say where the RTL's registers then are.
`ifndef LEDSINK_CORE
`define LEDSINK_CORE ledsink_core
`define LEDSINK_CORE_RTL core
`endif

// ledsink_core with unknown bits. Being synthesizable, the core has no way to make them, so this
// module, and only this one, reaches into its registers. Its tasks return with the ports settled.
module ledsink_four_state_core #(
    parameter integer CHIPS         = 1,
    parameter integer WIDTH         = 16,
    parameter integer DETECTION     = 1,
    parameter integer HOLDING_EDGE  = 1,
    parameter integer AUTO_SHUTDOWN = 0
) (
    input  wire             reset,
    input  wire             clk,
    input  wire             sdi,
    input  wire             le,
    input  wire             oe_n,
    input  wire             overtemp,
    input  wire [WIDTH-1:0] led_fault,       // straight from the model's port
    output wire             sdo,
    output wire [WIDTH-1:0] out_n,
    output wire             detecting,
    output wire [CHIPS-1:0] shutdown,
    output wire [WIDTH-1:0] shift_reg,
    output wire [WIDTH-1:0] latch,
    output wire             entry_key,       // an edge now would complete that key
    output wire             exit_key,
    output wire             entry_key_open,  // the last four edges were the entry key's first four
    output wire             le_sampled       // LE was high, or unknown, at the last edge
);
  reg [WIDTH-1:0] settled_fault;

  `LEDSINK_CORE #(
      .CHIPS        (CHIPS),
      .DETECTION    (DETECTION),
      .HOLDING_EDGE (HOLDING_EDGE),
      .AUTO_SHUTDOWN(AUTO_SHUTDOWN)
  ) core (
      .reset    (reset),
      .clk      (clk),
      .sdi      (sdi),
      .le       (le),
      .oe_n     (oe_n),
      .overtemp (overtemp),
      .led_fault(settled_fault),
      .sdo      (sdo),
      .out_n    (out_n),
      .detecting(detecting),
      .shutdown (shutdown)
  );

  wire [3:0] oe_samples = `LEDSINK_CORE_RTL.oe_samples_q;
  wire [3:0] le_samples = `LEDSINK_CORE_RTL.le_samples_q;
  wire [WIDTH-1:0] held = `LEDSINK_CORE_RTL.held_q;

  assign shift_reg      = `LEDSINK_CORE_RTL.shift_q;
  assign latch          = `LEDSINK_CORE_RTL.latch;
  assign entry_key      = `LEDSINK_CORE_RTL.entry_key;
  assign exit_key       = `LEDSINK_CORE_RTL.exit_key;
  assign entry_key_open = DETECTION != 0 && {oe_samples, le_samples} == 8'b1011_0001;
  assign le_sampled     = le_samples[0];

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

  task invalidate_register;
    begin
      `LEDSINK_CORE_RTL.shift_q <= {WIDTH{1'bx}};
      settle;
    end
  endtask

  task invalidate_newest_bit;
    begin
      `LEDSINK_CORE_RTL.shift_q[0] <= 1'bx;
      settle;
    end
  endtask

  task invalidate_latch;
    begin
      `LEDSINK_CORE_RTL.held_q <= {WIDTH{1'bx}};
      settle;
    end
  endtask

  // The latch may or may not be open: only the bits that agree with the register stay known.
  task merge_register_into_latch;
    begin
      `LEDSINK_CORE_RTL.held_q <= (held & shift_reg) | ((held | shift_reg) & {WIDTH{1'bx}});
      settle;
    end
  endtask

  task discard_key_samples;
    begin
      `LEDSINK_CORE_RTL.le_samples_q <= 4'b1111;
      settle;
    end
  endtask
endmodule

`LEDSINK_END_KEYWORDS
`resetall
