`timescale 1ps / 1ps
`default_nettype none
// ledsink_four_state_core writes into registers. This one file is all that a project needs.
// verilator lint_save
// verilator lint_off MULTIDRIVEN
// verilator lint_off DECLFILENAME

// The logic of a chain of LED sink drivers: shift, latch, enable and fault detection.
// Synthesizable, so it knows neither time nor unknowns; ledsink_model adds both.
module ledsink_core #(
    parameter integer CHIPS         = 1,
    parameter integer DETECTION     = 1,   // 0: the keys are ignored
    parameter integer HOLDING_EDGE  = 1,   // 0: the first edge after a window shifts
    parameter integer AUTO_SHUTDOWN = 0,   // 1: a chip that latches all zeros shuts down
    parameter integer CHANNELS      = 16,  // of one chip
    parameter integer SPECIAL_MODE  = 0,   // 1: TI's key and window, with no holding edge
    parameter integer SECOND_LATCH  = 0    // 1: the outputs show what was latched when OE fell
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
    output wire                      detecting,  // in detection mode, or Special Mode
    output wire [         CHIPS-1:0] shutdown
);
  // verilator lint_off UNUSEDSIGNAL
  wire [CHANNELS*CHIPS-1:0] configuration;  // for benches and wave viewers
  // verilator lint_on UNUSEDSIGNAL

  ledsink_core_with_gain #(
      .CHIPS(CHIPS), .DETECTION(DETECTION), .HOLDING_EDGE(HOLDING_EDGE),
      .AUTO_SHUTDOWN(AUTO_SHUTDOWN), .CHANNELS(CHANNELS), .SPECIAL_MODE(SPECIAL_MODE),
      .SECOND_LATCH(SECOND_LATCH)
  ) chips (
      .reset(reset), .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .overtemp(overtemp),
      .led_fault(led_fault), .sdo(sdo), .out_n(out_n), .detecting(detecting), .shutdown(shutdown),
      .configuration(configuration)
  );
endmodule

// ledsink_core, with the configuration latch as one more port.
module ledsink_core_with_gain #(
    parameter integer CHIPS         = 1,
    parameter integer DETECTION     = 1,
    parameter integer HOLDING_EDGE  = 1,
    parameter integer AUTO_SHUTDOWN = 0,
    parameter integer CHANNELS      = 16,
    parameter integer SPECIAL_MODE  = 0,
    parameter integer SECOND_LATCH  = 0
) (
    input  wire                      reset,
    input  wire                      clk,
    input  wire                      sdi,
    input  wire                      le,
    input  wire                      oe_n,
    input  wire                      overtemp,
    input  wire [CHANNELS*CHIPS-1:0] led_fault,
    output wire                      sdo,
    output wire [CHANNELS*CHIPS-1:0] out_n,
    output wire                      detecting,
    output wire [         CHIPS-1:0] shutdown,
    output wire [CHANNELS*CHIPS-1:0] configuration  // all ones without SPECIAL_MODE
);
  localparam integer WIDTH = CHANNELS * CHIPS;
  localparam [0:0] SPECIAL = DETECTION != 0 && SPECIAL_MODE != 0;
  localparam [0:0] SECOND = SECOND_LATCH != 0;

  // Five samples of a pin, the oldest on the left.
  localparam [4:0] KEY_OE = 5'b10111;
  localparam [4:0] ENTRY_LE = 5'b00010;
  localparam [4:0] EXIT_LE = 5'b00000;
  // Every ST key starts with LE low and TI's with OE high, so none can match before real edges.
  localparam [3:0] NO_LE_SAMPLES = 4'b1111;
  localparam [2:0] SWITCH_OE = 3'b101;

  generate
    if (CHIPS < 1) begin : gen_bad_parameter
      ledsink_core_CHIPS_must_be_at_least_1 stop ();
    end else if (CHANNELS != 8 && CHANNELS != 16) begin : gen_bad_channels
      ledsink_core_CHANNELS_must_be_8_or_16 stop ();
    end
  endgenerate

  // Keys and windows
  reg  [3:0] oe_samples_q;
  reg  [3:0] le_samples_q;
  reg        detecting_q;
  reg  [1:0] switch_q;  // Special Mode: the last edge was a key's {fourth, third}
  reg  [1:0] low_edges_q;  // in detection mode, OE was low at the last {two edges, edge}

  wire       switch_starts = SPECIAL ? {oe_samples_q[1:0], oe_n} == SWITCH_OE : 1'b0;
  wire       switch_ends = switch_q[1] && !switch_starts;
  wire       key_oe = DETECTION != 0 && {oe_samples_q, oe_n} == KEY_OE;
  wire       entry_key =
      SPECIAL ? switch_ends && le_samples_q[0] : key_oe && {le_samples_q, le} == ENTRY_LE;
  wire       exit_key =
      SPECIAL ? switch_ends && !le_samples_q[0] : key_oe && {le_samples_q, le} == EXIT_LE;
  wire       low_edge = detecting_q && !oe_n;
  wire       load = low_edge && (SPECIAL ? low_edges_q[1] : !oe_samples_q[0]);
  wire       hold =
      HOLDING_EDGE != 0 && !SPECIAL && detecting_q && oe_n && oe_samples_q[1:0] == 2'b00;
  wire       detecting_d = entry_key || detecting_q && !exit_key;
  wire [8:0] keys_d = {oe_samples_q[2:0], oe_n, le_samples_q[2:0], le, detecting_d};

  always @(posedge clk or posedge reset) begin
    if (reset) {oe_samples_q, le_samples_q, detecting_q} <= {4'b0000, NO_LE_SAMPLES, 1'b0};
    else {oe_samples_q, le_samples_q, detecting_q} <= keys_d;
  end

  assign detecting = detecting_q;

  // Special Mode steers LE to the {configuration, output} latch, and to neither while switching.
  // A latch that is open at a key's third edge must take that edge's data, so it closes only as
  // CLK falls. The gates come straight from flip-flops: they are clocks and must not glitch.
  wire       special_clk = SPECIAL ? clk : 1'b0;  // other parts spend no time on this logic
  reg  [1:0] steering_q;
  reg        cut_off_q;

  always @(posedge special_clk or posedge reset) begin
    if (reset) {switch_q, low_edges_q, steering_q} <= {2'b00, 2'b00, 2'b01};
    else begin
      switch_q    <= {switch_q[0], switch_starts};
      low_edges_q <= low_edge ? {low_edges_q[0], 1'b1} : 2'b00;
      if (switch_q[0] || switch_starts && !le) steering_q <= 2'b00;
      else if (switch_ends) steering_q <= {detecting_d, !detecting_d};
    end
  end

  always @(negedge special_clk or posedge reset) begin
    if (reset) cut_off_q <= 1'b0;
    else cut_off_q <= switch_q[0];
  end

  wire [1:0] gates = !SPECIAL ? {1'b0, le} : le && !cut_off_q ? steering_q : 2'b00;

  // Shift register. A channel reads good only if it carries current and has no fault.
  // Special Mode loads with the latch closed, so it need not wait for the path through an open one.
  reg  [WIDTH-1:0] shift_q;
  wire [WIDTH-1:0] closed_latch;
  wire [WIDTH-1:0] dark = !SPECIAL ? out_n : overtemp ? {WIDTH{1'b1}} : ~closed_latch;

  always @(posedge clk or posedge reset) begin
    if (reset) shift_q <= 0;
    else if (load) shift_q <= ~(dark | led_fault);
    else if (!hold) shift_q <= {shift_q[WIDTH-2:0], sdi};
  end

  assign sdo = shift_q[WIDTH-1];

  wire [WIDTH-1:0] latch, gain_bits, unused_held;

  ledsink_latch #(.WIDTH(WIDTH), .RESET_LEVEL(1'b0)) output_latch (
      .reset(reset), .enable(gates[0]), .data(shift_q), .value(latch), .held(closed_latch)
  );

  ledsink_latch #(.WIDTH(WIDTH), .RESET_LEVEL(1'b1)) configuration_latch (
      .reset(reset), .enable(gates[1]), .data(SPECIAL ? shift_q : {WIDTH{1'b1}}), .value(gain_bits),
      .held(unused_held)
  );

  assign configuration = SPECIAL ? gain_bits : {WIDTH{1'b1}};

  // The second latch is open while the outputs are off, so it takes its word as OE falls.
  wire [WIDTH-1:0] second_bits, unused_second_held;

  ledsink_latch #(.WIDTH(WIDTH), .RESET_LEVEL(1'b0)) second_latch (
      .reset(reset), .enable(SECOND ? oe_n : 1'b0), .data(SECOND ? latch : {WIDTH{1'b0}}),
      .value(second_bits), .held(unused_second_held)
  );

  wire [WIDTH-1:0] shown = SECOND ? second_bits : latch;

  // Outputs. A chip in shutdown has latched all zeros, so it is dark without a gate of its own.
  wire enabled = !oe_n && !overtemp && !reset;
  assign out_n = ~(enabled ? shown : {WIDTH{1'b0}});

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

// A transparent latch, built from flip-flops because FPGA routers refuse a real one as a loop.
// Selecting on the gate alone would show the stale held_q until it is clocked. The two toggles
// keep the bypass open until the edge that loads held_q has gone through a flip-flop too.
module ledsink_latch #(
    parameter integer       WIDTH       = 16,
    parameter         [0:0] RESET_LEVEL = 1'b0
) (
    input  wire             reset,
    input  wire             enable,
    input  wire [WIDTH-1:0] data,
    output wire [WIDTH-1:0] value,
    output wire [WIDTH-1:0] held    // what it took when it last closed
);
  wire             gate = enable && !reset;
  reg              opened_q;
  reg              closed_q;
  reg  [WIDTH-1:0] held_q;

  always @(posedge gate or posedge reset) begin
    if (reset) opened_q <= 1'b0;
    else opened_q <= !closed_q;
  end

  always @(negedge gate or posedge reset) begin
    if (reset) begin
      held_q   <= {WIDTH{RESET_LEVEL}};
      closed_q <= 1'b0;
    end else begin
      held_q   <= data;
      closed_q <= opened_q;
    end
  end

  wire transparent = gate || opened_q != closed_q;
  assign value = transparent ? data : held_q;
  assign held  = held_q;
endmodule

// verilator lint_restore
`resetall
