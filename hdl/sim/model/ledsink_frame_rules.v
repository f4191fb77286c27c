`timescale 1ps / 1ps

// The rules on frames, and on what is on display. `edges` counts the rising edges since power-up.
module ledsink_frame_rules #(
    parameter integer WIDTH        = 16,  // of all lanes
    parameter integer LANE_WIDTH   = WIDTH,
    parameter [0:0]   SECOND_LATCH = 0
) (
    input  wire             detecting,
    input  wire             entry_key,
    input  wire             entry_key_open,
    input  wire [WIDTH-1:0] latch,
    input  wire [WIDTH-1:0] second_latch,
    input  wire             ever_lit,      // in this run
    output reg              finding_waits  // for the next edge to show whether LE was in a key
);
  `include "ledsink_rules.vh"

  localparam [63:0] FRAME_EDGES = 64'd1 * LANE_WIDTH;

  reg [63:0] frame_start;  // `edges` when the frame began
  reg [63:0] key_end;  // `edges` at the fifth edge of the latest key of Special Mode
  reg [63:0] configuration_start;  // `edges` when the register began to fill for a configuration
  reg may_repeat;  // the count began at a configuration, which LE may latch again
  reg [63:0] length;
  reg showing_unknown;
  reg [1:0] lit_edges;  // in a row with LE high and OE low, up to 2
  reg took_data, held_a_one;  // in this run, which a brown-out does not end
  reg no_frame_reported, never_lit_reported;

  task start_run;
    {took_data, held_a_one, no_frame_reported, never_lit_reported} = 0;
  endtask

  task restart;
    begin
      frame_start     = 0;
      key_end         = 0;
      finding_waits   = 1'b0;
      showing_unknown = 1'b0;
      lit_edges       = 0;
    end
  endtask

  task start_frame(input [63:0] edges);
    frame_start = edges;
  endtask

  task start_configuration(input [63:0] edges);
    {configuration_start, may_repeat} = {edges, 1'b0};
  endtask

  task note_special_key(input [63:0] edges);
    begin
      key_end = edges;
      start_configuration(edges);
    end
  endtask

  task report_ignored_le;
    reporter.report(LE_IGNORED, 0, 0,
                    "LE fell while the chips switch modes: did an OE pulse cover just one edge?");
  endtask

  task report_length;
    reg [8*160-1:0] text;
    begin
      $sformat(text, "LE fell after %0d CLK edges, expected %0d", length, LANE_WIDTH);
      reporter.report(FRAME_LENGTH, length, FRAME_EDGES, text);
    end
  endtask

  // Call if a finding waits, just before the core is clocked.
  task judge_waiting_frame;
    begin
      if (!entry_key) report_length;
      finding_waits = 1'b0;
    end
  endtask

  // The latch has taken data once LE is high and CLK has had an edge.
  task note_data_taken;
    took_data = 1'b1;
  endtask

  task judge_edge(input le_level, input oe_level);
    begin
      if (le_level === 1'b1) took_data = 1'b1;
      if (SECOND_LATCH || le_level !== 1'b1 || oe_level !== 1'b0) lit_edges = 0;
      else if (lit_edges < 2) begin
        lit_edges = lit_edges + 1;
        if (lit_edges == 2)
          reporter.report(SHIFT_WHILE_LIT, 0, 0,
                          "data is shifted with LE high and OE low, so it shows: is LE inverted?");
      end
    end
  endtask

  task judge_le_fall(input [63:0] edges);
    reg whole;
    begin
      tally.note_frame;
      whole = edges - frame_start == FRAME_EDGES ||
          key_end > frame_start && edges - key_end == FRAME_EDGES;
      if (!detecting && edges != frame_start && !whole) begin
        length = edges - frame_start;
        if (entry_key_open) finding_waits = 1'b1;
        else report_length;
      end
      frame_start = edges;
    end
  endtask

  task judge_configuration(input [63:0] edges);
    reg [63:0] count;
    reg [8*160-1:0] text;
    begin
      tally.note_exercised(FRAME_LENGTH);
      count = edges - configuration_start;
      if (count < FRAME_EDGES && !(count == 0 && may_repeat)) begin
        $sformat(text, "a configuration had %0d CLK edges, expected %0d; OE must be high for them",
                 count, LANE_WIDTH);
        reporter.report(FRAME_LENGTH, count, FRAME_EDGES, text);
      end
      {configuration_start, may_repeat} = {edges, 1'b1};
    end
  endtask

  task judge_display(input forced_dark, input oe_level);
    reg unknown, holds_a_one;
    begin
      holds_a_one = (latch != 0) === 1'b1;
      if (holds_a_one) held_a_one = 1'b1;
      if (SECOND_LATCH) holds_a_one = (second_latch != 0) === 1'b1;
      tally.note_display(holds_a_one && !forced_dark && oe_level === 1'b0);
      if (forced_dark || oe_level === 1'b1) unknown = 1'b0;
      else if (oe_level === 1'b0)
        unknown = (SECOND_LATCH ? second_latch == second_latch : latch == latch) !== 1'b1;
      else unknown = holds_a_one;
      if (unknown && !showing_unknown) begin
        if (oe_level !== 1'b0)
          reporter.report(UNKNOWN_OUTPUT, 0, 0, "OE is X or Z while channels are latched on");
        else if (SECOND_LATCH)
          reporter.report(UNKNOWN_OUTPUT, 0, 0,
                          "OE is low while the second latch, filled as OE falls, is unknown");
        else reporter.report(UNKNOWN_OUTPUT, 0, 0, "OE is low while the latch holds unknown data");
      end
      showing_unknown = unknown;
    end
  endtask

  task judge_end_of_run;
    begin
      if (!took_data && !no_frame_reported) begin
        no_frame_reported = 1'b1;
        reporter.report(NO_FRAME, 0, 0,
                        "the latch never took data: is the host in reset, or CLK or LE unwired?");
      end
      if (held_a_one && !ever_lit && !never_lit_reported) begin
        never_lit_reported = 1'b1;
        reporter.report(NEVER_LIT, 0, 0,
                        "data was latched, but no LED ever lit: OE must fall after the LE pulse");
      end
    end
  endtask
endmodule
