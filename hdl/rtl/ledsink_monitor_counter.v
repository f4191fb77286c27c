`timescale 1ps / 1ps
`default_nettype none

// Counts up to TOP, and stays there. It has only the registers that TOP needs: none for 0.
module ledsink_monitor_counter #(
    parameter [63:0] TOP        = 1,
    parameter [63:0] FROM_RESET = TOP  // as a stopwatch, it then reads "long ago"
) (
    input  wire        clk,
    input  wire        rst,
    input  wire        clear,
    input  wire        step,
    output wire [63:0] count
);
  localparam integer BITS = TOP > 0 ? $clog2(TOP + 1) : 1;

  reg [BITS-1:0] count_q;
  assign count = TOP > 0 ? {{64 - BITS{1'b0}}, count_q} : 64'd0;

  // On the way up, TOP is the first count that has all of TOP's ones.
  wire at_top = &(count_q | ~TOP[BITS-1:0]);

  always @(posedge clk)
    if (rst) count_q <= FROM_RESET[BITS-1:0];
    else if (clear) count_q <= 0;
    else count_q <= count_q + {{BITS - 1{1'b0}}, step && !at_top};
endmodule

`resetall
