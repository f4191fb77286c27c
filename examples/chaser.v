`timescale 1ns / 1ps
`default_nettype none

// Stands for your controller: walks one light along two chips. LED_SCK is a quarter of `clk`.
module chaser #(
    parameter integer WRONG_PHASE = 0  // 1 plants a bug: MOSI changes as SCK rises
) (
    input  wire clk,
    input  wire rst,
    output reg  led_sck,
    output reg  led_mosi,
    output reg  led_lat,
    output reg  led_blank
);
  reg [1:0] phase;
  reg [5:0] slot;  // 0 to 31 shift a bit, 32 latches
  reg [4:0] light;

  always @(posedge clk) begin
    phase <= phase + 1;
    if (phase == (WRONG_PHASE != 0 ? 2 : 0)) led_mosi <= slot == 31 - light;
    led_sck <= slot < 32 && phase >= 2;
    led_lat <= slot == 32 && phase >= 1;
    if (phase == 3) slot <= slot + 1;
    if (phase == 3 && slot == 32) begin
      slot      <= 0;
      light     <= light + 1;
      led_blank <= 1'b0;  // not before now: the latch powers up unknown
    end
    if (rst) {phase, slot, light, led_sck, led_mosi, led_lat, led_blank} <= 17'd1;
  end
endmodule

`resetall
