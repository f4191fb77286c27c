`timescale 1ps / 1ps
`default_nettype none

// Counts a run's frames and its time lit, and prints them with the margins.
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
  `include "ledsink_rules.vh"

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
    reg [63:0] worst, limit;
    reg exercised, has_margin, first;
    integer rule;
    begin
      print_heading(path, at);
      idle = 0;
      for (rule = 0; rule < RULES; rule = rule + 1)
        if (!reporter.is_waived(rule)) begin
          margins.read(rule, exercised, has_margin, worst, limit);
          if (has_margin) print_margin(rule_id(rule), worst, limit);
          idle[rule] = needs_exercise(rule) && !exercised;
        end
      first = 1'b1;
      for (rule = 0; rule < RULES; rule = rule + 1)
        if (idle[rule]) begin
          if (first) $write("ledsink: not exercised: %0s", rule_id(rule));
          else $write(", %0s", rule_id(rule));
          first = 1'b0;
        end
      if (idle != 0) $write("\n");
      $fflush;
    end
  endtask
endmodule

`resetall
