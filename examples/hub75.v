`timescale 1ns / 1ps
`default_nettype none

// Stands for your controller: scans a 32 x 32 HUB75 panel, with four bit planes for each colour.
// For each row and plane it shifts, latches, moves the row lines, and only then lights the LEDs.
module hub75 #(
    parameter integer GHOST = 0,  // 1 plants a bug: the next row is chosen while this one is lit
    parameter integer RACE  = 0   // 1 plants a bug: a pixel that is written moves SDI as CLK rises
) (
    input  wire        clk,
    input  wire        rst,
    input  wire        write,
    input  wire [ 9:0] address,  // {y, x}
    input  wire [11:0] colour,   // {blue, green, red}
    output reg         hub_clk,
    output reg  [ 5:0] hub_rgb,  // {B2, G2, R2, B1, G1, R1}
    output reg         hub_lat,
    output reg         hub_oe_n,
    output reg  [ 3:0] hub_row
);
  localparam [7:0] UNIT = 8;  // cycles of light for the lowest plane
  localparam [1:0] SHIFT = 0, LATCH = 1, LIGHT = 2;

  reg [11:0] image[0:1023];
  reg [1:0] state, plane;
  reg [3:0] row;
  reg [7:0] count;

  wire [4:0] x = count[6:2];  // four cycles a bit; the first bit sent is the leftmost LED's
  wire [11:0] upper = image[{1'b0, row, x}], lower = image[{1'b1, row, x}];
  wire [7:0] last_count = state == SHIFT ? 8'd127 : state == LATCH ? 8'd3 : (UNIT << plane) - 8'd1;

  function [2:0] plane_of(input [11:0] pixel);
    plane_of = {pixel[{2'd2, plane}], pixel[{2'd1, plane}], pixel[{2'd0, plane}]};
  endfunction

  always @(posedge clk) begin
    if (write) image[address] <= colour;

    // Once for each bit, while CLK is low, for the image may change at any time.
    if (state == SHIFT && (count[1:0] == 2'd0 || RACE != 0))
      hub_rgb <= {plane_of(lower), plane_of(upper)};
    hub_clk  <= state == SHIFT && count[1];
    hub_lat  <= state == LATCH && count[1:0] == 2'd1;
    hub_oe_n <= state != LIGHT;
    if (state == LATCH) hub_row <= row;
    if (GHOST != 0 && state == LIGHT && plane == 2'd3 && count == 8'd48) hub_row <= row + 4'd1;

    count <= count + 8'd1;
    if (count == last_count) begin
      count <= 0;
      state <= state == LIGHT ? SHIFT : state + 2'd1;
      if (state == LIGHT) {row, plane} <= {row, plane} + 6'd1;
    end
    if (rst) begin
      {state, plane, row, count} <= 0;
      {hub_clk, hub_rgb, hub_lat, hub_row} <= 0;
      hub_oe_n <= 1'b1;
    end
  end
endmodule

`resetall
