`timescale 1ps / 1ps
`default_nettype none

// The rules on time between pin changes. They compare time stamps, because Icarus accepts $setup,
// $hold and $width and then ignores them. They see only the pins, and know nothing of the core.
module ledsink_timing_rules #(
    parameter         PART   = "stp16dp05",
    parameter integer CHIPS  = 1,
    parameter integer VDD_MV = 5000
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

  localparam [63:0] SAFE_GAP_PS =
      longer(longer(SDI_SETUP_PS, SDI_HOLD_PS), longer(CLK_HIGH_PS, LE_HOLD_PS));
  localparam [63:0] SAFE_PERIOD_PS = longer(CLK_PERIOD_PS, CHIPS > 1 ? CASCADE_PERIOD_PS : 0);
  assign safe_gap    = SAFE_GAP_PS;
  assign safe_period = SAFE_PERIOD_PS;

  // Differences wrap round, so this stamp lies further back than any limit reaches.
  localparam [63:0] LONG_AGO = 64'h8000_0000_0000_0000;

  time clk_fell, sdi_changed, le_rose, le_fell, oe_changed;
  time control_changed;  // LE or OE, to or from any level

  ledsink_key_timing #(
      .SETUP_PS    (SDI_SETUP_PS),
      .SETUP_SYMBOL(SDI_SETUP_SYMBOL),
      .HOLD_PS     (SDI_HOLD_PS),
      .HOLD_SYMBOL (SDI_HOLD_SYMBOL)
  ) keys ();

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
      le_fell         = LONG_AGO;
      oe_changed      = LONG_AGO;
      control_changed = LONG_AGO;
      first_pulse_due = 1'b1;
      keys.restart;
    end
  endtask

  // For plain shifting, in place of the tasks that judge.
  task note_clk_rise;
    clk_rose = now;
  endtask

  task note_clk_fall;
    clk_fell = now;
  endtask

  task note_sdi_change;
    sdi_changed = now;
  endtask

  task note_clk_fall_and_sdi_change;
    begin
      clk_fell    = now;
      sdi_changed = now;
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

  // `edges` counts the rising edges since power-up, with this one.
  task judge_clk_rise(input [63:0] edges);
    begin
      if (now - sdi_changed < SDI_SETUP_PS)
        reporter.too_short(SDI_SETUP, "SDI setup", now - sdi_changed, SDI_SETUP_PS,
                           SDI_SETUP_SYMBOL);
      if (now - clk_rose < CLK_PERIOD_PS)
        reporter.too_short(CLK_PERIOD, "CLK period", now - clk_rose, CLK_PERIOD_PS,
                           CLK_PERIOD_SYMBOL);
      if (CHIPS > 1)
        if (now - clk_rose < CASCADE_PERIOD_PS)
          reporter.too_short(CASCADE_PERIOD, "CLK period in a chain", now - clk_rose,
                             CASCADE_PERIOD_PS, CASCADE_PERIOD_SYMBOL);
      if (now - clk_fell < CLK_HIGH_PS)
        reporter.too_short(SHORT_PULSE, "CLK low pulse", now - clk_fell, CLK_HIGH_PS,
                           CLK_HIGH_SYMBOL);
      if (LE_HOLD_PS != 0) begin
        if (now - le_fell < LE_HOLD_PS)
          reporter.too_short(LE_HOLD, "LE falling to CLK rising", now - le_fell, LE_HOLD_PS,
                             LE_HOLD_SYMBOL);
        le_fell = LONG_AGO;
      end
      if (now - control_changed < SDI_SETUP_PS)
        keys.note_violation(edges, 1'b1, now - control_changed);
      clk_rose = now;
    end
  endtask

  // A bench with no `timescale counts in seconds, and so would meet every limit.
  localparam [63:0] SECOND_PS = 64'd1_000_000_000_000;

  task judge_clk_fall;
    begin
      if (first_pulse_due && clk_rose != LONG_AGO) begin
        first_pulse_due = 1'b0;
        if (clk_rose % SECOND_PS == 0 && now % SECOND_PS == 0) reporter.bench_in_seconds;
      end
      if (now - clk_rose < CLK_HIGH_PS)
        reporter.too_short(CLK_HIGH, "CLK high pulse", now - clk_rose, CLK_HIGH_PS,
                           CLK_HIGH_SYMBOL);
      clk_fell = now;
    end
  endtask

  task judge_sdi_change;
    begin
      if (now - clk_rose < SDI_HOLD_PS)
        reporter.too_short(SDI_HOLD, "SDI hold", now - clk_rose, SDI_HOLD_PS, SDI_HOLD_SYMBOL);
      sdi_changed = now;
    end
  endtask

  // LE or OE changed, and is data to the edges of a key.
  task judge_control_change(input [63:0] edges);
    begin
      if (now - clk_rose < SDI_HOLD_PS) keys.note_violation(edges, 1'b0, now - clk_rose);
      control_changed = now;
    end
  endtask

  task judge_key(input [63:0] fifth_edge);
    keys.judge_key(fifth_edge);
  endtask

  task judge_le_change(input from, input to);
    if (from === 1'b0 && to === 1'b1) begin
      if (now - clk_rose < LE_SETUP_PS)
        reporter.too_short(LE_SETUP, "CLK rising to LE rising", now - clk_rose, LE_SETUP_PS,
                           LE_SETUP_SYMBOL);
      le_rose = now;
    end else if (from === 1'b1 && to === 1'b0) begin
      if (now - le_rose < LE_WIDTH_PS)
        reporter.too_short(LE_WIDTH, "LE high pulse", now - le_rose, LE_WIDTH_PS, LE_WIDTH_SYMBOL);
      le_fell = now;
    end else begin
      le_rose = LONG_AGO;
      le_fell = LONG_AGO;
    end
  endtask

  task judge_oe_change(input from, input to);
    if (from === 1'bx || to === 1'bx) oe_changed = LONG_AGO;
    else begin
      if (now - oe_changed < OE_WIDTH_PS)
        reporter.too_short(from == OE_PULSE_LEVEL ? OE_WIDTH : SHORT_PULSE,
                           from ? "OE high pulse" : "OE low pulse", now - oe_changed, OE_WIDTH_PS,
                           OE_WIDTH_SYMBOL);
      oe_changed = now;
    end
  endtask
  // verilator lint_restore
endmodule

`resetall
