`timescale 1ns / 1ps

// Sends a picture, and dims it by a level from a register bus. With BUG, a new level counts at
// once, so a write to the one right address can cut a pulse of OE short.
module bench_fader #(
    parameter integer BUG = 0
) (
    input  wire        clk,
    input  wire        rst,
    input  wire [19:0] address,
    input  wire [ 3:0] data,
    input  wire [15:0] picture,
    output reg         sck,
    output reg         mosi,
    output reg         lat,
    output reg         blank
);
  reg [1:0] phase;
  reg [4:0] slot;
  reg [6:0] ramp;
  reg [3:0] written, level;
  reg has_frame;

  always @(posedge clk) begin
    phase <= phase + 1;
    if (phase == 3) slot <= slot == 16 ? 0 : slot + 1;
    if (phase == 0) mosi <= picture[slot[3:0]];
    sck <= slot < 16 && phase >= 2;
    lat <= slot == 16 && phase == 1;
    if (lat) has_frame <= 1;

    if (address == 20'h80004) written <= data;
    if (BUG != 0 || ramp == 127) level <= written;
    ramp  <= has_frame ? ramp + 1 : 0;
    blank <= ramp[6:3] >= level;
    if (rst) {phase, slot, ramp, written, level, has_frame, sck, mosi, lat, blank} <= 1;
  end
endmodule
