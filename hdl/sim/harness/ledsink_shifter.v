`timescale 1ps / 1ps
`default_nettype none
// The driver writes and reads some signals from Python, and sets the delays.
// verilator lint_save
// verilator lint_off UNDRIVEN
// verilator lint_off UNUSEDSIGNAL
// verilator lint_off ZERODLY

// The host's pins, for a cocotb bench with much traffic. A LedSinkDriver on this instance hands
// it whole frames, so that Python need not wake for each edge. For simulation only.
module ledsink_shifter #(
    parameter integer CHIPS    = 1,
    parameter integer CHANNELS = 16  // of one chip
) (
    output reg  clk,
    output reg  sdi,
    output reg  le,
    output reg  oe_n,
    input  wire sdo
);
  // The driver writes these. It toggles the top bit of `frame`, so that a repeat is a change too.
  reg [CHANNELS*CHIPS:0] frame;
  reg [63:0] low_ps, high_ps, before_le_ps, le_ps;

  // Icarus reads and writes a memory word far more quickly than a register.
  reg [CHANNELS-1:0] word[0:0];
  time phase_ps[0:1];
  integer chip;

  initial
    forever begin
      @(frame);
      phase_ps[0] = low_ps;
      phase_ps[1] = high_ps;
      for (chip = CHIPS - 1; chip >= 0; chip = chip - 1) begin
        word[0] = frame[CHANNELS*chip+:CHANNELS];
        repeat (CHANNELS) begin
          {sdi, word[0]} = {word[0], 1'b0};
          #(phase_ps[0]) clk = 1'b1;
          #(phase_ps[1]) clk = 1'b0;
        end
      end
      #before_le_ps le = 1'b1;
      #le_ps le = 1'b0;
    end
endmodule

// verilator lint_restore
`resetall
