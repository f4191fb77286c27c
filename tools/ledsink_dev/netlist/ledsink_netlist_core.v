`timescale 1ps / 1ps
`default_nettype none
`define LEDSINK_CORE ledsink_netlist_core
`define LEDSINK_CORE_RTL core.rtl

// Takes the core's place in ledsink_model, so that the benches can run on a netlist of it.
// The netlist decides every output. The RTL runs beside it only to say which bits are unknown.
module ledsink_netlist_core #(
    parameter integer CHIPS         = 1,
    parameter integer DETECTION     = 1,
    parameter integer HOLDING_EDGE  = 1,
    parameter integer AUTO_SHUTDOWN = 0,
    parameter integer CHANNELS      = 16,
    parameter integer SPECIAL_MODE  = 0,
    parameter integer SECOND_LATCH  = 0,
    parameter integer WIDTH         = CHANNELS * CHIPS
) (
    input  wire             reset, clk, sdi, le, oe_n, overtemp,
    input  wire [WIDTH-1:0] led_fault,
    output wire             sdo,
    output wire [WIDTH-1:0] out_n,
    output wire             detecting,
    output wire [CHIPS-1:0] shutdown,
    output wire [WIDTH-1:0] configuration
);
  wire [2*WIDTH+CHIPS+1:0] r, n;

  ledsink_core_with_gain #(
      .CHIPS(CHIPS), .DETECTION(DETECTION), .HOLDING_EDGE(HOLDING_EDGE),
      .AUTO_SHUTDOWN(AUTO_SHUTDOWN), .CHANNELS(CHANNELS), .SPECIAL_MODE(SPECIAL_MODE),
      .SECOND_LATCH(SECOND_LATCH)
  ) rtl (
      .reset(reset), .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .overtemp(overtemp),
      .led_fault(led_fault), .sdo(r[0]), .detecting(r[1]), .out_n(r[2+:WIDTH]),
      .configuration(r[2+WIDTH+:WIDTH]), .shutdown(r[2+2*WIDTH+:CHIPS])
  );

  ledsink_netlist netlist (
      .reset(reset), .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .overtemp(overtemp),
      .led_fault(led_fault), .sdo(n[0]), .detecting(n[1]), .out_n(n[2+:WIDTH]),
      .configuration(n[2+WIDTH+:WIDTH]), .shutdown(n[2+2*WIDTH+:CHIPS])
  );

  assign {shutdown, configuration, out_n, detecting, sdo} = n ^ (r ^ r);
endmodule

`resetall
