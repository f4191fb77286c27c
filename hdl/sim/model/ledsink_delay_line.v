`timescale 1ps / 1ps

// A transport delay for each bit of a vector, in which a change cancels the pending changes
// that it overtakes. It works on masks, so a long chain costs little more than one chip.
module ledsink_delay_line #(
    parameter integer WIDTH = 16
) (
    output reg [WIDTH-1:0] out
);
  // Enough for pins that change every 100 ps behind a 100 ns delay.
  localparam integer DEPTH = 4096;

  // Changes lie in a ring, from `oldest` up to `newest`, which is the first free slot.
  time due[0:DEPTH-1];
  reg [WIDTH-1:0] mask[0:DEPTH-1];
  reg level[0:DEPTH-1];
  reg [11:0] oldest, newest;
  time alarm;

  initial {oldest, newest} = 0;

  task start(input first_level);
    out = {WIDTH{first_level}};
  endtask

  // Call 1 ps after `cause`.
  task schedule(input [63:0] cause, input [63:0] delay, input [WIDTH-1:0] bits, input new_level);
    reg [11:0] slot;
    time at;
    begin
      at = cause + delay;
      for (slot = oldest; slot != newest; slot = slot + 1)
        if (due[slot] >= at) mask[slot] = mask[slot] & ~bits;
      due[slot]   = at;
      mask[slot]  = bits;
      level[slot] = new_level;
      newest      = slot + 1;
      `LEDSINK_TRANSPORT(alarm, delay - 1, at)
      if (newest == oldest)
        $fatal(1, "ledsink: %m: %0d output changes are in flight: is a pin oscillating?", DEPTH);
    end
  endtask

  // One assignment for all that is due, so that `out` shows no zero-width steps.
  always @(alarm) begin : deliver
    reg [11:0] slot;
    reg [WIDTH-1:0] next;
    next = out;
    for (slot = oldest; slot != newest; slot = slot + 1)
      if (due[slot] == alarm) next = next & ~mask[slot] | mask[slot] & {WIDTH{level[slot]}};
    out = next;
    while (oldest != newest && due[oldest] <= alarm) oldest = oldest + 1;
  end
endmodule
