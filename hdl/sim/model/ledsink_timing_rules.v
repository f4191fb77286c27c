`timescale 1ps / 1ps

// The rules on time between pin changes. They compare time stamps, because Icarus accepts $setup,
// $hold and $width and then ignores them. They know nothing of the core.
module ledsink_timing_rules #(
    parameter         PART     = "stp16dp05",
    parameter integer CHIPS    = 1,
    parameter integer LANES    = 1,
    parameter integer ROW_BITS = 1,
    parameter integer VDD_MV   = 5000,
    parameter [63:0]  SKEW     = 0  // in ps
) (
    input  wire [63:0] now,
    input  wire        lit, ever_lit,    // whether any channel is, or was, lit before this instant
    input  wire [63:0] lit_changed,
    output reg         first_pulse_due,  // CLK has had no high pulse since power-up
    // Plain shifting breaks no rule if its instants are this far apart, and no edge is early.
    output wire [63:0] safe_gap
);
  `include "ledsink_parts.vh"
  `include "ledsink_figures.vh"
  `include "ledsink_rules.vh"

  // A limit that the part does not have has no symbol, and stays 0.
  function [63:0] with_skew(input integer rule, input [63:0] limit, input [159:0] symbol);
    with_skew = symbol != 0 && (TAKES_SKEW & 1 << rule) != 0 ? limit + SKEW : limit;
  endfunction

  localparam [63:0] SETUP_PS = with_skew(SDI_SETUP, SDI_SETUP_PS, SDI_SETUP_SYMBOL);
  localparam [63:0] HOLD_PS = with_skew(SDI_HOLD, SDI_HOLD_PS, SDI_HOLD_SYMBOL);
  localparam [63:0] OE_SETUP_PS = with_skew(KEY_SETUP, KEY_OE_SETUP_PS, KEY_OE_SETUP_SYMBOL);
  // Where LE's fall has no limits of its own, `le-race` gives it SDI's.
  localparam HAS_LE_FALL = LE_FALL_PS != 0, HAS_LE_HOLD = LE_HOLD_PS != 0;
  localparam SPECIAL = HAS_SPECIAL_MODE != 0;

  // A level with no published limit is held to the other level's, as a `short-pulse`.
  localparam BOTH_OE = LIMITS_BOTH_OE_LEVELS != 0;
  localparam integer CLK_LOW_RULE = LIMITS_CLK_LOW != 0 ? CLK_LOW : SHORT_PULSE;
  localparam integer OE_HIGH_RULE = BOTH_OE || OE_PULSE_LEVEL == 1 ? OE_WIDTH : SHORT_PULSE;
  localparam integer OE_LOW_RULE = BOTH_OE || OE_PULSE_LEVEL == 0 ? OE_WIDTH : SHORT_PULSE;

  localparam [63:0] SAFE_GAP_PS = longer(
      longer(longer(SETUP_PS, HOLD_PS), longer(CLK_HIGH_PS, OE_SETUP_PS)),
      with_skew(LE_HOLD, LE_HOLD_PS, LE_HOLD_SYMBOL)
  );
  localparam [63:0] SAFE_PERIOD_PS = longer(CLK_PERIOD_PS, CHIPS > 1 ? CASCADE_PERIOD_PS : 0);
  assign safe_gap = SAFE_GAP_PS;

  // Differences wrap round, so this stamp lies further back than any limit reaches.
  localparam [63:0] LONG_AGO = 64'h8000_0000_0000_0000;

  // What every clock needs is in arrays: Icarus reads and writes their words far more quickly
  // than registers. NOW is a copy of `now`, and SDI_CHANGED is for the lane that changed last.
  localparam integer NOW = 0, CLK_ROSE = 1, CLK_FELL = 2, SDI_CHANGED = 3;
  time stamp[NOW:SDI_CHANGED];
  time lane_changed[0:LANES-1];  // with several lanes
  reg [LANES-1:0] lane_ever_known;
  reg [ROW_BITS-1:0] row_ever_known;
  time le_rose, le_fell, oe_changed;
  reg le_edge_due;  // no edge has come since LE fell
  reg [63:0] edges_before_oe;  // the edges that came before OE last changed
  reg oe_was_sampled_high;  // by the last of them
  reg [63:0] forgotten_edges;  // this many first edges cannot be part of a key

  // An interval is of interest only under its threshold: the limit, or the shortest so far if that
  // is longer. So one comparison serves both the rule and its margin. Each rule has a threshold,
  // and so has each kind of pulse that `short-pulse` may judge.
  localparam integer CLK_LOW_PULSE = RULES, OE_HIGH_PULSE = RULES + 1, OE_LOW_PULSE = RULES + 2;
  time threshold[0:OE_LOW_PULSE];

  // An ST key holds both pins to SDI's limits. Special Mode has limits for each.
  ledsink_key_timing #(
      .PINS        (SPECIAL ? {48'd0, "OE"} : "OE or LE"),
      .SETUP_RULE  (SPECIAL ? KEY_SETUP : KEY_TIMING),
      .SETUP_PS    (SPECIAL ? OE_SETUP_PS : SETUP_PS),
      .SETUP_SYMBOL(SPECIAL ? KEY_OE_SETUP_SYMBOL : SDI_SETUP_SYMBOL),
      .HOLD_RULE   (SPECIAL ? KEY_HOLD : KEY_TIMING),
      .HOLD_PS     (SPECIAL ? with_skew(KEY_HOLD, KEY_OE_HOLD_PS, KEY_OE_HOLD_SYMBOL) : HOLD_PS),
      .HOLD_SYMBOL (SPECIAL ? KEY_OE_HOLD_SYMBOL : SDI_HOLD_SYMBOL)
  ) keys ();

  ledsink_key_timing #(
      .PINS        ({48'd0, "LE"}),
      .SETUP_RULE  (KEY_SETUP),
      .SETUP_PS    (with_skew(KEY_SETUP, KEY_LE_SETUP_PS, KEY_LE_SETUP_SYMBOL)),
      .SETUP_SYMBOL(KEY_LE_SETUP_SYMBOL),
      .HOLD_RULE   (KEY_HOLD),
      .HOLD_PS     (with_skew(KEY_HOLD, KEY_LE_HOLD_PS, KEY_LE_HOLD_SYMBOL)),
      .HOLD_SYMBOL (KEY_LE_HOLD_SYMBOL)
  ) special_le ();

  task start_run;
    integer i;
    for (i = 0; i <= OE_LOW_PULSE; i = i + 1) threshold[i] = LONG_AGO;
  endtask

  task forget_clk;
    begin
      stamp[CLK_ROSE] = LONG_AGO;
      stamp[CLK_FELL] = LONG_AGO;
    end
  endtask

  task restart(input [LANES-1:0] levels, input [ROW_BITS-1:0] row_levels);
    integer lane, line;
    begin
      forget_clk;
      for (lane = 0; lane < LANES; lane = lane + 1) begin
        lane_changed[lane]    = LONG_AGO;
        lane_ever_known[lane] = levels[lane] !== 1'bx;
      end
      for (line = 0; line < ROW_BITS; line = line + 1)
        row_ever_known[line] = row_levels[line] !== 1'bx;
      stamp[SDI_CHANGED] = LONG_AGO;
      le_rose         = LONG_AGO;
      le_edge_due     = 1'b0;
      oe_changed      = LONG_AGO;
      edges_before_oe = 0;
      forgotten_edges = 0;
      first_pulse_due = 1'b1;
      oe_was_sampled_high = 1'b0;
      keys.restart;
      if (SPECIAL) special_le.restart;
    end
  endtask

  // Takes the part's limit, without skew. Only an interval under its threshold needs the call.
  // A limit that the part does not have gets a threshold of 0, which nothing is under.
  task measure(input integer rule, input [8*48-1:0] what, input [63:0] interval,
               input [63:0] part_limit, input [159:0] symbol, output [63:0] new_threshold);
    reg [63:0] limit;
    if (symbol == 0) new_threshold = 0;
    else begin
      limit = with_skew(rule, part_limit, symbol);
      tally.note_interval(rule, interval, limit);
      if (interval < limit) reporter.too_short(rule, what, interval, limit, symbol);
      new_threshold = longer(interval, limit);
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
      if (now - le_fell < threshold[LE_HOLD])
        measure(HAS_LE_HOLD ? LE_HOLD : LE_RACE, "LE falling to CLK rising", now - le_fell,
                HAS_LE_HOLD ? LE_HOLD_PS : SDI_SETUP_PS,
                HAS_LE_HOLD ? LE_HOLD_SYMBOL : SDI_SETUP_SYMBOL, threshold[LE_HOLD]);
      le_edge_due = 1'b0;
    end
  endtask

  function is_early_edge(input [63:0] at);
    is_early_edge = at - stamp[CLK_ROSE] < SAFE_PERIOD_PS;
  endfunction

  task judge_sdi_setup;
    integer lane;
    time interval;
    for (lane = 0; lane < LANES; lane = lane + 1) begin
      interval = now - (LANES == 1 ? stamp[SDI_CHANGED] : lane_changed[lane]);
      reporter.open_lane(lane);
      if (interval < threshold[SDI_SETUP])
        measure(SDI_SETUP, "SDI setup", interval, SDI_SETUP_PS, SDI_SETUP_SYMBOL,
                threshold[SDI_SETUP]);
      reporter.close_lane;
    end
  endtask

  task judge_clk_rise;
    begin
      stamp[NOW] = now;
      if (stamp[NOW] - stamp[SDI_CHANGED] < threshold[SDI_SETUP]) judge_sdi_setup;
      if (stamp[NOW] - stamp[CLK_ROSE] < threshold[CLK_PERIOD])
        measure(CLK_PERIOD, "CLK period", now - stamp[CLK_ROSE], CLK_PERIOD_PS, CLK_PERIOD_SYMBOL,
                threshold[CLK_PERIOD]);
      if (CHIPS > 1)
        if (stamp[NOW] - stamp[CLK_ROSE] < threshold[CASCADE_PERIOD])
          measure(CASCADE_PERIOD, "CLK period in a chain", now - stamp[CLK_ROSE], CASCADE_PERIOD_PS,
                  CASCADE_PERIOD_SYMBOL, threshold[CASCADE_PERIOD]);
      if (stamp[NOW] - stamp[CLK_FELL] < threshold[CLK_LOW_PULSE])
        measure(CLK_LOW_RULE, "CLK low pulse", now - stamp[CLK_FELL], CLK_HIGH_PS, CLK_HIGH_SYMBOL,
                threshold[CLK_LOW_PULSE]);
      if (le_edge_due) judge_le_to_edge;
      stamp[CLK_ROSE] = stamp[NOW];
    end
  endtask

  // `edges` counts the rising edges since power-up, with this one.
  task judge_control_setup(input [63:0] edges);
    begin
      keys.note_edge(now, edges);
      if (SPECIAL) special_le.note_edge(now, edges);
    end
  endtask

  // A bench with no `timescale counts in seconds, and so would meet every limit.
  localparam [63:0] SECOND_PS = 64'd1_000_000_000_000;

  task judge_clk_fall;
    begin
      stamp[NOW] = now;
      if (first_pulse_due)
        if (stamp[CLK_ROSE] != LONG_AGO) begin
          first_pulse_due = 1'b0;
          if (stamp[CLK_ROSE] % SECOND_PS == 0 && now % SECOND_PS == 0) reporter.bench_in_seconds;
        end
      if (stamp[NOW] - stamp[CLK_ROSE] < threshold[CLK_HIGH])
        measure(CLK_HIGH, "CLK high pulse", now - stamp[CLK_ROSE], CLK_HIGH_PS, CLK_HIGH_SYMBOL,
                threshold[CLK_HIGH]);
      stamp[CLK_FELL] = stamp[NOW];
    end
  endtask

  // For a lane that was known before.
  task judge_sdi_change;
    begin
      stamp[NOW] = now;
      if (stamp[NOW] - stamp[CLK_ROSE] < threshold[SDI_HOLD])
        measure(SDI_HOLD, "SDI hold", now - stamp[CLK_ROSE], SDI_HOLD_PS, SDI_HOLD_SYMBOL,
                threshold[SDI_HOLD]);
      stamp[SDI_CHANGED] = stamp[NOW];
    end
  endtask

  task judge_lanes(input [LANES-1:0] from, input [LANES-1:0] to);
    integer lane;
    for (lane = 0; lane < LANES; lane = lane + 1)
      if (from[lane] !== to[lane]) begin
        if (lane_ever_known[lane]) begin
          reporter.open_lane(lane);
          judge_sdi_change;
          reporter.close_lane;
          lane_changed[lane] = now;
        end
        lane_ever_known[lane] = 1'b1;
      end
  endtask

  task judge_rows(input [ROW_BITS-1:0] from, input [ROW_BITS-1:0] to);
    reg changed;
    integer line;
    begin
      changed = 1'b0;
      for (line = 0; line < ROW_BITS; line = line + 1)
        if (from[line] !== to[line]) begin
          if (row_ever_known[line]) changed = 1'b1;
          row_ever_known[line] = 1'b1;
        end
      if (changed && ever_lit)
        measure(ROW_BLANKING, "the dark time before a row change", lit ? 0 : now - lit_changed,
                TURN_OFF_SLOWEST_PS, "slowest turn-off", threshold[ROW_BLANKING]);
    end
  endtask

  // LE or OE changed, and is data to the edges of a key.
  task judge_control_change(input is_le, input [63:0] edges);
    if (SPECIAL && is_le) special_le.note_change(now, edges, now - stamp[CLK_ROSE]);
    else keys.note_change(now, edges, now - stamp[CLK_ROSE]);
  endtask

  task forget_key_samples(input [63:0] edges);
    forgotten_edges = edges;
  endtask

  task judge_key(input [63:0] fifth_edge);
    reg clean;
    begin
      keys.judge_edges(fifth_edge - 4, SPECIAL ? fifth_edge - 2 : fifth_edge, clean);
      if (SPECIAL && clean) special_le.judge_edges(fifth_edge - 1, fifth_edge - 1, clean);
    end
  endtask

  task judge_le_change(input from, input to, input switching);
    if (from === 1'b0 && to === 1'b1) begin
      if (now - stamp[CLK_ROSE] < threshold[LE_SETUP])
        measure(LE_SETUP, "CLK rising to LE rising", now - stamp[CLK_ROSE], LE_SETUP_PS,
                LE_SETUP_SYMBOL, threshold[LE_SETUP]);
      le_rose = now;
    end else if (from === 1'b1 && to === 1'b0) begin
      if (now - le_rose < threshold[LE_WIDTH])
        measure(LE_WIDTH, "LE high pulse", now - le_rose, LE_WIDTH_PS, LE_WIDTH_SYMBOL,
                threshold[LE_WIDTH]);
      if (now - stamp[CLK_ROSE] < threshold[LE_FALL] && !(HAS_LE_FALL && switching))
        measure(HAS_LE_FALL ? LE_FALL : LE_RACE, "CLK rising to LE falling", now - stamp[CLK_ROSE],
                HAS_LE_FALL ? LE_FALL_PS : SDI_HOLD_PS,
                HAS_LE_FALL ? LE_FALL_SYMBOL : SDI_HOLD_SYMBOL, threshold[LE_FALL]);
      le_fell     = now;
      le_edge_due = 1'b1;
    end else begin
      le_rose     = LONG_AGO;
      le_edge_due = 1'b0;
    end
  endtask

  task judge_oe_change(input from, input to, input [63:0] edges);
    reg in_a_key;  // the pulse that ends may be part of a Special Mode key
    begin
      in_a_key = 1'b0;
      if (SPECIAL && edges != edges_before_oe) begin
        in_a_key = from === 1'b1 || edges == edges_before_oe + 1 &&
            oe_was_sampled_high && edges_before_oe > forgotten_edges;
        oe_was_sampled_high = from === 1'b1;
        edges_before_oe = edges;
      end
      if (from === 1'bx || to === 1'bx) oe_changed = LONG_AGO;
      else begin
        if (from && !in_a_key && now - oe_changed < threshold[OE_HIGH_PULSE])
          measure(OE_HIGH_RULE, "OE high pulse", now - oe_changed,
                  OE_WIDTH_PS, OE_WIDTH_SYMBOL, threshold[OE_HIGH_PULSE]);
        if (!from && !in_a_key && now - oe_changed < threshold[OE_LOW_PULSE])
          measure(OE_LOW_RULE, "OE low pulse", now - oe_changed,
                  OE_WIDTH_PS, OE_WIDTH_SYMBOL, threshold[OE_LOW_PULSE]);
        oe_changed = now;
      end
    end
  endtask
  // verilator lint_restore
endmodule
