`timescale 1ps / 1ps

// The top level of the benches. cocotb drives its registers, and the pins through `player`.
module ledsink_harness #(
    parameter         PART       = "stp16dp05",
    parameter integer CHIPS      = 1,
    parameter integer VDD_MV     = 5000,
    parameter         CORNER     = "typ",
    parameter integer CLK_HZ     = 100000000,
    parameter integer SKEW_PS    = 0,
    parameter         WAIVE      = "",
    parameter integer HAND_WIRED = 1,  // 0 leaves out the chain of single chips
    parameter integer ALLOWED_PS = 0,  // the skew that the model allows for; SKEW_PS is the board's
    parameter integer LANES      = 1,
    parameter integer ROW_LINES  = 0,
    parameter integer MESSAGES   = 0   // the model's MAX_MESSAGES
);
  `include "ledsink_channels.vh"

  localparam integer WIDTH = CHANNELS * CHIPS;
  localparam IS_PANEL = LANES > 1 || ROW_LINES > 0;  // then `leds` sleeps, and `panel` is tested
  localparam integer ROW_BITS = ROW_LINES > 0 ? ROW_LINES : 1;

  // What the bench's host drives. A board model may cause a brown-out or overheat the chips too.
  wire [ROW_BITS-1:0] rows;
  wire [LANES-1:0] lanes;
  wire bench_clk, bench_le, bench_oe_n, bench_brownout, bench_overtemp;
  reg board_brownout = 1'b0, board_overtemp = 1'b0;
  wire brownout = bench_brownout || board_brownout;
  wire overtemp = bench_overtemp || board_overtemp;

  ledsink_harness_player #(.PINS(5 + LANES + ROW_BITS)) player (
      .pins({rows, lanes, bench_clk, bench_le, bench_oe_n, bench_brownout, bench_overtemp})
  );

  reg  [WIDTH-1:0] led_fault;
  wire             sdo;
  wire [WIDTH-1:0] out_n;

  // The pins come from the bench, or with `controlled` from ledsink_controller.
  reg running = 1'b0, controlled = 1'b0;
  wire [3:0] host_pins;
  wire clk = controlled ? host_pins[3] : bench_clk;
  wire sdi = controlled ? host_pins[2] : lanes[0];
  wire le = controlled ? host_pins[1] : bench_le;
  wire oe_n = controlled ? host_pins[0] : bench_oe_n;

  ledsink_harness_host #(
      .PART   (PART),
      .CHIPS  (CHIPS),
      .VDD_MV (VDD_MV),
      .CLK_HZ (CLK_HZ),
      .SKEW_PS(SKEW_PS)
  ) host (
      .running(running),
      .pins   (host_pins),
      .sdo    (sdo)
  );

  ledsink_model #(
      .PART        (PART),
      .CHIPS       (CHIPS),
      .VDD_MV      (VDD_MV),
      .CORNER      (CORNER),
      .MAX_MESSAGES(MESSAGES),
      .WAIVE       (WAIVE),
      .SKEW_PS     (ALLOWED_PS)
  ) leds (
      .clk      (IS_PANEL ? 1'b0 : clk),
      .sdi      (IS_PANEL ? 1'b0 : sdi),
      .le       (le),
      .oe_n     (oe_n),
      .sdo      (sdo),
      .out_n    (out_n),
      .led_fault(led_fault),
      .brownout (brownout || IS_PANEL),
      .overtemp (overtemp),
      .errors   ()
  );

  // cocotb cannot call a task. Each bench is a run of its own.
  reg start_run = 1'b0, end_run = 1'b0;

  // What the scoreboard sees of `leds`, or of `panel`.
  wire [LANES-1:0] seen_sdi;
  wire seen_sdo, seen_detecting;
  wire [WIDTH*LANES-1:0] seen_out_n, seen_configuration;
  wire [31:0] seen_errors;
  integer traced = 0;  // findings

  ledsink_harness_trace #(
      .INPUTS(5 + LANES + ROW_BITS),
      .WIDTH (WIDTH * LANES)
  ) trace (
      .restart      (start_run),
      .inputs       ({rows, seen_sdi, clk, le, oe_n, brownout, overtemp}),
      .led_fault    (IS_PANEL ? {WIDTH * LANES{1'b0}} : {LANES{led_fault}}),
      .sdo          (seen_sdo),
      .out_n        (seen_out_n),
      .configuration(seen_configuration),
      .detecting    (seen_detecting),
      .errors       (seen_errors)
  );

`define LEDSINK_TRACE_FINDINGS(reporter) \
  initial \
    forever begin \
      wait (traced < reporter.findings); \
      trace.finding(reporter.finding_ring[traced%reporter.RING_SIZE]); \
      traced = traced + 1; \
    end

  generate
    if (IS_PANEL) begin : gen_panel
      ledsink_panel #(
          .PART     (PART),
          .CHIPS    (CHIPS),
          .LANES    (LANES),
          .ROW_LINES(ROW_LINES),
          .VDD_MV   (VDD_MV),
          .CORNER   (CORNER),
          .WAIVE    (WAIVE),
          .SKEW_PS  (ALLOWED_PS)
      ) panel (
          .clk   (clk),
          .sdi   (lanes),
          .le    (le),
          .oe_n  (oe_n),
          .rows  (rows),
          .out_n (seen_out_n),
          .errors(seen_errors)
      );

      assign seen_sdi           = lanes;
      assign seen_sdo           = panel.first_sdo;
      assign seen_detecting     = panel.detecting;
      assign seen_configuration = panel.configuration;

      `LEDSINK_TRACE_FINDINGS(panel.engine.reporter)
      initial forever @(brownout) panel.brownout = brownout;
      initial forever @(posedge start_run) panel.engine.scheduler.start_run;
      initial forever @(posedge end_run) panel.summary;
    end else begin : gen_chain
      assign seen_sdi           = sdi;
      assign seen_sdo           = sdo;
      assign seen_detecting     = leds.detecting;
      assign seen_configuration = leds.configuration;
      assign seen_out_n         = out_n;
      assign seen_errors        = leds.errors;

      `LEDSINK_TRACE_FINDINGS(leds.engine.reporter)
      initial forever @(posedge start_run) leds.engine.scheduler.start_run;
      initial forever @(posedge end_run) leds.summary;
    end
  endgenerate

  // What the reference model gives, for the waves. Icarus drops a register that nothing sets.
  reg             expected_sdo = 1'bx;
  reg [WIDTH-1:0] expected_out_n = {WIDTH{1'bx}};

  // The same chain from single chips. They sleep in brown-out until a bench sets `wired`.
  reg              wired = 1'b0;
  wire [WIDTH-1:0] wired_out_n;
  wire             wired_sdo;

  genvar i;
  generate
    if (CHIPS > 1 && HAND_WIRED != 0) begin : gen_wired
      wire [5:0] pins = wired ? {clk, sdi, le, oe_n, brownout, overtemp} : 6'b000110;
      wire [WIDTH-1:0] faults = wired ? led_fault : {WIDTH{1'b0}};
      wire link[0:CHIPS];  // a net for each link: slices of one vector are far slower
      assign link[0]   = pins[4];
      assign wired_sdo = link[CHIPS];

      for (i = 0; i < CHIPS; i = i + 1) begin : gen_chip
        ledsink_model #(
            .PART  (PART),
            .VDD_MV(VDD_MV),
            .CORNER(CORNER)
        ) chip (
            .clk      (pins[5]),
            .sdi      (link[i]),
            .le       (pins[3]),
            .oe_n     (pins[2]),
            .sdo      (link[i+1]),
            .out_n    (wired_out_n[CHANNELS*i+:CHANNELS]),
            .led_fault(faults[CHANNELS*i+:CHANNELS]),
            .brownout (pins[1]),
            .overtemp (pins[0]),
            .errors   ()
        );
      end
    end
  endgenerate
endmodule
