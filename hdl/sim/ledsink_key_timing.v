`timescale 1ps / 1ps
`default_nettype none

// The rule `key-timing`. Only its fifth edge shows that a key was one, so this remembers the first
// setup or hold violation of OE or LE at each recent edge. Edges are numbered from 1.
module ledsink_key_timing #(
    parameter [ 63:0] SETUP_PS     = 0,
    parameter [159:0] SETUP_SYMBOL = "",
    parameter [ 63:0] HOLD_PS      = 0,
    parameter [159:0] HOLD_SYMBOL  = ""
);
  `include "ledsink_rule_numbers.vh"

  reg [63:0] violated_edge[0:7];
  reg [64:0] violation[0:7];  // {of setup, interval}
  reg [63:0] clean_key_edge;  // the fifth edge of a key whose hold time can still be broken

  task restart;
    integer slot;
    begin
      clean_key_edge = 0;
      for (slot = 0; slot < 8; slot = slot + 1) violated_edge[slot] = 0;
    end
  endtask

  task report_violation(input of_setup, input [63:0] interval);
    begin
      if (of_setup)
        reporter.too_short(KEY_TIMING, "OE or LE setup in a key", interval, SETUP_PS, SETUP_SYMBOL);
      else reporter.too_short(KEY_TIMING, "OE or LE hold in a key", interval, HOLD_PS, HOLD_SYMBOL);
      clean_key_edge = 0;
    end
  endtask

  task note_violation(input [63:0] number, input of_setup, input [63:0] interval);
    if (violated_edge[number[2:0]] != number) begin
      violated_edge[number[2:0]] = number;
      violation[number[2:0]] = {of_setup, interval};
      if (clean_key_edge == number) report_violation(of_setup, interval);
    end
  endtask

  task judge_key(input [63:0] fifth_edge);
    reg [63:0] n;
    begin
      clean_key_edge = fifth_edge;
      for (n = fifth_edge - 4; n <= fifth_edge; n = n + 1)
        if (clean_key_edge != 0 && violated_edge[n[2:0]] == n)
          report_violation(violation[n[2:0]][64], violation[n[2:0]][63:0]);
    end
  endtask
endmodule

`resetall
