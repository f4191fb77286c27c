`timescale 1ps / 1ps
`default_nettype none

// Only for finding how fast the controller routes: it has more ports than the FPGA has pins.
// Registers stand at each of them, so that their paths are timed too.
module controller_speed #(
    parameter         PART          = "stp16dp05",
    parameter integer CHIPS         = 1,
    parameter integer VDD_MV        = 3300,
    parameter integer BOARD_SKEW_PS = 1000          // `make fpga` holds the routed pins to it
) (
    input  wire clk_12mhz,
    input  wire button_n,
    output wire uart_tx,
    output wire led_clk,
    output wire led_sdi,
    output wire led_le,
    output wire led_oe_n,
    input  wire led_sdo
);
  `include "ledsink_channels.vh"

  localparam integer CLK_HZ = 50000000;
  localparam integer CYCLE_PS = 1000000000 / (CLK_HZ / 1000);

  wire next_clk, next_sdi, next_le, next_oe_n;
  reg  [28:0] inputs_q;
  reg  [18:16-CHANNELS] outputs_q;
  wire [18:16-CHANNELS] outputs;

  always @(posedge clk_12mhz) begin
    inputs_q  <= {inputs_q[27:0], button_n};
    outputs_q <= outputs;
  end
  assign uart_tx = ^outputs_q;

  ledsink_controller #(
      .PART          (PART),
      .CHIPS         (CHIPS),
      .VDD_MV        (VDD_MV),
      .CLK_HZ        (CLK_HZ),
      .BOARD_SKEW_PS (BOARD_SKEW_PS),
      .BOARD_DELAY_PS(30000 + CYCLE_PS)
  ) host (
      .clk        (clk_12mhz),
      .rst        (inputs_q[28]),
      .in_data    (inputs_q[15-:CHANNELS]),
      .in_last    (inputs_q[16]),
      .in_valid   (inputs_q[17]),
      .in_ready   (outputs[16]),
      .brightness (inputs_q[27:20]),
      .detect     (inputs_q[18]),
      .fault_data (outputs[15-:CHANNELS]),
      .fault_last (outputs[17]),
      .fault_valid(outputs[18]),
      .fault_ready(inputs_q[19]),
      .led_clk    (next_clk),
      .led_sdi    (next_sdi),
      .led_le     (next_le),
      .led_oe_n   (next_oe_n),
      .led_sdo    (led_sdo)
  );

  ice40_led_pins pins (
      .clk      (clk_12mhz),
      .next_clk (next_clk),
      .next_sdi (next_sdi),
      .next_le  (next_le),
      .next_oe_n(next_oe_n),
      .led_clk  (led_clk),
      .led_sdi  (led_sdi),
      .led_le   (led_le),
      .led_oe_n (led_oe_n)
  );
endmodule

`resetall
