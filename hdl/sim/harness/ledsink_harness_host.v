`timescale 1ps / 1ps
// verilator lint_save
// verilator lint_off WIDTH
// verilator lint_off ZERODLY

// ledsink_controller for the benches, on a board that uses up its whole delay allowance.
module ledsink_harness_host #(
    parameter         PART    = "stp16dp05",
    parameter integer CHIPS   = 1,
    parameter integer VDD_MV  = 5000,
    parameter integer CLK_HZ  = 100000000,
    parameter integer SKEW_PS = 0
) (
    input  wire       running,
    output wire [3:0] pins,     // CLK, SDI, LE, OE at the chips
    input  wire       sdo
);
  `include "ledsink_channels.vh"

  localparam integer ONE_WAY_PS = 15000;
  localparam [63:0] PERIOD_PS = (64'd1_000_000_000_000 + CLK_HZ - 1) / CLK_HZ;

  reg clk = 1'b0, rst = 1'b1, in_last = 1'b0, in_valid = 1'b0, detect = 1'b0, fault_ready = 1'b0;
  reg [CHANNELS-1:0] in_data = 0;
  reg [7:0] brightness = 0;
  reg [31:0] lag_ps = ONE_WAY_PS;  // of SDI, LE and OE; a bench moves it by up to SKEW_PS
  reg sdo_back = 1'b0;
  wire [CHANNELS-1:0] fault_data;
  wire in_ready, fault_last, fault_valid, led_clk, led_sdi, led_le, led_oe_n;

  always begin
    wait (running);
    #(PERIOD_PS / 2) clk = 1'b1;
    #(PERIOD_PS - PERIOD_PS / 2) clk = 1'b0;
  end

  reg chip_clk = 1'b0;
  reg [2:0] chip_others = 3'b001;
  wire [2:0] others = {led_sdi, led_le, led_oe_n};
  assign pins = {chip_clk, chip_others};

  always @(led_clk) `LEDSINK_TRANSPORT(chip_clk, ONE_WAY_PS, led_clk)
  always @(others) `LEDSINK_TRANSPORT(chip_others, lag_ps, others)
  always @(sdo or running) if (running) `LEDSINK_TRANSPORT(sdo_back, ONE_WAY_PS, sdo)

  ledsink_controller #(
      .PART          (PART),
      .CHIPS         (CHIPS),
      .VDD_MV        (VDD_MV),
      .CLK_HZ        (CLK_HZ),
      .BOARD_SKEW_PS (SKEW_PS),
      .BOARD_DELAY_PS(2 * ONE_WAY_PS)
  ) controller (
      .clk        (clk),
      .rst        (rst),
      .in_data    (in_data),
      .in_last    (in_last),
      .in_valid   (in_valid),
      .in_ready   (in_ready),
      .brightness (brightness),
      .detect     (detect),
      .fault_data (fault_data),
      .fault_last (fault_last),
      .fault_valid(fault_valid),
      .fault_ready(fault_ready),
      .led_clk    (led_clk),
      .led_sdi    (led_sdi),
      .led_le     (led_le),
      .led_oe_n   (led_oe_n),
      .led_sdo    (sdo_back)
  );
endmodule

// verilator lint_restore
