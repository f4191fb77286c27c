`timescale 1ns / 1ps

// Sends a bit in each cycle, with its own clock forwarded as CLK. It pauses on an escape word.
// With BUG, a pause at the first bit does not stop CLK, so that frame is too long.
module bench_streamer #(
    parameter integer BUG = 0
) (
    input  wire        clk,
    input  wire        rst,
    input  wire [31:0] word,
    output wire        sck,
    output reg         mosi,
    output reg         lat,
    output reg         blank
);
  reg [4:0] sent;
  reg sending;
  wire pauses = word == 32'hDEAD_BEEF;

  assign sck = sending && !clk;

  always @(posedge clk) begin
    if (!pauses || sent >= 16) sent <= sent == 18 ? 0 : sent + 1;
    sending <= sent < 16 && (!pauses || BUG != 0 && sent == 0);
    mosi    <= word[sent];
    lat     <= sent == 17;
    if (lat) blank <= 0;
    if (rst) {sent, sending, mosi, lat, blank} <= 1;
  end
endmodule
