`timescale 1ps / 1ps
`default_nettype none

// A host for a chain of LED sink drivers: frames from a stream, dimming and fault detection.
module ledsink_controller #(
    parameter         PART           = "stp16dp05",
    parameter integer CHIPS          = 1,           // the longest frame, in words
    parameter integer VDD_MV         = 3300,
    parameter integer CLK_HZ         = 1000000000,  // of `clk`; this default is slow but safe
    parameter integer BOARD_SKEW_PS  = 0,           // added to every minimum time
    parameter integer BOARD_DELAY_PS = 30000        // from led_clk's register round to led_sdo's
) (
    clk, rst, in_data, in_last, in_valid, in_ready, brightness, detect,
    fault_data, fault_last, fault_valid, fault_ready, led_clk, led_sdi, led_le, led_oe_n, led_sdo
);
  `include "ledsink_parts.vh"
  `include "ledsink_figures.vh"

  input wire clk;
  input wire rst;  // synchronous
  // A frame starts with the farthest chip's word, and ends at `in_last` or after CHIPS words.
  input wire [CHANNELS-1:0] in_data;  // bit n lights OUTn
  input wire in_last, in_valid;
  output wire in_ready;
  input wire [7:0] brightness;  // 0 is dark, 255 fully on
  input wire detect;  // a one-cycle pulse asks for detection; it waits for a frame
  // One fault word for each word of the last frame, in the same order.
  output wire [CHANNELS-1:0] fault_data;  // bit n is 1 if OUTn is open or shorted
  output wire fault_last, fault_valid;
  input wire fault_ready;
  output wire led_clk, led_sdi, led_le, led_oe_n;
  input wire led_sdo;

  // No module has these names, so the build stops on the one that says what is wrong.
  generate
    if (PART_INDEX < 0) begin : gen_bad_part
      ledsink_controller_PART_is_unknown stop ();
    end else if (VDD_MV < VDD_MIN_MV || VDD_MV > VDD_MAX_MV) begin : gen_bad_vdd
      ledsink_controller_VDD_MV_is_outside_the_parts_range stop ();
    end else if (CHIPS < 1) begin : gen_bad_chips
      ledsink_controller_CHIPS_must_be_at_least_1 stop ();
    end else if (CLK_HZ < 1000 || CLK_HZ > 1000000000) begin : gen_bad_clock
      ledsink_controller_CLK_HZ_must_be_1_kHz_to_1_GHz_in_hertz stop ();
    end else if (BOARD_SKEW_PS < 0 || BOARD_DELAY_PS < 0) begin : gen_bad_board
      ledsink_controller_BOARD_allowances_must_not_be_negative stop ();
    end
  endgenerate

  localparam [63:0] SECOND_PS = 64'd1_000_000_000_000;
  localparam [63:0] SKEW_PS = {32'd0, BOARD_SKEW_PS[31:0]};
  localparam [63:0] ROUND_TRIP_PS = {32'd0, BOARD_DELAY_PS[31:0]};

  // The fewest cycles that last `ps` and the skew, and at least one.
  function [63:0] cycles(input [63:0] ps);
    cycles = longer(1, ((ps + SKEW_PS) * CLK_HZ + SECOND_PS - 1) / SECOND_PS);
  endfunction

  // SDI, LE and OE change as CLK falls, and an LE pulse lasts one period.
  localparam [63:0] HOLD_PS =
      longer(longer(SDI_HOLD_PS, LE_SETUP_PS), longer(KEY_OE_HOLD_PS, KEY_LE_HOLD_PS));
  localparam [63:0] SETUP_PS =
      longer(longer(SDI_SETUP_PS, LE_HOLD_PS), longer(KEY_OE_SETUP_PS, KEY_LE_SETUP_PS));
  localparam [63:0] LEAST_HIGH = cycles(longer(CLK_HIGH_PS, HOLD_PS));
  localparam [63:0] LEAST_LOW = cycles(longer(CLK_HIGH_PS, SETUP_PS));
  localparam [63:0] CLOCK_PS =
      longer(CLK_PERIOD_PS, CHIPS > 1 || CLK_PERIOD_PS == 0 ? CASCADE_PERIOD_PS : 0);
  localparam [63:0] PERIOD =
      longer(LEAST_HIGH + LEAST_LOW, cycles(longer(CLOCK_PS, longer(LE_WIDTH_PS, LE_FALL_PS))));
  localparam [63:0] HIGH = shorter(longer(LEAST_HIGH, PERIOD / 2), PERIOD - LEAST_LOW);

  // All work is passes over the chain. Each is a bit of `pass_q`, and they run in this order.
  // A reset may have left the chips anywhere in detection, so RECOVER sends the exit key. That
  // lowers OE, so two passes of zeros come first: one may lose an edge.
  localparam [3:0] FLUSH = 0, FLUSH_AGAIN = 1, RECOVER = 2;
  localparam [3:0] FRAME = 3;  // repeats until detection is due
  // In Special Mode LE writes the gain, so there the test pattern goes before the entry key.
  localparam [3:0] DETECT_FIRST = 4, DETECT_SECOND = 5;
  localparam [3:0] ENTER = HAS_SPECIAL_MODE != 0 ? DETECT_SECOND : DETECT_FIRST;
  localparam [3:0] ONES = HAS_SPECIAL_MODE != 0 ? DETECT_FIRST : DETECT_SECOND;
  localparam [3:0] WINDOW = 6, READ = 7, EXIT = 8, RESTORE = 9;

  localparam integer INDEX_BITS = CHIPS > 1 ? $clog2(CHIPS) : 1;
  localparam integer LAST_CHIP = CHIPS - 1;
  localparam integer FIRST_BIT = 16 - CHANNELS;  // every word ends on bit 15
  localparam [63:0] WINDOW_FIRST_BIT = 16 - DETECT_EDGES;

  reg [RESTORE:0] pass_q;  // one-hot
  reg [INDEX_BITS-1:0] index_q, last_index_q;  // of the next word, and of the last in a pass
  reg [CHANNELS-1:0] picture[0:CHIPS-1];
  reg [CHANNELS-1:0] stored_q, word_q;
  reg [3:0] bit_q;
  reg fetching_q, shifting_q, latching_q, first_word_q, last_word_q, last_bit_q;
  reg starting_q;  // no word of this pass has been fetched
  reg shown_q, wanted_q, due_q;

  // Whether a reset may have left the chips in Special Mode, so no reset clears it. The flush
  // then latches nothing, because it would write the gain.
  reg gain_exposed_q;
  initial {gain_exposed_q, pass_q} = 0;  // or a pass could set it before the first reset

  // A marker bit runs ahead of the samples, and reaches the top with the last.
  reg [CHANNELS:0] faults_q;
  reg reading_q;
  wire sample_valid, sample, step_ready;

  assign {fault_valid, fault_data} = faults_q;
  assign fault_last = last_word_q;

  wire begin_detection = due_q && starting_q;
  assign in_ready = fetching_q && pass_q[FRAME] && !begin_detection && !rst;

  wire fetch = pass_q[FRAME] ? in_ready && in_valid : fetching_q && !reading_q;
  wire last = pass_q[FRAME] ? in_last || index_q == LAST_CHIP[INDEX_BITS-1:0]
                            : pass_q[WINDOW] || index_q == last_index_q;
  wire flushing = pass_q[FLUSH] || pass_q[FLUSH_AGAIN];
  wire ends_in_latch = !(pass_q[ENTER] || pass_q[WINDOW] || pass_q[READ] || pass_q[EXIT] ||
                         HAS_SPECIAL_MODE != 0 && gain_exposed_q && flushing);
  wire word_done = step_ready && shifting_q && last_bit_q;
  wire pass_done = step_ready && latching_q || word_done && last_word_q && !ends_in_latch;

  always @(posedge clk) begin
    if (fetch && pass_q[FRAME]) picture[index_q] <= in_data;
    stored_q <= picture[index_q];

    // These registers follow their sources until a word comes, so that few wait on `fetch`.
    if (fetching_q) begin
      word_q <= pass_q[FRAME] ? in_data : pass_q[RESTORE] ? stored_q : {CHANNELS{pass_q[ONES]}};
      bit_q        <= pass_q[WINDOW] ? WINDOW_FIRST_BIT[3:0] : FIRST_BIT[3:0];
      last_bit_q   <= 1'b0;
      first_word_q <= starting_q;
    end else if (step_ready) begin
      word_q     <= word_q << 1;
      bit_q      <= bit_q + 1'b1;
      last_bit_q <= bit_q == 4'd14;
    end

    if (fetch) begin
      {fetching_q, shifting_q, starting_q} <= 3'b010;
      last_word_q <= last;
      index_q     <= last ? {INDEX_BITS{1'b0}} : index_q + 1'b1;
      if (pass_q[FRAME]) last_index_q <= index_q;
    end
    if (word_done) begin
      shifting_q <= 1'b0;
      latching_q <= last_word_q && ends_in_latch;
      fetching_q <= !last_word_q;
    end
    if (pass_done) begin
      {fetching_q, latching_q, starting_q} <= 3'b101;
      pass_q <= pass_q[FRAME] || pass_q[RESTORE] ? 1 << FRAME : pass_q << 1;
      if (pass_q[FRAME]) shown_q <= 1'b1;
    end
    if (begin_detection) pass_q <= 1 << DETECT_FIRST;
    if (pass_q[ENTER]) gain_exposed_q <= 1'b1;
    else if (pass_q[RESTORE] || pass_q[FRAME]) gain_exposed_q <= 1'b0;
    // due_q lags by a cycle, in which a waiting frame gets in between two runs of detection.
    wanted_q <= HAS_DETECTION != 0 && (detect || wanted_q && !begin_detection);
    due_q    <= wanted_q && shown_q && pass_q[FRAME] && !begin_detection;

    if (fetching_q && pass_q[READ]) reading_q <= 1'b1;
    if (!reading_q) faults_q <= 1;
    else if (sample_valid) faults_q <= {faults_q[CHANNELS-1:0], !sample};
    if (fault_valid && fault_ready) {reading_q, faults_q[CHANNELS]} <= 2'b00;

    if (rst) begin
      pass_q       <= HAS_DETECTION != 0 ? 1 << FLUSH : 1 << FRAME;
      index_q      <= 0;
      last_index_q <= LAST_CHIP[INDEX_BITS-1:0];
      {fetching_q, starting_q} <= 2'b11;
      {shifting_q, latching_q, shown_q, wanted_q, due_q, reading_q, faults_q[CHANNELS]} <= 0;
    end
  end

  // A key lies on the last five edges of its pass, so that the pass is still a whole frame.
  localparam [3:0] KEY_OE_BIT = 12, KEY_LE_BIT = 14;  // its second and fourth edges
  wire in_key = shifting_q && last_word_q && (pass_q[RECOVER] || pass_q[ENTER] || pass_q[EXIT]);
  // Without a holding edge, the first result is on SDO already.
  wire skips_edge =
      HAS_HOLDING_EDGE == 0 && pass_q[READ] && first_word_q && bit_q == FIRST_BIT[3:0];

  localparam [63:0] LOW_CYCLES = PERIOD - HIGH, HIGH_CYCLES = HIGH;
  localparam [63:0] DETECT_CYCLES = longer(PERIOD - HIGH, cycles(DETECT_PS));
  localparam [63:0] SAMPLE_CYCLES = longer(HIGH, cycles(SDO_SETTLED_PS + ROUND_TRIP_PS + 1));
  // A pulse over a lone edge starts a Special Mode key, and near a frame's end that would lose its
  // LE pulse. No word stalls, so there a pulse of three periods covers two edges at least.
  localparam [63:0] OE_CYCLES = longer(cycles(OE_WIDTH_PS), HAS_SPECIAL_MODE != 0 ? 3 * PERIOD : 0);

  ledsink_pin_timer #(
      .LOW_CYCLES   (LOW_CYCLES[31:0]),
      .HIGH_CYCLES  (HIGH_CYCLES[31:0]),
      .DETECT_CYCLES(DETECT_CYCLES[31:0]),
      .SAMPLE_CYCLES(SAMPLE_CYCLES[31:0]),
      .OE_CYCLES    (OE_CYCLES[31:0]),
      .SECOND_LATCH (HAS_SECOND_LATCH)
  ) pins (
      .clk         (clk),
      .rst         (rst),
      .step_valid  (!fetching_q),
      .step_ready  (step_ready),
      .step_edge   (shifting_q && !skips_edge),
      .step_sdi    (word_q[CHANNELS-1]),
      .step_le     (latching_q || in_key && pass_q[ENTER] && bit_q == KEY_LE_BIT),
      .step_oe_low (pass_q[WINDOW] || in_key && bit_q == KEY_OE_BIT),
      .step_slow   (pass_q[WINDOW] && last_bit_q),
      .step_sample (pass_q[READ]),
      .dimming     (pass_q[FRAME] && shown_q),
      .brightness  (brightness),
      .sample_valid(sample_valid),
      .sample      (sample),
      .led_clk     (led_clk),
      .led_sdi     (led_sdi),
      .led_le      (led_le),
      .led_oe_n    (led_oe_n),
      .led_sdo     (led_sdo)
  );
endmodule

`resetall
