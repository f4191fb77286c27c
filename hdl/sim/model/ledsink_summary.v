`timescale 1ps / 1ps
`default_nettype none

// Counts a run's frames and its time lit, and prints them with the margins. The rules on frames
// call its tasks by the name `tally`.
module ledsink_summary #(
    parameter         PART      = "stp16dp05",
    parameter integer CHIPS     = 1,
    parameter integer ROW_LINES = 0,
    parameter integer VDD_MV    = 5000
) (
    input  wire [63:0] now,
    output reg  [63:0] lit_since  // or dark since
);
  `include "ledsink_parts.vh"
  `include "ledsink_rule_numbers.vh"

  localparam HAS_ST_KEYS = HAS_DETECTION != 0 && HAS_SPECIAL_MODE == 0;

  time started;
  time lit_ps;  // up to `lit_since`
  reg [63:0] frames;
  reg lit;

  task start_run(input [63:0] at);
    begin
      started = at;
      frames  = 0;
      lit_ps  = 0;
      lit     = 1'b0;
    end
  endtask

  task note_frame;
    frames = frames + 1;
  endtask

  task note_display(input any_lit);
    begin
      if (lit) lit_ps = lit_ps + (now - lit_since);
      lit       = any_lit;
      lit_since = now;
    end
  endtask

  // Whether this part and chain can break the rule, and it counts as exercised only if `margins`
  // says so.
  function needs_exercise(input integer rule);
    case (rule)
      SDI_SETUP: needs_exercise = SDI_SETUP_PS != 0;
      SDI_HOLD: needs_exercise = HAS_SDI_HOLD != 0;
      CLK_HIGH: needs_exercise = CLK_HIGH_PS != 0;
      CLK_PERIOD: needs_exercise = CLK_PERIOD_PS != 0;
      LE_WIDTH: needs_exercise = LE_WIDTH_PS != 0;
      LE_SETUP: needs_exercise = LE_SETUP_PS != 0;
      LE_FALL: needs_exercise = LE_FALL_PS != 0;
      LE_HOLD: needs_exercise = LE_HOLD_PS != 0;
      OE_WIDTH: needs_exercise = OE_WIDTH_PS != 0;
      SHORT_PULSE: needs_exercise = CLK_HIGH_PS != 0 || OE_WIDTH_PS != 0;
      LE_RACE:
      needs_exercise = LE_FALL_PS == 0 && HAS_SDI_HOLD != 0 || LE_HOLD_PS == 0 && SDI_SETUP_PS != 0;
      DETECT_TIME, DETECT_DARK, DETECT_SKIPPED, DETECT_OPEN: needs_exercise = HAS_DETECTION != 0;
      DETECT_REPEAT, KEY_REPEAT: needs_exercise = HAS_ST_KEYS;
      KEY_TIMING: needs_exercise = HAS_ST_KEYS && (SDI_SETUP_PS != 0 || HAS_SDI_HOLD != 0);
      KEY_SETUP, KEY_HOLD: needs_exercise = HAS_SPECIAL_MODE != 0;
      DETECT_CLOCKS: needs_exercise = HAS_DETECTION != 0 && DETECT_EDGES > 2;
      FRAME_LENGTH: needs_exercise = frames == 0;
      CASCADE_PERIOD: needs_exercise = CHIPS > 1;
      ROW_BLANKING: needs_exercise = ROW_LINES > 0;
      default: needs_exercise = 1'b0;
    endcase
  endfunction

  task print_heading(input [8*256-1:0] path, input [63:0] at);
    reg [127:0] permille;  // 64 bits would overflow after five hours
    begin
      permille = {64'd0, lit ? lit_ps + (at - lit_since) : lit_ps};
      if (at > started) permille = 1000 * permille / {64'd0, at - started};
      $write("ledsink: summary of %0s: %0d frame", path, frames);
      if (frames != 1) $write("s");
      $display(", lit %0d.%0d %% of the time", permille / 10, permille % 10);
    end
  endtask

  task print_margin(input [127:0] id, input [63:0] worst, input [63:0] limit);
    reg [63:0] size;
    begin
      size = worst < limit ? limit - worst : worst - limit;
      $display("ledsink: margin: %0s %s%0d.%03d ns (worst %0d.%03d ns, limit %0d.%03d ns)", id,
               worst < limit ? "-" : "+", size / 1000, size % 1000, worst / 1000, worst % 1000,
               limit / 1000, limit % 1000);
    end
  endtask

  task print(input [8*256-1:0] path, input [63:0] at);
    reg [RULES-1:0] idle;
    reg [127:0] id;
    reg [63:0] worst, limit;
    reg waived, exercised, has_margin, first;
    integer rule;
    begin
      print_heading(path, at);
      for (rule = 0; rule < RULES; rule = rule + 1) begin
        reporter.look_up(rule, id, waived);
        margins.read(rule, exercised, has_margin, worst, limit);
        if (has_margin && !waived) print_margin(id, worst, limit);
        idle[rule] = needs_exercise(rule) && !exercised && !waived;
      end
      first = 1'b1;
      for (rule = 0; rule < RULES; rule = rule + 1)
        if (idle[rule]) begin
          reporter.look_up(rule, id, waived);
          if (first) $write("ledsink: not exercised: %0s", id);
          else $write(", %0s", id);
          first = 1'b0;
        end
      if (idle != 0) $write("\n");
      $fflush;
    end
  endtask
endmodule

`resetall
