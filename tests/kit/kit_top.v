`timescale 1ns / 1ps

// Stands for a user's design in the kit's tests, which drive its registers.
module kit_top;
  reg led_SCK = 1'bx, led_mosi = 1'bx, led_latch = 1'bx, led_oe_n = 1'bx, led_miso = 1'bx;
  reg odd_sck = 0, odd_sdi = 0, odd_le = 0, odd_en_n = 1;
  reg clk = 0, sck = 0;
  reg [7:4] gpio = 4'bxxxx;
  reg [1:0] row_addr = 0, idle_row = 0;
  reg [0:1] back = 2'b11;

  // LE follows `early` some delta cycles late, as behind a design's logic.
  reg early = 0, early_q = 0, late_le = 0;
  always @(early) early_q <= early;
  always @(early_q) late_le <= early_q;
  reg quit = 0;
  always @(posedge quit) $finish;

  // A Verilog chain, with the shifter as its host.
  wire c, d, l, o, q;
  wire [31:0] out_n, errors;
  reg [31:0] led_fault = 0;
  parameter PART = "stp16dp05";
  ledsink_shifter #(.CHIPS(2)) host (.clk(c), .sdi(d), .le(l), .oe_n(o), .sdo(q));
  ledsink_model #(.PART(PART), .CHIPS(2), .VDD_MV(3300), .CORNER("max")) leds (
      .clk(c), .sdi(d), .le(l), .oe_n(o), .sdo(q), .out_n(out_n), .led_fault(led_fault),
      .errors(errors));
endmodule
