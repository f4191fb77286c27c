`timescale 1ps / 1ps

// Stops the simulation at the first bad parameter of ledsink_model or ledsink_panel, and says
// if the part's figures are incomplete.
module ledsink_parameter_check #(
    parameter         PART         = "stp16dp05",
    parameter integer CHIPS        = 1,
    parameter integer LANES        = 1,
    parameter integer ROW_LINES    = 0,
    parameter integer VDD_MV       = 5000,
    parameter         CORNER       = "typ",
    parameter integer CORNER_INDEX = 1,
    parameter integer MAX_MESSAGES = 0,
    parameter integer STRICT       = 0,
    parameter integer SKEW_PS      = 0
);
  `include "ledsink_parts.vh"
  `include "ledsink_figures.vh"

  localparam integer MAX_SKEW_PS = 1_000_000_000, MAX_LANES = 64, MAX_ROW_LINES = 64;

  task check(input [8*256-1:0] path);
    if (PART_INDEX < 0)
      $fatal(1, "ledsink: %0s: unknown PART \"%0s\": use one of %0s", path, PART, PART_LIST);
    else if (CHIPS < 1) $fatal(1, "ledsink: %0s: CHIPS is %0d: use 1 or more", path, CHIPS);
    else if (LANES < 1 || LANES > MAX_LANES)
      $fatal(1, "ledsink: %0s: LANES is %0d: use 1 to %0d", path, LANES, MAX_LANES);
    else if (ROW_LINES < 0 || ROW_LINES > MAX_ROW_LINES)
      $fatal(1, "ledsink: %0s: ROW_LINES is %0d: use 0 to %0d", path,
             ROW_LINES, MAX_ROW_LINES);
    else if (VDD_MV < VDD_MIN_MV || VDD_MV > VDD_MAX_MV)
      $fatal(1, "ledsink: %0s: VDD_MV is %0d: use %0d to %0d (millivolts) for %0s", path, VDD_MV,
             VDD_MIN_MV, VDD_MAX_MV, PART);
    else if (CORNER_INDEX < 0)
      $fatal(1, "ledsink: %0s: unknown CORNER \"%0s\": use min, typ or max", path, CORNER);
    else if (MAX_MESSAGES < 0)
      $fatal(1, "ledsink: %0s: MAX_MESSAGES is %0d: use 0 or more", path, MAX_MESSAGES);
    else if (STRICT !== 0 && STRICT !== 1)
      $fatal(1, "ledsink: %0s: STRICT is %0d: use 0 or 1", path, STRICT);
    else if ((SKEW_PS >= 0 && SKEW_PS <= MAX_SKEW_PS) !== 1'b1)
      $fatal(1, "ledsink: %0s: SKEW_PS is %0d: use 0 to %0d (picoseconds)", path, SKEW_PS,
             MAX_SKEW_PS);
  endtask

  task print_caveat(input [8*256-1:0] path);
    if (!HAS_EVERY_MAXIMUM || LACKS_A_USUAL_LIMIT != 0) begin
      $write("ledsink: info: the worst case is not known in %0s: %0s lacks ", path, PART);
      if (HAS_EVERY_MAXIMUM) $display("a usual limit");
      else if (LACKS_A_USUAL_LIMIT != 0) $display("a usual limit and a maximum delay");
      else $display("a maximum delay");
      $fflush;
    end
  endtask
endmodule
