`timescale 1ps / 1ps
`default_nettype none
// ledsink_four_state_core writes unknowns into three registers.
// verilator lint_save
// verilator lint_off MULTIDRIVEN

// The logic of a chain of LED sink drivers: shift, latch, enable and fault detection.
// Synthesizable, so it knows neither time nor unknowns; ledsink_model adds both.
module ledsink_core #(
    parameter integer CHIPS         = 1,
    parameter integer DETECTION     = 1,  // 0: the keys are ignored
    parameter integer HOLDING_EDGE  = 1,  // 0: the first edge after a window shifts
    parameter integer AUTO_SHUTDOWN = 0,  // 1: a chip that latches all zeros shuts down
    parameter integer CHANNELS      = 16  // of one chip
) (
    input  wire                      reset,      // asynchronous; needed once at power-up
    input  wire                      clk,
    input  wire                      sdi,
    input  wire                      le,
    input  wire                      oe_n,
    input  wire                      overtemp,
    input  wire [CHANNELS*CHIPS-1:0] led_fault,  // 1 = open or short
    output wire                      sdo,
    output wire [CHANNELS*CHIPS-1:0] out_n,      // 0 = sinking; bit 0 is OUT0 of the chip at SDI
    output wire                      detecting,
    output wire [         CHIPS-1:0] shutdown
);
  localparam integer WIDTH = CHANNELS * CHIPS;

  // Five samples of a pin, the oldest on the left.
  localparam [4:0] KEY_OE = 5'b10111;
  localparam [4:0] ENTRY_LE = 5'b00010;
  localparam [4:0] EXIT_LE = 5'b00000;
  // Every key starts with LE low, so none can match until five real edges have come.
  localparam [3:0] NO_LE_SAMPLES = 4'b1111;

  generate
    if (CHIPS < 1) begin : gen_bad_parameter
      ledsink_core_CHIPS_must_be_at_least_1 stop ();
    end
  endgenerate

  // Keys and windows
  reg  [3:0] oe_samples_q;
  reg  [3:0] le_samples_q;
  reg        detecting_q;

  wire       key_oe = DETECTION != 0 && {oe_samples_q, oe_n} == KEY_OE;
  wire       entry_key = key_oe && {le_samples_q, le} == ENTRY_LE;
  wire       exit_key = key_oe && {le_samples_q, le} == EXIT_LE;
  wire       load = detecting_q && !oe_n && !oe_samples_q[0];
  wire       hold = HOLDING_EDGE != 0 && detecting_q && oe_n && oe_samples_q[1:0] == 2'b00;
  wire       detecting_d = entry_key || detecting_q && !exit_key;
  wire [8:0] keys_d = {oe_samples_q[2:0], oe_n, le_samples_q[2:0], le, detecting_d};

  always @(posedge clk or posedge reset) begin
    if (reset) {oe_samples_q, le_samples_q, detecting_q} <= {4'b0000, NO_LE_SAMPLES, 1'b0};
    else {oe_samples_q, le_samples_q, detecting_q} <= keys_d;
  end

  assign detecting = detecting_q;

  // Shift register. A channel reads good only if it carries current and has no fault.
  reg [WIDTH-1:0] shift_q;

  always @(posedge clk or posedge reset) begin
    if (reset) shift_q <= 0;
    else if (load) shift_q <= ~(out_n | led_fault);
    else if (!hold) shift_q <= {shift_q[WIDTH-2:0], sdi};
  end

  assign sdo = shift_q[WIDTH-1];

  // Transparent latch, built from flip-flops because FPGA routers refuse a real one as a loop.
  // Selecting on LE alone would show the stale held_q until it is clocked. The two toggles
  // keep the bypass open until the edge that loads held_q has gone through a flip-flop too.
  wire             gate = le && !reset;
  reg              opened_q;
  reg              closed_q;
  reg  [WIDTH-1:0] held_q;

  always @(posedge gate or posedge reset) begin
    if (reset) opened_q <= 1'b0;
    else opened_q <= !closed_q;
  end

  always @(negedge gate or posedge reset) begin
    if (reset) begin
      held_q   <= 0;
      closed_q <= 1'b0;
    end else begin
      held_q   <= shift_q;
      closed_q <= opened_q;
    end
  end

  wire             transparent = gate || opened_q != closed_q;
  wire [WIDTH-1:0] latch = transparent ? shift_q : held_q;

  // Outputs. A chip in shutdown has latched all zeros, so it is dark without a gate of its own.
  wire             enabled = !oe_n && !overtemp && !reset;
  assign out_n = ~(enabled ? latch : {WIDTH{1'b0}});

  genvar chip;
  generate
    if (AUTO_SHUTDOWN != 0) begin : gen_shutdown
      for (chip = 0; chip < CHIPS; chip = chip + 1) begin : gen_chip
        assign shutdown[chip] = latch[CHANNELS*chip+:CHANNELS] == 0;
      end
    end else begin : gen_no_shutdown
      assign shutdown = 0;
    end
  endgenerate
endmodule

// verilator lint_restore
`resetall
