`timescale 1ps / 1ps

// Keeps and prints a run's summary: its frames, its time lit, what each rule has had to judge, and
// the interval that came closest to its limit.
module ledsink_summary #(
    parameter         TO_EXERCISE = 0,  // the part's mask of rules
    parameter integer CHIPS       = 1,
    parameter integer ROW_LINES   = 0
) (
    input  wire [63:0] now,
    output reg         lit,       // some channel is lit
    output reg         ever_lit,  // in this run
    output reg  [63:0] lit_since  // when `lit` last changed
);
  `include "ledsink_rules.vh"

  time started;
  time lit_ps;  // up to `lit_since`
  reg [63:0] frames;
  reg [RULES-1:0] exercised, measured;
  time worst[0:RULES-1];
  time limit[0:RULES-1];  // of the worst interval: some rules have two

  task start_run(input [63:0] at);
    begin
      started   = at;
      frames    = 0;
      lit_ps    = 0;
      lit       = 1'b0;
      ever_lit  = 1'b0;
      exercised = 0;
      measured  = 0;
    end
  endtask

  // A rule's number needs only its low bits as an index.
  // verilator lint_save
  // verilator lint_off UNUSEDSIGNAL
  task note_exercised(input integer rule);
    exercised[rule] = 1'b1;
  endtask

  task note_interval(input integer rule, input [63:0] interval, input [63:0] its_limit);
    if (!measured[rule] || interval + limit[rule] < worst[rule] + its_limit) begin
      exercised[rule] = 1'b1;
      measured[rule]  = 1'b1;
      worst[rule]     = interval;
      limit[rule]     = its_limit;
    end
  endtask
  // verilator lint_restore

  task note_frame;
    begin
      frames = frames + 1;
      note_exercised(FRAME_LENGTH);
    end
  endtask

  task note_display(input any_lit);
    if (any_lit != lit) begin
      if (lit) lit_ps = lit_ps + (now - lit_since);
      lit       = any_lit;
      ever_lit  = 1'b1;
      lit_since = now;
    end
  endtask

  function needs_exercise(input integer rule);
    needs_exercise = TO_EXERCISE[rule] && (CHIPS > 1 || !NEEDS_CHAIN[rule]) &&
        (ROW_LINES > 0 || rule != ROW_BLANKING);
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

  task print_margin(input [$clog2(RULES)-1:0] rule);
    reg is_short;
    begin
      is_short = worst[rule] < limit[rule];
      $display("ledsink: margin: %0s %s%0s (worst %0s, limit %0s)", reporter.ids[rule],
               is_short ? "-" : "+",
               reporter.ns(is_short ? limit[rule] - worst[rule] : worst[rule] - limit[rule]),
               reporter.ns(worst[rule]), reporter.ns(limit[rule]));
    end
  endtask

  task print(input [8*256-1:0] path, input [63:0] at);
    reg first;
    integer rule;
    begin
      print_heading(path, at);
      for (rule = 0; rule < RULES; rule = rule + 1)
        if (measured[rule] && !reporter.is_waived(rule))
          print_margin(rule[$clog2(RULES)-1:0]);
      first = 1'b1;
      for (rule = 0; rule < RULES; rule = rule + 1)
        if (needs_exercise(rule) && !exercised[rule] && !reporter.is_waived(rule)) begin
          if (first) $write("ledsink: not exercised: %0s", reporter.ids[rule]);
          else $write(", %0s", reporter.ids[rule]);
          first = 1'b0;
        end
      if (!first) $write("\n");
      $fflush;
    end
  endtask
endmodule
