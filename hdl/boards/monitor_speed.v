`timescale 1ps / 1ps
`default_nettype none

// Only for finding what the monitor costs, and how fast it routes. Registers stand at its inputs,
// so that their paths are timed too; they take five of the cells.
module monitor_speed #(
    parameter         PART   = "stp16dp05",
    parameter integer CHIPS  = 1,
    parameter integer VDD_MV = 3300
) (
    input  wire clk_12mhz,
    input  wire button_n,
    input  wire led_clk,
    input  wire led_sdi,
    input  wire led_le,
    input  wire led_oe_n,
    output wire uart_tx
);
  reg rst_q, clk_q, sdi_q, le_q, oe_n_q;

  always @(posedge clk_12mhz)
    {rst_q, clk_q, sdi_q, le_q, oe_n_q} <= {!button_n, led_clk, led_sdi, led_le, led_oe_n};

  ledsink_monitor #(
      .PART  (PART),
      .CHIPS (CHIPS),
      .VDD_MV(VDD_MV),
      .CLK_HZ(50000000)
  ) monitor (
      .clk     (clk_12mhz),
      .rst     (rst_q),
      .led_clk (clk_q),
      .led_sdi (sdi_q),
      .led_le  (le_q),
      .led_oe_n(oe_n_q),
      .led_rows(1'b0),
      .error   (uart_tx),
      .broken  ()
  );
endmodule

`resetall
