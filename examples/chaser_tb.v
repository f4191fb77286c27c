`timescale 1ns / 1ps

// The chaser against ledsink_model, with no Python. chaser_verilog.sh runs it.
module chaser_tb;
  parameter integer WRONG_PHASE = 0;

  reg clk = 0, rst = 1;
  wire sck, mosi, lat, blank;
  wire [31:0] out_n;
  always #10 clk = !clk;

  chaser #(
      .WRONG_PHASE(WRONG_PHASE)
  ) dut (
      .clk(clk), .rst(rst), .led_sck(sck), .led_mosi(mosi), .led_lat(lat), .led_blank(blank)
  );

  ledsink_model #(
      .PART("stp16dp05"), .CHIPS(2), .VDD_MV(3300), .CORNER("max"), .STOP_ON_ERROR(1)
  ) leds (
      .clk(sck), .sdi(mosi), .le(lat), .oe_n(blank), .out_n(out_n)
  );

  integer light;
  initial begin
    #100 rst = 0;
    for (light = 0; light < 32; light = light + 1) begin
      @(posedge lat) #200;
      if (out_n !== ~(32'd1 << light)) $fatal(1, "light %0d: out_n is %h", light, out_n);
    end
    $display("PASS: the light reached all 32 LEDs");
    $finish;
  end
endmodule
