`timescale 1ps / 1ps

// The inside of ledsink_model and ledsink_panel. It only joins the modules below, whose instance
// names are fixed: see docs/architecture.md.
module ledsink_engine #(
    parameter         PART          = "stp16dp05",
    parameter integer CHIPS         = 1,
    parameter integer LANES         = 1,
    parameter integer ROW_LINES     = 0,
    parameter integer VDD_MV        = 5000,
    parameter         CORNER        = "typ",
    parameter integer STOP_ON_ERROR = 0,
    parameter integer VIOLATION_X   = 0,  // for one lane only
    parameter integer MAX_MESSAGES  = 0,
    parameter         WAIVE         = "",
    parameter integer STRICT        = 0,
    parameter integer SKEW_PS       = 0
) (
    clk, sdi, le, oe_n, rows, led_fault, brownout, overtemp, sdo, out_n, errors,
    shift_reg, latch, configuration, shutdown, detecting, findings, error_id, warning_id, mode
);
  `include "ledsink_parts.vh"
  `include "ledsink_figures.vh"

  // Bad sizes must still elaborate, to get their message.
  localparam integer CHAIN = CHIPS < 1 ? 1 : CHIPS;
  localparam integer SDI_BITS = LANES < 1 ? 1 : LANES;
  localparam integer ROW_BITS = ROW_LINES < 1 ? 1 : ROW_LINES;
  localparam integer LANE_WIDTH = CHANNELS * CHAIN, WIDTH = LANE_WIDTH * SDI_BITS;
  localparam [63:0] SKEW = 64'd1 * SKEW_PS;

  input wire clk, le, oe_n, brownout, overtemp;
  input wire [SDI_BITS-1:0] sdi;
  input wire [ROW_BITS-1:0] rows;
  input wire [WIDTH-1:0] led_fault;
  output wire sdo;  // of lane 0
  output wire [WIDTH-1:0] out_n, shift_reg, latch, configuration;
  output wire [CHAIN*SDI_BITS-1:0] shutdown;
  output wire detecting;
  output wire [31:0] errors, findings;
  output wire [127:0] error_id, warning_id;
  output wire [71:0] mode;

  // verilator lint_save
  // verilator lint_off WIDTH
  localparam integer CORNER_INDEX =  // CORNER may be of any length
      CORNER == "min" ? MIN : CORNER == "typ" ? TYP : CORNER == "max" ? MAX : -1;
  // verilator lint_restore

  localparam integer PINS = 5 + ROW_BITS + SDI_BITS;
  wire [ROW_BITS-1:0] used_rows = ROW_LINES > 0 ? rows : 0;
`ifdef VERILATOR  // which has no Z to pull
  wire [PINS-1:0] live = {sdi, used_rows, brownout, overtemp, oe_n, le, clk};
`else
  wire [PINS-1:0] live = {
    sdi ^ {SDI_BITS{1'b0}},  // a gate turns Z into X
    used_rows ^ {ROW_BITS{1'b0}},
    brownout === 1'b1,
    overtemp === 1'b1,
    oe_n === 1'bz ? OE_PULL : oe_n,
    le === 1'bz ? LE_PULL : le,
    clk ^ 1'b0
  };
`endif

  wire [63:0] now;  // the instant being judged, which was 1 ps ago
  wire [PINS-1:0] even_levels, odd_levels;
  wire shifting_only, first_pulse_due;
  wire core_reset, core_clk, core_le, core_oe_n, core_overtemp;
  wire [SDI_BITS-1:0] core_sdi;
  wire core_sdo, entry_key, exit_key, entry_key_open, le_sampled, oe_stayed_high;
  wire switching, switch_starts, entering;
  wire [WIDTH-1:0] core_out_n, second_latch;
  wire [63:0] safe_gap, lit_changed;
  wire in_window, frame_finding_waits, lit, ever_lit;

  assign mode =
      core_reset ? "brown-out" : switching ? "switching" :
      !detecting ? "normal   " : in_window ? "window   " : "detection";

  ledsink_settler #(.PINS(PINS)) settler (
      .live(live), .now(now), .even_levels(even_levels), .odd_levels(odd_levels)
  );

  ledsink_scheduler #(
      .LANES(SDI_BITS), .ROW_LINES(ROW_LINES), .VIOLATION_X(VIOLATION_X),
      .SPECIAL(HAS_SPECIAL_MODE != 0), .POWERS_UP_UNKNOWN(POWERS_UP_UNKNOWN),
      .HAS_AUTO_SHUTDOWN(HAS_AUTO_SHUTDOWN), .SECOND_LATCH(HAS_SECOND_LATCH != 0)
  ) scheduler (
      .live(live), .now(now), .even_levels(even_levels), .odd_levels(odd_levels),
      .detecting(detecting), .entry_key(entry_key), .exit_key(exit_key), .le_sampled(le_sampled),
      .switching(switching), .switch_starts(switch_starts), .entering(entering),
      .frame_finding_waits(frame_finding_waits), .first_pulse_due(first_pulse_due),
      .safe_gap(safe_gap), .shifting_only(shifting_only), .core_reset(core_reset),
      .core_clk(core_clk), .core_sdi(core_sdi), .core_le(core_le), .core_oe_n(core_oe_n),
      .core_overtemp(core_overtemp), .oe_stayed_high(oe_stayed_high)
  );

  ledsink_four_state_core #(
      .CHIPS(CHAIN), .LANES(SDI_BITS), .CHANNELS(CHANNELS), .DETECTION(HAS_DETECTION),
      .HOLDING_EDGE(HAS_HOLDING_EDGE), .AUTO_SHUTDOWN(HAS_AUTO_SHUTDOWN),
      .SPECIAL_MODE(HAS_SPECIAL_MODE), .SECOND_LATCH(HAS_SECOND_LATCH), .VIOLATION_X(VIOLATION_X)
  ) chain (
      .reset(core_reset), .clk(core_clk), .sdi(core_sdi), .le(core_le), .oe_n(core_oe_n),
      .overtemp(core_overtemp), .led_fault(led_fault),
      .sdo(core_sdo), .out_n(core_out_n), .detecting(detecting), .shutdown(shutdown),
      .shift_reg(shift_reg), .latch(latch), .entry_key(entry_key), .exit_key(exit_key),
      .entry_key_open(entry_key_open), .le_sampled(le_sampled), .configuration(configuration),
      .switching(switching), .switch_starts(switch_starts), .entering(entering),
      .oe_stayed_high(oe_stayed_high), .second_latch(second_latch)
  );

  ledsink_delays #(
      .PART(PART), .WIDTH(WIDTH), .VDD_MV(VDD_MV), .CORNER_INDEX(CORNER_INDEX)
  ) delays (
      .now(now), .follow_sdo(shifting_only), .core_sdo(core_sdo), .core_out_n(core_out_n),
      .shift_reg(shift_reg), .latch(latch), .sdo(sdo), .out_n(out_n)
  );

  ledsink_reporter #(
      .STOP_ON_ERROR(STOP_ON_ERROR), .MAX_MESSAGES(MAX_MESSAGES), .WAIVE(WAIVE), .STRICT(STRICT),
      .SKEW_PS(SKEW_PS), .LANES(SDI_BITS)
  ) reporter (
      .now(now), .errors(errors), .findings(findings), .error_id(error_id), .warning_id(warning_id)
  );

  ledsink_timing_rules #(
      .PART(PART), .CHIPS(CHAIN), .LANES(SDI_BITS), .ROW_BITS(ROW_BITS), .VDD_MV(VDD_MV),
      .SKEW(SKEW)
  ) timing_rules (
      .now(now), .lit(lit), .ever_lit(ever_lit), .lit_changed(lit_changed),
      .safe_gap(safe_gap), .first_pulse_due(first_pulse_due)
  );

  ledsink_detection_rules #(
      .WIDTH(WIDTH), .DETECT_PS(DETECT_PS), .DETECT_EDGES(DETECT_EDGES), .SKEW(SKEW),
      .SPECIAL_MODE(HAS_SPECIAL_MODE)
  ) detection_rules (
      .now(now), .detecting(detecting), .latch(latch), .configuration(configuration),
      .in_window(in_window)
  );

  ledsink_frame_rules #(
      .WIDTH(WIDTH), .LANE_WIDTH(LANE_WIDTH), .SECOND_LATCH(HAS_SECOND_LATCH != 0)
  ) frame_rules (
      .detecting(detecting), .entry_key(entry_key), .entry_key_open(entry_key_open), .latch(latch),
      .second_latch(second_latch), .ever_lit(ever_lit), .finding_waits(frame_finding_waits)
  );

  ledsink_summary #(
      .TO_EXERCISE(TO_EXERCISE), .CHIPS(CHAIN), .ROW_LINES(ROW_LINES)
  ) tally (
      .now(now), .lit(lit), .ever_lit(ever_lit), .lit_since(lit_changed)
  );

  ledsink_parameter_check #(
      .PART(PART), .CHIPS(CHIPS), .LANES(LANES), .ROW_LINES(ROW_LINES), .VDD_MV(VDD_MV),
      .CORNER(CORNER), .CORNER_INDEX(CORNER_INDEX), .MAX_MESSAGES(MAX_MESSAGES), .STRICT(STRICT),
      .SKEW_PS(SKEW_PS)
  ) parameters ();
endmodule
