`timescale 1ps / 1ps
`default_nettype none

// Checks the pins of a chain of LED sink drivers against the rules, inside the design that drives
// them. The pins must change only with `clk`, for each cycle is judged as one instant: CLK's edge
// comes first and samples the other pins' old levels, and then those change.
//
// `rst` stands for the chips' power-up: normal mode, no edge counted, and nothing lit. The pins'
// levels in its last cycle are their first, and no change.
module ledsink_monitor #(
    parameter         PART      = "stp16dp05",
    parameter integer CHIPS     = 1,           // in each lane
    parameter integer VDD_MV    = 3300,
    parameter integer CLK_HZ    = 1000000000,  // of `clk`; this default is strict, so it is safe
    parameter integer SKEW_PS   = 0,           // lengthens every limit between two different pins
    parameter integer LANES     = 1,
    parameter integer ROW_LINES = 0            // with 0, `led_rows` is one bit, and is ignored
) (
    input  wire                                       clk,
    input  wire                                       rst,       // synchronous
    input  wire                                       led_clk,
    input  wire [                          LANES-1:0] led_sdi,
    input  wire                                       led_le,
    input  wire                                       led_oe_n,
    input  wire [(ROW_LINES > 0 ? ROW_LINES : 1)-1:0] led_rows,
    output wire                                       error,     // any bit of `broken` is set
    output reg  [                               31:0] broken     // each bit holds until `rst`
);
  `include "ledsink_parts.vh"
  `include "ledsink_figures.vh"
  `include "ledsink_monitor_bits.vh"

  // No module has these names, so the build stops on the one that says what is wrong.
  generate
    if (PART_INDEX < 0) begin : gen_bad_part
      ledsink_monitor_PART_is_unknown stop ();
    end else if (VDD_MV < VDD_MIN_MV || VDD_MV > VDD_MAX_MV) begin : gen_bad_vdd
      ledsink_monitor_VDD_MV_is_outside_the_parts_range stop ();
    end else if (CHIPS < 1 || LANES < 1) begin : gen_bad_chains
      ledsink_monitor_CHIPS_and_LANES_must_be_at_least_1 stop ();
    end else if (CLK_HZ < 1000 || CLK_HZ > 2000000000) begin : gen_bad_clock
      ledsink_monitor_CLK_HZ_must_be_1_kHz_to_2_GHz_in_hertz stop ();
    end else if (SKEW_PS < 0 || SKEW_PS > 1000000000) begin : gen_bad_skew
      ledsink_monitor_SKEW_PS_must_be_0_to_1_ms stop ();
    end else if (ROW_LINES < 0) begin : gen_bad_rows
      ledsink_monitor_ROW_LINES_must_not_be_negative stop ();
    end
  endgenerate

  // ---- The limits, in cycles. One that the part does not have is 0.

  localparam [63:0] SECOND_PS = 64'd1_000_000_000_000;

  // The fewest cycles that last `ps`.
  function [63:0] cycles(input [63:0] ps);
    cycles = (ps * CLK_HZ + SECOND_PS - 1) / SECOND_PS;
  endfunction

  function [63:0] skewed_cycles(input has_limit, input [63:0] ps);
    skewed_cycles = has_limit ? cycles(ps + {32'd0, SKEW_PS[31:0]}) : 0;
  endfunction

  localparam [0:0] SPECIAL = HAS_SPECIAL_MODE != 0;
  localparam [0:0] ST_KEYS = HAS_DETECTION != 0 && !SPECIAL;
  localparam [0:0] LIMITS_OE_LOW = LIMITS_BOTH_OE_LEVELS != 0 || !OE_PULSE_LEVEL;
  localparam [0:0] LIMITS_OE_HIGH = LIMITS_BOTH_OE_LEVELS != 0 || OE_PULSE_LEVEL;

  localparam [63:0] SDI_SETUP = skewed_cycles(SDI_SETUP_SYMBOL != 0, SDI_SETUP_PS);
  localparam [63:0] SDI_HOLD = skewed_cycles(SDI_HOLD_SYMBOL != 0, SDI_HOLD_PS);
  localparam [63:0] CLK_PULSE = cycles(CLK_HIGH_PS);
  localparam [63:0] CLK_PERIOD = cycles(CLK_PERIOD_PS);
  localparam [63:0] CASCADE_PERIOD = CHIPS > 1 ? cycles(CASCADE_PERIOD_PS) : 0;
  localparam [63:0] LE_WIDTH = cycles(LE_WIDTH_PS);
  localparam [63:0] LE_SETUP = skewed_cycles(LE_SETUP_SYMBOL != 0, LE_SETUP_PS);
  localparam [63:0] LE_FALL = skewed_cycles(LE_FALL_SYMBOL != 0, LE_FALL_PS);
  localparam [63:0] LE_HOLD = skewed_cycles(LE_HOLD_SYMBOL != 0, LE_HOLD_PS);
  localparam [63:0] RACE_AFTER_EDGE = LE_FALL_SYMBOL == 0 ? SDI_HOLD : 0;
  localparam [63:0] RACE_BEFORE_EDGE = LE_HOLD_SYMBOL == 0 ? SDI_SETUP : 0;
  localparam [63:0] OE_PULSE = cycles(OE_WIDTH_PS);
  localparam [63:0] DETECT_TIME = skewed_cycles(HAS_DETECTION != 0, DETECT_PS);
  localparam [63:0] KEY_OE_SETUP = ST_KEYS ? SDI_SETUP : skewed_cycles(SPECIAL, KEY_OE_SETUP_PS);
  localparam [63:0] KEY_LE_SETUP = ST_KEYS ? SDI_SETUP : skewed_cycles(SPECIAL, KEY_LE_SETUP_PS);
  localparam [63:0] KEY_OE_HOLD = ST_KEYS ? SDI_HOLD : skewed_cycles(SPECIAL, KEY_OE_HOLD_PS);
  localparam [63:0] KEY_LE_HOLD = ST_KEYS ? SDI_HOLD : skewed_cycles(SPECIAL, KEY_LE_HOLD_PS);
  localparam [63:0] TURN_OFF = skewed_cycles(ROW_LINES > 0, TURN_OFF_SLOWEST_PS);
  localparam [63:0] FRAME_EDGES = {32'd0, CHANNELS[31:0]} * CHIPS;

  // ---- What the pins do in this cycle.

  reg clk_q, le_q, oe_n_q;
  reg [LANES-1:0] sdi_q;
  reg [(ROW_LINES > 0 ? ROW_LINES : 1)-1:0] rows_q;

  always @(posedge clk)
    {clk_q, sdi_q, le_q, oe_n_q, rows_q} <= {led_clk, led_sdi, led_le, led_oe_n, led_rows};

  wire clk_rises = led_clk && !clk_q, clk_falls = !led_clk && clk_q;
  wire le_rises = led_le && !le_q, le_falls = !led_le && le_q, le_changes = led_le != le_q;
  wire oe_rises = led_oe_n && !oe_n_q, oe_falls = !led_oe_n && oe_n_q;
  wire oe_changes = led_oe_n != oe_n_q;
  wire sdi_changes = led_sdi != sdi_q;
  wire row_changes = ROW_LINES > 0 && led_rows != rows_q;

  // ---- A stopwatch for each kind of change. It reads 0 in the cycle after the change.

  localparam [63:0] AFTER_EDGE_CLK = longer(CLK_PULSE, longer(CLK_PERIOD, CASCADE_PERIOD));
  localparam [63:0] AFTER_EDGE_DATA = longer(SDI_HOLD, longer(LE_SETUP, LE_FALL));
  localparam [63:0] AFTER_EDGE_KEY = longer(KEY_OE_HOLD, KEY_LE_HOLD);
  localparam integer WATCHES = 7;
  localparam [64*WATCHES-1:0] LONGEST_LIMITS = {
    longer(AFTER_EDGE_CLK, longer(AFTER_EDGE_DATA, AFTER_EDGE_KEY)),
    CLK_PULSE,
    SDI_SETUP,
    longer(LE_WIDTH, KEY_LE_SETUP),
    longer(LE_HOLD, RACE_BEFORE_EDGE),
    longer(OE_PULSE, longer(DETECT_TIME, KEY_OE_SETUP)),
    TURN_OFF
  };

  wire was_lit;
  wire [WATCHES-1:0] restarts =
      {clk_rises, clk_falls, sdi_changes, le_changes, le_falls, oe_changes, was_lit};
  wire [63:0] readings[0:WATCHES-1];
  wire [63:0] since_edge = readings[6], since_clk_fell = readings[5], since_sdi = readings[4];
  wire [63:0] since_le = readings[3], since_le_fell = readings[2], since_oe = readings[1];
  wire [63:0] since_lit = readings[0];

  genvar watch;
  generate
    for (watch = 0; watch < WATCHES; watch = watch + 1) begin : gen_stopwatch
      ledsink_monitor_counter #(
          .TOP(longer(LONGEST_LIMITS[64*watch+:64], 1) - 1)
      ) stopwatch (
          .clk  (clk),
          .rst  (rst),
          .clear(restarts[watch]),
          .step (1'b1),
          .count(readings[watch])
      );
    end
  endgenerate

  // The latest change before this cycle was under `limit` cycles ago. With a limit of 0 or 1 that
  // is plainly false, so synthesis drops the rule.
  function under(input [63:0] reading, input [63:0] limit);
    under = limit > 1 && reading < limit - 1;
  endfunction

  // The same, for a change that also counts if it is in this cycle, and so 0 cycles ago.
  function now_or_under(input now, input [63:0] reading, input [63:0] limit);
    now_or_under = limit > 0 && now || under(reading, limit);
  endfunction

  // ---- Keys and windows.

  wire key_ends, mode_changes, loads_result, window_ends;
  wire detecting, switching, after_key_edge_2, entry_key_begun;

  ledsink_monitor_mode #(
      .HAS_DETECTION   (HAS_DETECTION),
      .HAS_SPECIAL_MODE(HAS_SPECIAL_MODE)
  ) mode (
      .clk             (clk),
      .rst             (rst),
      .clk_rises       (clk_rises),
      .le              (le_q),
      .oe_n            (oe_n_q),
      .key_ends        (key_ends),
      .mode_changes    (mode_changes),
      .loads_result    (loads_result),
      .window_ends     (window_ends),
      .detecting       (detecting),
      .switching       (switching),
      .after_key_edge_2(after_key_edge_2),
      .entry_key_begun (entry_key_begun)
  );

  // Only a key's fifth edge shows that it was one, so every edge is timed as each of the five.
  localparam [5:1] OE_EDGES = SPECIAL ? 5'b00111 : 5'b11111;
  localparam [5:1] LE_EDGES = SPECIAL ? 5'b01000 : 5'b11111;

  wire oe_late = under(since_oe, KEY_OE_SETUP), le_late = under(since_le, KEY_LE_SETUP);
  wire oe_early = oe_changes && now_or_under(clk_rises, since_edge, KEY_OE_HOLD);
  wire le_early = le_changes && now_or_under(clk_rises, since_edge, KEY_LE_HOLD);

  // Bit n: if the latest edge is a key's edge n, that key has a fault, and its first was in setup.
  reg [4:1] mistimed_q, in_setup_q;
  reg mode_changed_q;  // at the latest edge

  wire [5:1] misses_setup = (oe_late ? OE_EDGES : 5'd0) | (le_late ? LE_EDGES : 5'd0);
  wire [5:1] misses_hold = (oe_early ? OE_EDGES : 5'd0) | (le_early ? LE_EDGES : 5'd0);
  wire [5:1] mistimed = {mistimed_q, 1'b0} | misses_setup;  // at an edge
  wire [5:1] in_setup = {in_setup_q, 1'b0} | misses_setup & ~{mistimed_q, 1'b0};
  wire mode_changed = clk_rises ? mode_changes : mode_changed_q;

  always @(posedge clk) begin
    mistimed_q <= (clk_rises ? mistimed[4:1] : mistimed_q) | misses_hold[4:1];
    if (clk_rises) in_setup_q <= in_setup[4:1];
    mode_changed_q <= mode_changed;
    if (rst) {mistimed_q, in_setup_q, mode_changed_q} <= 0;
  end

  wire detects_too_soon = under(since_oe, DETECT_TIME);
  reg  detected_too_soon_q;  // at the latest edge
  reg  had_window_q;  // since the entry key

  always @(posedge clk) begin
    if (clk_rises) detected_too_soon_q <= detects_too_soon;
    had_window_q <= detecting && (had_window_q || window_ends);
    if (rst) {detected_too_soon_q, had_window_q} <= 0;
  end

  // ---- Pulses of OE. In Special Mode, those that may be a key's have no least width.

  reg  oe_clocked_q;  // there has been an edge since OE changed
  wire oe_clocked = SPECIAL && (oe_clocked_q || clk_rises);
  wire short_oe_low = oe_rises && under(since_oe, OE_PULSE) && !(oe_clocked && after_key_edge_2);
  wire short_oe_high = oe_falls && under(since_oe, OE_PULSE) && !oe_clocked;
  wire short_clk_low = clk_rises && under(since_clk_fell, CLK_PULSE);

  always @(posedge clk) oe_clocked_q <= !rst && !oe_changes && oe_clocked;

  // ---- Frames. Neither count includes this cycle's edge.

  wire latches = le_falls && !switching;
  wire [63:0] frame_edges;  // since LE latched, or detection mode ended
  wire [63:0] word_edges;  // since LE latched, a key ended, or a result was loaded

  ledsink_monitor_counter #(
      .TOP       (FRAME_EDGES + 1),
      .FROM_RESET(0)
  ) frame_counter (
      .clk  (clk),
      .rst  (rst),
      .clear(latches || mode_changes && !detecting),
      .step (clk_rises),
      .count(frame_edges)
  );

  ledsink_monitor_counter #(
      .TOP       (FRAME_EDGES + 1),
      .FROM_RESET(0)
  ) word_counter (
      .clk  (clk),
      .rst  (rst),
      .clear(latches || key_ends || loads_result),
      .step (clk_rises),
      .count(word_edges)
  );

  // With this cycle's edge, the count is that of a whole frame.
  function is_whole(input [63:0] edges, input one_more);
    is_whole = one_more ? edges == FRAME_EDGES - 1 : edges == FRAME_EDGES;
  endfunction

  wire no_edges = clk_rises ? mode_changes && !detecting : frame_edges == 0;
  wire has_word = SPECIAL && !key_ends && !loads_result;
  wire whole_word = has_word && is_whole(word_edges, clk_rises);
  wire long_word = has_word && (word_edges == FRAME_EDGES || word_edges == FRAME_EDGES + 1);
  wire wrong_frame =
      latches && !detecting && !no_edges && !is_whole(frame_edges, clk_rises) && !whole_word;
  wire short_configuration =
      SPECIAL && latches && detecting && !no_edges && !whole_word && !long_word;

  // The LE pulse of ST's entry key is a wrong frame, until the next edge completes the key.
  reg  suspect_frame_q;
  wire suspect_was_frame = suspect_frame_q && clk_rises && !key_ends;

  always @(posedge clk)
    suspect_frame_q <= !rst && entry_key_begun && (wrong_frame || suspect_frame_q);

  // ---- What is lit.

  reg  le_reached_latch_q;  // before this cycle's edge
  wire le_reaches_latch = !switching && !(SPECIAL && detecting);
  wire was_open = le_q && (!SPECIAL || le_reached_latch_q);
  wire shows_shifting = HAS_SECOND_LATCH == 0 && was_open && !oe_n_q;
  reg  showed_shifting_q;  // at the latest edge

  always @(posedge clk) begin
    le_reached_latch_q <= rst || le_reaches_latch;
    if (rst || clk_rises) showed_shifting_q <= !rst && shows_shifting;
  end

  ledsink_monitor_light #(
      .FRAME_EDGES     (FRAME_EDGES),
      .HAS_SECOND_LATCH(HAS_SECOND_LATCH)
  ) light (
      .clk            (clk),
      .rst            (rst),
      .shifts         (clk_rises && !(HAS_HOLDING_EDGE != 0 && window_ends)),
      .shifts_a_one   (|sdi_q),
      .loads_result   (loads_result),
      .result_is_known(!detects_too_soon && !(ST_KEYS && had_window_q)),
      .was_open       (was_open),
      .is_open        ((le_q || led_le) && le_reaches_latch),
      .was_enabled    (!oe_n_q),
      .was_lit        (was_lit)
  );

  // ---- The rules.

  wire [MONITORED_RULES-1:0] breaks;

  // SDI must be steady before an edge, and after it.
  assign breaks[SDI_SETUP_BIT] = clk_rises && under(since_sdi, SDI_SETUP);
  assign breaks[SDI_HOLD_BIT] = sdi_changes && now_or_under(clk_rises, since_edge, SDI_HOLD);

  // CLK's pulses have a least width. Most makers state it only for the high one.
  assign breaks[CLK_HIGH_BIT] = clk_falls && under(since_edge, CLK_PULSE);
  assign breaks[CLK_LOW_BIT] = LIMITS_CLK_LOW != 0 && short_clk_low;

  // One chip has a fastest clock. In a chain, SDO must also reach the next chip in time.
  assign breaks[CLK_PERIOD_BIT] = clk_rises && under(since_edge, CLK_PERIOD);
  assign breaks[CASCADE_PERIOD_BIT] = clk_rises && under(since_edge, CASCADE_PERIOD);

  // LE's pulse has a least width, and each of its ends must keep clear of the edges.
  assign breaks[LE_WIDTH_BIT] = le_falls && under(since_le, LE_WIDTH);
  assign breaks[LE_SETUP_BIT] = le_rises && now_or_under(clk_rises, since_edge, LE_SETUP);
  assign breaks[LE_FALL_BIT] = latches && now_or_under(clk_rises, since_edge, LE_FALL);
  assign breaks[LE_HOLD_BIT] = clk_rises && under(since_le_fell, LE_HOLD);

  // Where the maker gives LE's fall no limit, SDI's limits stand in.
  assign breaks[LE_RACE_BIT] = latches && now_or_under(clk_rises, since_edge, RACE_AFTER_EDGE) ||
      clk_rises && under(since_le_fell, RACE_BEFORE_EDGE);

  // The pulse of OE that the datasheet draws has a least width.
  assign breaks[OE_WIDTH_BIT] = LIMITS_OE_LOW && short_oe_low || LIMITS_OE_HIGH && short_oe_high;

  // A pulse with no published limit is held to that of the other level.
  assign breaks[SHORT_PULSE_BIT] = LIMITS_CLK_LOW == 0 && short_clk_low ||
      !LIMITS_OE_LOW && short_oe_low || !LIMITS_OE_HIGH && short_oe_high;

  // The LEDs must have been on for long enough by a window's last edge.
  assign breaks[DETECT_TIME_BIT] = window_ends && detected_too_soon_q;

  // OE and LE must be steady around the edges of a key that changes the mode.
  assign breaks[KEY_SETUP_BIT] = SPECIAL && mode_changes && in_setup[5];
  assign breaks[KEY_HOLD_BIT] = SPECIAL && mode_changes && mistimed[5] && !in_setup[5];
  assign breaks[KEY_TIMING_BIT] =
      ST_KEYS && (mode_changes && mistimed[5] || mode_changed && misses_hold[5]);

  // A frame fills the chain exactly, and a configuration at least fills it.
  assign breaks[FRAME_LENGTH_BIT] =
      wrong_frame && !entry_key_begun || suspect_was_frame || short_configuration;

  // Two edges in a row with the latch open and OE low show data that is still moving.
  assign breaks[SHIFT_WHILE_LIT_BIT] = clk_rises && shows_shifting && showed_shifting_q;

  // The LEDs must have had time to go dark before the row changes.
  assign breaks[ROW_BLANKING_BIT] = row_changes && now_or_under(was_lit, since_lit, TURN_OFF);

  always @(posedge clk) broken <= rst ? 32'd0 : broken | {{32 - MONITORED_RULES{1'b0}}, breaks};
  assign error = |broken;
endmodule

`resetall
