`timescale 1ns / 1ps

// An iCEBreaker with the bring-up design, a chain on its PMOD, and a terminal on its UART.
// The test defines PART, CHIPS, FAULTS, SDO, LE, BIT_NS, LINES and DESIGN_PARAMETERS.
module tb;
  reg clk = 0, button_n = 1;
  always #41.667 clk = !clk;

  wire tx, red_n, green_n, sck, sdi, le, oe_n, sdo;
  wire [`CHANNELS*`CHIPS-1:0] out_n;
  wire [31:0] errors;

  icebreaker_bringup `DESIGN_PARAMETERS fpga (
      .clk_12mhz(clk), .button_n(button_n), .uart_tx(tx), .red_n(red_n), .green_n(green_n),
      .led_clk(sck), .led_sdi(sdi), .led_le(le), .led_oe_n(oe_n), .led_sdo(`SDO));

  // Probing sends frames longer than the chain, by design.
  ledsink_model #(.PART(`PART), .CHIPS(`CHIPS), .VDD_MV(3300), .CORNER("max"), .WAIVE("frame-length"))
      leds (.clk(sck), .sdi(sdi), .le(`LE), .oe_n(oe_n), .sdo(sdo), .out_n(out_n),
            .led_fault(`FAULTS), .errors(errors));

  // From configuration, before any clock, to the end of the reset's 64 cycles, the pins are idle.
  initial repeat (5300) #1 if ({sck, sdi, le, oe_n} !== 4'b0001) $fatal(1, "the pins are not idle");

  // Counts the LEDs that have lit alone, in order.
  integer walked = 0;
  always @(out_n) if (~out_n === 1'b1 << walked && walked < `CHANNELS * `CHIPS) walked = walked + 1;

  reg [8*80-1:0] line = 0;
  reg [7:0] letter;
  integer lines = 0;
  always @(negedge tx) if ($time > 0) begin
    #(`BIT_NS / 2.0);
    repeat (8) #(`BIT_NS) letter = {tx, letter[7:1]};
    #(`BIT_NS) if (tx !== 1) $fatal(1, "no stop bit");
    if (letter != 10) line = {line, letter};
    else begin
      if (line[7:0] != 13) $fatal(1, "no carriage return");
      $display("> %0s", line >> 8);
      line  = 0;
      lines = lines + 1;
      if (lines == 3) button_n = 0;
      if (lines == `LINES) begin
        #(`BIT_NS * 2) $display("walked %0d red %b green %b errors %0d", walked, !red_n, !green_n, errors);
        $finish;
      end
    end
  end

  initial #200_000_000 $fatal(1, "timed out");
endmodule
