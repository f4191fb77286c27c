`timescale 1ps / 1ps
`default_nettype none

// The rules on time between pin changes. They compare time stamps, because Icarus accepts $setup,
// $hold and $width and then ignores them. They see only the pins, and know nothing of the core.
module ledsink_timing_rules #(
    parameter         PART   = "stp16dp05",
    parameter integer CHIPS  = 1,
    parameter integer VDD_MV = 5000,
    parameter [63:0]  SKEW   = 0  // in ps
) (
    input  wire [63:0] now,
    output reg  [63:0] clk_rose,
    output reg         first_pulse_due,  // CLK has had no high pulse since power-up
    // Plain shifting breaks no rule if its instants and its edges are at least this far apart.
    output wire [63:0] safe_gap,
    output wire [63:0] safe_period
);
  `include "ledsink_parts.vh"
  `include "ledsink_figures.vh"
  `include "ledsink_rule_numbers.vh"

  // The limits between two different pins.
  localparam [63:0] SETUP_PS = SDI_SETUP_PS + SKEW, HOLD_PS = SDI_HOLD_PS + SKEW;
  localparam [63:0] EDGE_TO_LE_PS = LE_SETUP_PS + SKEW;
  // Where LE has no hold time of its own, `le-race` gives it SDI's setup time.
  localparam HAS_LE_HOLD = LE_HOLD_PS != 0 || LE_HOLD_SYMBOL != "none";
  localparam [63:0] LE_TO_EDGE_PS = HAS_LE_HOLD ? LE_HOLD_PS + SKEW : SETUP_PS;

  localparam [63:0] SAFE_GAP_PS =
      longer(longer(SETUP_PS, HOLD_PS), longer(CLK_HIGH_PS, LE_TO_EDGE_PS));
  localparam [63:0] SAFE_PERIOD_PS = longer(CLK_PERIOD_PS, CHIPS > 1 ? CASCADE_PERIOD_PS : 0);
  assign safe_gap    = SAFE_GAP_PS;
  assign safe_period = SAFE_PERIOD_PS;

  // Differences wrap round, so this stamp lies further back than any limit reaches.
  localparam [63:0] LONG_AGO = 64'h8000_0000_0000_0000;

  time clk_fell, sdi_changed, le_rose, le_fell, oe_changed;
  reg le_edge_due;  // no edge has come since LE fell
  time control_changed;  // LE or OE, to or from any level

  // An interval is of interest only under its bar: the limit, or the shortest so far if that is
  // longer. So one comparison serves both the rule and its margin.
  time setup_bar, hold_bar, high_bar, low_bar, period_bar, cascade_bar;
  time le_width_bar, le_rise_bar, le_fall_bar, le_to_edge_bar, oe_high_bar, oe_low_bar;

  ledsink_key_timing #(
      .SETUP_PS    (SETUP_PS),
      .SETUP_SYMBOL(SDI_SETUP_SYMBOL),
      .HOLD_PS     (HOLD_PS),
      .HOLD_SYMBOL (SDI_HOLD_SYMBOL)
  ) keys ();

  task start_run;
    begin
      {setup_bar, hold_bar, high_bar, low_bar, period_bar, cascade_bar} = {6{LONG_AGO}};
      {le_width_bar, le_rise_bar, le_fall_bar, le_to_edge_bar} = {4{LONG_AGO}};
      {oe_high_bar, oe_low_bar} = {2{LONG_AGO}};
    end
  endtask

  task forget_clk;
    begin
      clk_rose = LONG_AGO;
      clk_fell = LONG_AGO;
    end
  endtask

  task restart;
    begin
      forget_clk;
      sdi_changed     = LONG_AGO;
      le_rose         = LONG_AGO;
      le_edge_due     = 1'b0;
      oe_changed      = LONG_AGO;
      control_changed = LONG_AGO;
      first_pulse_due = 1'b1;
      keys.restart;
    end
  endtask

  // Call with an interval that is under its bar.
  task measure(input integer rule, input [8*48-1:0] what, input [63:0] interval,
               input [63:0] limit, input [159:0] symbol, output [63:0] bar);
    begin
      margins.note_interval(rule, interval, limit);
      if (interval < limit) reporter.too_short(rule, what, interval, limit, symbol);
      bar = longer(interval, limit);
    end
  endtask

  // A part may give a limit of 0, which no interval is under.
  // verilator lint_save
  // verilator lint_off UNSIGNED
  task judge_cascade_hold;
    if (CHIPS > 1 && SDO_FASTEST_PS < SDI_HOLD_PS)
      reporter.too_short(CASCADE_HOLD, "the next chip's SDI hold, at the fastest SDO,",
                         SDO_FASTEST_PS, SDI_HOLD_PS, SDI_HOLD_SYMBOL);
  endtask

  task judge_le_to_edge;
    begin
      if (now - le_fell < le_to_edge_bar)
        measure(HAS_LE_HOLD ? LE_HOLD : LE_RACE, "LE falling to CLK rising", now - le_fell,
                LE_TO_EDGE_PS, HAS_LE_HOLD ? LE_HOLD_SYMBOL : SDI_SETUP_SYMBOL, le_to_edge_bar);
      le_edge_due = 1'b0;
    end
  endtask

  task judge_clk_rise;
    begin
      if (now - sdi_changed < setup_bar)
        measure(SDI_SETUP, "SDI setup", now - sdi_changed, SETUP_PS, SDI_SETUP_SYMBOL, setup_bar);
      if (now - clk_rose < period_bar)
        measure(CLK_PERIOD, "CLK period", now - clk_rose, CLK_PERIOD_PS, CLK_PERIOD_SYMBOL,
                period_bar);
      if (CHIPS > 1)
        if (now - clk_rose < cascade_bar)
          measure(CASCADE_PERIOD, "CLK period in a chain", now - clk_rose, CASCADE_PERIOD_PS,
                  CASCADE_PERIOD_SYMBOL, cascade_bar);
      if (now - clk_fell < low_bar)
        measure(SHORT_PULSE, "CLK low pulse", now - clk_fell, CLK_HIGH_PS, CLK_HIGH_SYMBOL,
                low_bar);
      if (le_edge_due) judge_le_to_edge;
      clk_rose = now;
    end
  endtask

  // `edges` counts the rising edges since power-up, with this one.
  task judge_control_setup(input [63:0] edges);
    if (now - control_changed < SETUP_PS) keys.note_violation(edges, 1'b1, now - control_changed);
  endtask

  // A bench with no `timescale counts in seconds, and so would meet every limit.
  localparam [63:0] SECOND_PS = 64'd1_000_000_000_000;

  task judge_clk_fall;
    begin
      if (first_pulse_due)
        if (clk_rose != LONG_AGO) begin
          first_pulse_due = 1'b0;
          if (clk_rose % SECOND_PS == 0 && now % SECOND_PS == 0) reporter.bench_in_seconds;
        end
      if (now - clk_rose < high_bar)
        measure(CLK_HIGH, "CLK high pulse", now - clk_rose, CLK_HIGH_PS, CLK_HIGH_SYMBOL, high_bar);
      clk_fell = now;
    end
  endtask

  task judge_sdi_change;
    begin
      if (now - clk_rose < hold_bar)
        measure(SDI_HOLD, "SDI hold", now - clk_rose, HOLD_PS, SDI_HOLD_SYMBOL, hold_bar);
      sdi_changed = now;
    end
  endtask

  // LE or OE changed, and is data to the edges of a key.
  task judge_control_change(input [63:0] edges);
    begin
      if (now - clk_rose < HOLD_PS) keys.note_violation(edges, 1'b0, now - clk_rose);
      control_changed = now;
    end
  endtask

  task judge_key(input [63:0] fifth_edge);
    keys.judge_key(fifth_edge);
  endtask

  task judge_le_change(input from, input to);
    if (from === 1'b0 && to === 1'b1) begin
      if (now - clk_rose < le_rise_bar)
        measure(LE_SETUP, "CLK rising to LE rising", now - clk_rose, EDGE_TO_LE_PS,
                LE_SETUP_SYMBOL, le_rise_bar);
      le_rose = now;
    end else if (from === 1'b1 && to === 1'b0) begin
      if (now - le_rose < le_width_bar)
        measure(LE_WIDTH, "LE high pulse", now - le_rose, LE_WIDTH_PS, LE_WIDTH_SYMBOL,
                le_width_bar);
      if (now - clk_rose < le_fall_bar)
        measure(LE_RACE, "CLK rising to LE falling", now - clk_rose, HOLD_PS, SDI_HOLD_SYMBOL,
                le_fall_bar);
      le_fell     = now;
      le_edge_due = 1'b1;
    end else begin
      le_rose     = LONG_AGO;
      le_edge_due = 1'b0;
    end
  endtask

  task judge_oe_change(input from, input to);
    if (from === 1'bx || to === 1'bx) oe_changed = LONG_AGO;
    else begin
      if (from && now - oe_changed < oe_high_bar)
        measure(OE_PULSE_LEVEL == 1 ? OE_WIDTH : SHORT_PULSE, "OE high pulse", now - oe_changed,
                OE_WIDTH_PS, OE_WIDTH_SYMBOL, oe_high_bar);
      if (!from && now - oe_changed < oe_low_bar)
        measure(OE_PULSE_LEVEL == 0 ? OE_WIDTH : SHORT_PULSE, "OE low pulse", now - oe_changed,
                OE_WIDTH_PS, OE_WIDTH_SYMBOL, oe_low_bar);
      oe_changed = now;
    end
  endtask
  // verilator lint_restore
endmodule

`resetall
