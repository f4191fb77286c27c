`default_nettype none

// Do a one-chip core and its mutant show the same outputs, from reset on? The inputs are free but
// for the races that core_properties also rules out.
module core_miter #(
    parameter integer CHANNELS     = 16,
    parameter integer SECOND_LATCH = 0
) (
    input wire free_reset, free_clk, sdi, free_le, free_oe_n, overtemp,
    input wire [CHANNELS-1:0] led_fault
);
  reg started = 1'b0, was_reset = 1'b1, was_clk = 1'b0, was_le = 1'b0, was_oe_n = 1'b0;

  wire reset = free_reset || !started;
  wire releasing = was_reset && !reset;
  wire clk = releasing ? was_clk : free_clk;
  wire le = releasing ? was_le : free_le || was_le && clk && !was_clk;
  wire oe_n = SECOND_LATCH == 0 ? free_oe_n :
      releasing ? was_oe_n : free_oe_n || was_oe_n && clk && !was_clk;

  always @($global_clock)
    {started, was_reset, was_clk, was_le, was_oe_n} <= {1'b1, reset, clk, le, oe_n};

  wire [2*CHANNELS+2:0] a, b;
  original original (
      .reset(reset), .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .overtemp(overtemp),
      .led_fault(led_fault), .sdo(a[0]), .detecting(a[1]), .shutdown(a[2]),
      .out_n(a[3+:CHANNELS]), .configuration(a[3+CHANNELS+:CHANNELS])
  );
  mutant mutant (
      .reset(reset), .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .overtemp(overtemp),
      .led_fault(led_fault), .sdo(b[0]), .detecting(b[1]), .shutdown(b[2]),
      .out_n(b[3+:CHANNELS]), .configuration(b[3+CHANNELS+:CHANNELS])
  );

  always @* assert (a == b);  // verilog_lint: waive always-comb
endmodule

`resetall
