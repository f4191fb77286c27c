`timescale 1ns / 1ps

// examples/hub75.v alone for a million cycles, with nothing watching its pins.
module bench_hub75;
  parameter integer RANDOM = 0;

  reg clk = 0, rst = 1, write = 0;
  reg [9:0] address = 0;
  reg [11:0] colour = 0;
  integer pixel;

  hub75 dut (.clk(clk), .rst(rst), .write(write), .address(address), .colour(colour));

  always #10 clk = !clk;

  initial if (RANDOM != 0) forever @(posedge clk) {write, address, colour} <= $urandom;

  initial begin
    for (pixel = 0; pixel < 1024; pixel = pixel + 1) dut.image[pixel] = 0;
    #320 rst = 0;
    #19_999_680 $finish;
  end
endmodule
