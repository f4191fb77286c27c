`timescale 1ps / 1ps
`default_nettype none

// High for some cycles after the FPGA is configured, which clears every flip-flop.
module power_on_reset (
    input  wire clk,
    output wire rst
);
  reg [6:0] age_q = 0;
  always @(posedge clk) if (rst) age_q <= age_q + 1'b1;
  assign rst = !age_q[6];
endmodule

`resetall
