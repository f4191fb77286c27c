`timescale 1ps / 1ps

// Turns pin changes into instants. Pins may change in any order within an instant, and more than
// once, so an instant is announced 1 ps later, with the last levels seen in it. The next instant
// may be under way by then; hence one set of levels for even times and one for odd.
module ledsink_settler #(
    parameter integer PINS = 6
) (
    input  wire [PINS-1:0] live,
    output reg  [    63:0] now,  // the latest settled instant
    output reg  [PINS-1:0] even_levels,
    output reg  [PINS-1:0] odd_levels
);
  time seen_at[0:0];  // Icarus reads and writes a memory word far more quickly than a register

  always begin
`ifdef __ICARUS__  // which gives $realtime far more quickly; it is exact for the first half hour
    seen_at[0] = $realtime;
    if (seen_at[0][63:51] != 0) seen_at[0] = $time;
`else
    seen_at[0] = $time;
`endif
    if (seen_at[0][0]) odd_levels = live;
    else even_levels = live;
    `LEDSINK_TRANSPORT(now, 1, seen_at[0])
    @(live);
  end
endmodule
