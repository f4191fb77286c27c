`timescale 1ps / 1ps

// A chain of LED sink drivers as a board would see it: ledsink_core with the part's delays,
// pulls and unknown power-up state, and a check of every rule.
module ledsink_model #(
    parameter         PART          = "stp16dp05",
    parameter integer CHIPS         = 1,
    parameter integer VDD_MV        = 5000,
    parameter         CORNER        = "typ",  // "min", "typ" or "max"
    parameter integer STOP_ON_ERROR = 0,      // 1: $fatal at the first error
    parameter integer VIOLATION_X   = 0,      // 1: what a timing error puts in doubt turns X
    parameter integer MAX_MESSAGES  = 0,      // lines printed for each rule; 0 for no cap
    parameter         WAIVE         = "",     // rule ids to ignore, such as "oe-width,le-hold"
    parameter integer STRICT        = 0,      // 1: warnings count as errors
    parameter integer SKEW_PS       = 0       // lengthens every limit between two different pins
) (
    clk, sdi, le, oe_n, sdo, out_n, led_fault, brownout, overtemp, errors
);
  `include "ledsink_channels.vh"

  localparam integer WIDTH = CHANNELS * CHIPS;

  input wire clk;
  input wire sdi;
  input wire le;
  input wire oe_n;
  output wire sdo;
  output wire [WIDTH-1:0] out_n;  // 0 = sinking; bit 0 is OUT0 of the chip at SDI
  input wire [WIDTH-1:0] led_fault;  // 1 = open or short, X = undefined; may be left open
  input wire brownout;  // may be left open
  input wire overtemp;  // may be left open
  output wire [31:0] errors;

  // For benches and wave viewers. The last three are to be shown as ASCII.
  // verilator lint_save
  // verilator lint_off UNUSEDSIGNAL
  wire [WIDTH-1:0] shift_reg, latch, configuration;
  wire [CHIPS-1:0] shutdown;
  wire detecting;
  wire [31:0] findings;
  wire [127:0] last_error, last_warning;
  wire [71:0] mode;
  // verilator lint_restore

  ledsink_engine #(
      .PART(PART), .CHIPS(CHIPS), .VDD_MV(VDD_MV), .CORNER(CORNER), .STOP_ON_ERROR(STOP_ON_ERROR),
      .VIOLATION_X(VIOLATION_X), .MAX_MESSAGES(MAX_MESSAGES), .WAIVE(WAIVE), .STRICT(STRICT),
      .SKEW_PS(SKEW_PS)
  ) engine (
      .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .rows(1'b0), .led_fault(led_fault),
      .brownout(brownout), .overtemp(overtemp), .sdo(sdo), .out_n(out_n), .errors(errors),
      .shift_reg(shift_reg), .latch(latch), .shutdown(shutdown), .detecting(detecting),
      .findings(findings), .error_id(last_error), .warning_id(last_warning), .mode(mode),
      .configuration(configuration)
  );

  // A bench calls this to end the run. It takes 3 ps.
  task summary;
    engine.scheduler.summary;
  endtask
endmodule
