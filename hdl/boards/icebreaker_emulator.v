`timescale 1ps / 1ps
`default_nettype none

// The core on PMOD 1A, standing in for a chain of chips. The button breaks the LED on OUT5.
module icebreaker_emulator #(
    parameter         PART  = "stp16dp05",
    parameter integer CHIPS = 1
) (
    input  wire       clk_12mhz,
    input  wire       button_n,
    output wire       red_n,      // some channel is on
    output wire       green_n,    // in detection mode
    input  wire       led_clk,
    input  wire       led_sdi,
    input  wire       led_le,
    input  wire       led_oe_n,
    output wire       led_sdo,
    output wire [2:0] led_out_n   // OUT0 to OUT2 of the first chip, as logic levels
);
  localparam integer VDD_MV = 3300;  // the part table needs one; the core has no timing
  `include "ledsink_parts.vh"

  wire rst, detecting;
  wire [CHANNELS*CHIPS-1:0] out_n;
  power_on_reset power_on (.clk(clk_12mhz), .rst(rst));

  ledsink_core #(
      .CHIPS       (CHIPS),
      .DETECTION   (HAS_DETECTION),
      .HOLDING_EDGE(HAS_HOLDING_EDGE),
      .CHANNELS    (CHANNELS),
      .SPECIAL_MODE(HAS_SPECIAL_MODE),
      .SECOND_LATCH(HAS_SECOND_LATCH)
  ) chain (
      .reset    (rst),
      .clk      (led_clk),
      .sdi      (led_sdi),
      .le       (led_le),
      .oe_n     (led_oe_n),
      .overtemp (1'b0),
      .led_fault({{CHANNELS * CHIPS - 6{1'b0}}, !button_n, 5'd0}),
      .sdo      (led_sdo),
      .out_n    (out_n),
      .detecting(detecting),
      .shutdown ()
  );

  assign led_out_n = out_n[2:0];
  assign red_n     = &out_n;
  assign green_n   = !detecting;
endmodule

`resetall
