`timescale 1ps / 1ps
`default_nettype none

// What each rule has had to judge in this run, and the interval that came closest to its limit.
module ledsink_margins;
  `include "ledsink_rules.vh"

  reg [RULES-1:0] exercised;
  reg [RULES-1:0] measured;
  time worst[0:RULES-1];
  time limit[0:RULES-1];  // of the worst interval: some rules have two

  task start_run;
    begin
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

  task read(input integer rule, output was_exercised, output has_margin, output [63:0] interval,
            output [63:0] its_limit);
    begin
      was_exercised = exercised[rule];
      has_margin    = measured[rule];
      interval      = worst[rule];
      its_limit     = limit[rule];
    end
  endtask
  // verilator lint_restore
endmodule

`resetall
