`timescale 1ps / 1ps

// The rule `row-blanking`. Its inputs must still tell of the display before the present instant.
module ledsink_row_rules #(
    parameter integer ROW_BITS    = 1,
    parameter [63:0]  BLANKING_PS = 1
) (
    input wire        lit,         // some channel is
    input wire        ever_lit,    // in this run
    input wire [63:0] lit_changed  // when `lit` last did
);
  `include "ledsink_rules.vh"

  reg [ROW_BITS-1:0] ever_known;

  task restart(input [ROW_BITS-1:0] levels);
    integer line;
    for (line = 0; line < ROW_BITS; line = line + 1) ever_known[line] = levels[line] !== 1'bx;
  endtask

  task judge_change(input [63:0] now, input [ROW_BITS-1:0] from, input [ROW_BITS-1:0] to);
    reg changed;
    time dark_for;
    integer line;
    begin
      changed = 1'b0;
      for (line = 0; line < ROW_BITS; line = line + 1)
        if (from[line] !== to[line]) begin
          if (ever_known[line]) changed = 1'b1;
          ever_known[line] = 1'b1;
        end
      if (changed && ever_lit) begin
        dark_for = lit ? 0 : now - lit_changed;
        tally.note_interval(ROW_BLANKING, dark_for, BLANKING_PS);
        if (dark_for < BLANKING_PS)
          reporter.too_short(ROW_BLANKING, "the dark time before a row change", dark_for,
                             BLANKING_PS, "slowest turn-off");
      end
    end
  endtask
endmodule
