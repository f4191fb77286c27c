`timescale 1ns / 1ps

// The chaser against ledsink_model, with no Python. chaser_verilog.sh runs it.
module chaser_tb;
  parameter integer WRONG_PHASE = 0;
  parameter integer DUMP = 0;

  reg clk, rst;
  wire sck, mosi, lat, blank, unused_miso;
  wire [31:0] out_n, errors;

  initial begin
    clk = 0;
    forever #10 clk = !clk;
  end

  chaser #(
      .WRONG_PHASE(WRONG_PHASE)
  ) dut (
      .clk(clk), .rst(rst), .led_sck(sck), .led_mosi(mosi), .led_lat(lat), .led_blank(blank)
  );

  ledsink_model #(
      .PART("stp16dp05"), .CHIPS(2), .VDD_MV(3300), .CORNER("max"), .STOP_ON_ERROR(1), .STRICT(1)
  ) leds (
      .clk(sck), .sdi(mosi), .le(lat), .oe_n(blank), .sdo(unused_miso), .out_n(out_n),
      .led_fault(32'd0), .brownout(1'b0), .overtemp(1'b0), .errors(errors)
  );

  initial
    if (DUMP != 0) begin
      $dumpfile("build/chaser.vcd");
      $dumpvars(1, sck, mosi, lat, blank);
    end

  integer light;
  initial begin
    rst = 1;
    #100 rst = 0;
    for (light = 0; light < 32; light = light + 1) begin
      @(posedge lat) #200;
      if (out_n !== ~(32'd1 << light)) $fatal(1, "light %0d: out_n is %h", light, out_n);
    end
    leds.summary;
    if (errors != 0) $fatal(1, "%0d errors", errors);
    $display("PASS: the light reached all 32 LEDs");
    $finish;
  end
endmodule
