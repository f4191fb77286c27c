`timescale 1ps / 1ps

// The rules on the keys and windows of detection mode. The tasks that judge an edge are called
// just before the core is clocked, so `detecting` is the mode that the edge finds.
module ledsink_detection_rules #(
    parameter integer WIDTH        = 16,
    parameter [63:0]  DETECT_PS    = 0,
    parameter [63:0]  DETECT_EDGES = 0,
    parameter [63:0]  SKEW         = 0,  // in ps
    parameter integer SPECIAL_MODE = 0
) (
    input  wire [     63:0] now,
    input  wire             detecting,
    input  wire [WIDTH-1:0] latch,
    input  wire [WIDTH-1:0] configuration,
    output wire             in_window
);
  `include "ledsink_rules.vh"

  localparam [63:0] LIMIT_PS = TAKES_SKEW[DETECT_TIME] ? DETECT_PS + SKEW : DETECT_PS;

  reg [63:0] windows;  // since the entry key
  reg [63:0] low_edges;  // the current run of edges with OE low, in detection mode
  time low_for;  // how long OE had been low at the last of them
  time oe_went_low;  // from any level
  reg window_judged;  // the end of the run has judged this window already
  reg open_reported, configured;  // since the entry key
  reg [8*160-1:0] text;

  assign in_window = low_edges >= 2;

  task restart;
    begin
      low_edges   = 0;
      oe_went_low = now;
    end
  endtask

  task note_oe_low;
    oe_went_low = now;
  endtask

  task judge_window_start;
    reg [63:0] dark;
    integer i;
    begin
      windows = windows + 1;
      tally.note_exercised(DETECT_REPEAT);
      tally.note_exercised(DETECT_DARK);
      if (windows > 1 && SPECIAL_MODE == 0) begin
        $sformat(text, "window %0d since the entry key, maximum 1; exit and enter again", windows);
        reporter.report(DETECT_REPEAT, windows, 1, text);
      end
      dark = 0;
      if (&latch !== 1'b1) for (i = 0; i < WIDTH; i = i + 1) if (latch[i] === 1'b0) dark = dark + 1;
      if (dark != 0) begin
        $sformat(text, "%0d of %0d channels are latched off, and will read as faulty", dark, WIDTH);
        reporter.report(DETECT_DARK, dark, 0, text);
      end
    end
  endtask

  // A part without detection has limits of 0, which nothing is under.
  // verilator lint_save
  // verilator lint_off UNSIGNED
  task judge_window_end;
    if (!window_judged) begin
      window_judged = 1'b1;
      tally.note_exercised(DETECT_CLOCKS);
      tally.note_interval(DETECT_TIME, low_for, LIMIT_PS);
      if (low_edges < DETECT_EDGES) begin
        $sformat(text, "the window had %0d CLK edges, minimum %0d", low_edges, DETECT_EDGES);
        reporter.report(DETECT_CLOCKS, low_edges, DETECT_EDGES, text);
      end
      if (low_for < LIMIT_PS)
        reporter.too_short(DETECT_TIME, "OE falling to the window's last edge", low_for, LIMIT_PS,
                           "detection time");
    end
  endtask

  task judge_edge(input oe_level, output loads, output load_is_unknown);
    if (detecting && oe_level === 1'b0) begin
      low_edges = low_edges + 1;
      low_for   = now - oe_went_low;
      window_judged = 1'b0;
      if (low_edges == 2) judge_window_start;
      loads = low_edges >= (SPECIAL_MODE != 0 ? 3 : 2);
      load_is_unknown = loads && (low_for < LIMIT_PS || SPECIAL_MODE == 0 && windows > 1);
    end else begin
      if (low_edges >= 2) judge_window_end;
      low_edges = 0;
      {loads, load_is_unknown} = 0;
    end
  endtask
  // verilator lint_restore

  task judge_entry_key;
    if (!detecting) begin
      configured    = 1'b0;
      windows       = 0;
      open_reported = 1'b0;
      tally.note_exercised(KEY_REPEAT);
      tally.note_exercised(KEY_SETUP);
      tally.note_exercised(KEY_HOLD);
      tally.note_exercised(KEY_TIMING);
      tally.note_exercised(DETECT_SKIPPED);
      tally.note_exercised(DETECT_OPEN);
    end else if (SPECIAL_MODE == 0)
      reporter.report(KEY_REPEAT, 0, 0,
                      "an entry key came in detection mode; send the exit key first");
  endtask

  task judge_exit_key;
    begin
      low_edges = 0;  // a window that the mode's end cuts off is not judged
      if (windows == 0 && !configured)
        reporter.report(DETECT_SKIPPED, 0, 0,
                        "detection mode ended with no window: CLK must run while OE is low");
    end
  endtask

  // Call once the configuration latch has closed. Verilator cannot print a long vector at once.
  task note_configuration;
    integer first;
    begin
      configured = 1'b1;
      $write("ledsink: info: configuration ");
      for (first = WIDTH - 8; first >= 0; first = first - 8) $write("%h", configuration[first+:8]);
      reporter.end_info;
    end
  endtask

  task judge_last_window(input oe_level);
    if (in_window && oe_level !== 1'b0) judge_window_end;
  endtask

  task judge_end_of_run;
    if (detecting && !open_reported) begin
      open_reported = 1'b1;
      reporter.report(DETECT_OPEN, 0, 0,
                      "the run ends in detection mode: is the exit key missing?");
    end
  endtask
endmodule
