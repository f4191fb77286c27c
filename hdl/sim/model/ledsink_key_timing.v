`timescale 1ps / 1ps

// The setup and hold times of a key. Only its fifth edge shows that a key was one, so this
// remembers the first violation at each recent edge. Edges are numbered from 1.
module ledsink_key_timing #(
    parameter [ 63:0] PINS         = "OE or LE",
    parameter integer SETUP_RULE   = 0,
    parameter [ 63:0] SETUP_PS     = 0,
    parameter [159:0] SETUP_SYMBOL = "",
    parameter integer HOLD_RULE    = 0,
    parameter [ 63:0] HOLD_PS      = 0,
    parameter [159:0] HOLD_SYMBOL  = ""
);
  localparam [63:0] LONG_AGO = 64'h8000_0000_0000_0000;

  time changed;  // to or from any level
  reg [63:0] violated_edge[0:7];
  reg [64:0] violation[0:7];  // {is a setup time, interval}
  reg [63:0] clean_key_edge;  // the last edge of a key whose hold time can still be broken

  task restart;
    integer slot;
    begin
      changed        = LONG_AGO;
      clean_key_edge = 0;
      for (slot = 0; slot < 8; slot = slot + 1) violated_edge[slot] = 0;
    end
  endtask

  task report_violation(input of_setup, input [63:0] interval);
    begin
      if (of_setup)
        reporter.too_short(SETUP_RULE, {200'd0, PINS, " setup in a key"}, interval, SETUP_PS,
                           SETUP_SYMBOL);
      else
        reporter.too_short(HOLD_RULE, {208'd0, PINS, " hold in a key"}, interval, HOLD_PS,
                           HOLD_SYMBOL);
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

  // A limit may be 0, which no interval is under.
  // verilator lint_save
  // verilator lint_off UNSIGNED
  task note_edge(input [63:0] now, input [63:0] number);
    if (now - changed < SETUP_PS) note_violation(number, 1'b1, now - changed);
  endtask

  task note_change(input [63:0] now, input [63:0] last_edge, input [63:0] since_it);
    begin
      if (since_it < HOLD_PS) note_violation(last_edge, 1'b0, since_it);
      changed = now;
    end
  endtask
  // verilator lint_restore

  // Reports the earliest violation at these edges.
  task judge_edges(input [63:0] first, input [63:0] last, output clean);
    reg [63:0] n;
    begin
      clean_key_edge = last;
      for (n = first; n <= last; n = n + 1)
        if (clean_key_edge != 0 && violated_edge[n[2:0]] == n)
          report_violation(violation[n[2:0]][64], violation[n[2:0]][63:0]);
      clean = clean_key_edge != 0;
    end
  endtask
endmodule
