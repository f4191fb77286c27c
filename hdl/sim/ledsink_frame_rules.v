`timescale 1ps / 1ps
`default_nettype none

// The rules on the length of a frame, and on what is on display. `edges` counts the rising edges
// since power-up.
module ledsink_frame_rules #(
    parameter integer WIDTH = 16
) (
    input  wire             detecting,
    input  wire             entry_key,
    input  wire             entry_key_open,
    input  wire [WIDTH-1:0] latch,
    output reg              finding_waits  // for the next edge to show whether LE was in a key
);
  `include "ledsink_rule_numbers.vh"

  localparam [63:0] FRAME_EDGES = 64'd1 * WIDTH;

  reg [63:0] frame_start;  // `edges` when the frame began
  reg [63:0] length;
  reg showing_unknown;

  task restart;
    begin
      frame_start     = 0;
      finding_waits   = 1'b0;
      showing_unknown = 1'b0;
    end
  endtask

  task start_frame(input [63:0] edges);
    frame_start = edges;
  endtask

  task report_length;
    reg [8*128-1:0] text;
    begin
      $sformat(text, "LE fell after %0d CLK edges, expected %0d", length, WIDTH);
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

  task judge_le_fall(input [63:0] edges);
    begin
      if (!detecting && edges != frame_start && edges - frame_start != FRAME_EDGES) begin
        length = edges - frame_start;
        if (entry_key_open) finding_waits = 1'b1;
        else report_length;
      end
      frame_start = edges;
    end
  endtask

  task judge_display(input forced_dark, input oe_level);
    reg unknown;
    begin
      if (forced_dark || oe_level === 1'b1) unknown = 1'b0;
      else if (oe_level === 1'b0) unknown = (latch == latch) !== 1'b1;
      else unknown = (latch != 0) === 1'b1;
      if (unknown && !showing_unknown) begin
        if (oe_level === 1'b0)
          reporter.report(UNKNOWN_OUTPUT, 0, 0, "OE is low while the latch holds unknown data");
        else reporter.report(UNKNOWN_OUTPUT, 0, 0, "OE is X or Z while channels are latched on");
      end
      showing_unknown = unknown;
    end
  endtask
endmodule

`resetall
