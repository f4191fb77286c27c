`timescale 1ps / 1ps

// Several chains of LED sink drivers on one CLK, LE and OE, and the row lines that scan them.
// It has ledsink_model's delays and rules, and `row-blanking`.
module ledsink_panel #(
    parameter         PART          = "stp16dp05",
    parameter integer CHIPS         = 1,      // of one lane
    parameter integer LANES         = 1,      // 1 to 64
    parameter integer ROW_LINES     = 0,      // 0 to 64
    parameter integer VDD_MV        = 5000,
    parameter         CORNER        = "typ",  // "min", "typ" or "max"
    parameter integer STOP_ON_ERROR = 0,      // 1: $fatal at the first error
    parameter integer MAX_MESSAGES  = 0,      // lines printed for each rule; 0 for no cap
    parameter         WAIVE         = "",     // rule ids to ignore, such as "oe-width,le-hold"
    parameter integer STRICT        = 0,      // 1: warnings count as errors
    parameter integer SKEW_PS       = 0       // lengthens every limit between two different pins
) (
    clk, sdi, le, oe_n, rows, out_n, errors
);
  `include "ledsink_channels.vh"

  localparam integer WIDTH = CHANNELS * CHIPS * LANES;
  localparam integer ROW_BITS = ROW_LINES < 1 ? 1 : ROW_LINES;

  input wire clk;
  input wire [LANES-1:0] sdi;
  input wire le;
  input wire oe_n;
  input wire [ROW_BITS-1:0] rows;  // bit 0 is the least significant; unused if ROW_LINES is 0
  output wire [WIDTH-1:0] out_n;  // 0 = sinking; lane 0 is in the lowest bits
  output wire [31:0] errors;

  // For benches and wave viewers. The last three are to be shown as ASCII.
  // verilator lint_save
  // verilator lint_off UNUSEDSIGNAL
  wire first_sdo;
  wire [WIDTH-1:0] shift_reg, latch, configuration;
  wire [CHIPS*LANES-1:0] shutdown;
  wire detecting;
  wire [31:0] findings;
  wire [127:0] last_error, last_warning;
  wire [71:0] mode;
  // verilator lint_restore

  reg brownout;  // internal: ledsink_harness powers the panel up again for each bench
  initial brownout = 1'b0;
  wire [WIDTH-1:0] no_faults = 0;

  ledsink_engine #(
      .PART(PART), .CHIPS(CHIPS), .LANES(LANES), .ROW_LINES(ROW_LINES), .VDD_MV(VDD_MV),
      .CORNER(CORNER), .STOP_ON_ERROR(STOP_ON_ERROR), .MAX_MESSAGES(MAX_MESSAGES), .WAIVE(WAIVE),
      .STRICT(STRICT), .SKEW_PS(SKEW_PS)
  ) engine (
      .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .rows(rows), .led_fault(no_faults),
      .brownout(brownout), .overtemp(1'b0), .sdo(first_sdo), .out_n(out_n), .errors(errors),
      .shift_reg(shift_reg), .latch(latch), .shutdown(shutdown), .detecting(detecting),
      .findings(findings), .error_id(last_error), .warning_id(last_warning), .mode(mode),
      .configuration(configuration)
  );

  // A bench calls this to end the run. It takes 3 ps.
  task summary;
    engine.scheduler.summary;
  endtask
endmodule
