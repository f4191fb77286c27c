`timescale 1ps / 1ps
`default_nettype none

// A transport delay for each bit of a vector, in which a change cancels the pending changes
// that it overtakes. It works on masks, so a long chain costs little more than one chip.
module ledsink_delay_line #(
    parameter integer WIDTH = 16
) (
    output reg [WIDTH-1:0] out
);
  // Enough for pins that change every 100 ps behind a 100 ns delay.
  localparam integer DEPTH = 4096;

  time due[0:DEPTH-1];
  reg [WIDTH-1:0] mask[0:DEPTH-1];
  reg level[0:DEPTH-1];
  integer pending = 0;
  time alarm;

  task start(input first_level);
    out = {WIDTH{first_level}};
  endtask

  task post(input [63:0] at, input [WIDTH-1:0] bits, input new_level);
    integer i;
    begin
      if (pending == DEPTH)
        $fatal(1, "ledsink: %m: over %0d output changes in flight: is a pin oscillating?", DEPTH);
      for (i = 0; i < pending; i = i + 1) if (due[i] >= at) mask[i] = mask[i] & ~bits;
      due[pending]   = at;
      mask[pending]  = bits;
      level[pending] = new_level;
      pending        = pending + 1;
      alarm <= #(at - $time) at;
    end
  endtask

  // One assignment for all that is due, so that `out` shows no zero-width steps.
  always @(alarm) begin : deliver
    integer i, kept;
    reg [WIDTH-1:0] next;
    next = out;
    kept = 0;
    for (i = 0; i < pending; i = i + 1) begin
      if (due[i] != alarm) begin
        due[kept]   = due[i];
        mask[kept]  = mask[i];
        level[kept] = level[i];
        kept        = kept + 1;
      end else if (level[i] === 1'b1) next = next | mask[i];
      else if (level[i] === 1'b0) next = next & ~mask[i];
      else next = next & ~mask[i] | mask[i] & {WIDTH{1'bx}};
    end
    pending = kept;
    out = next;
  end
endmodule

`resetall
