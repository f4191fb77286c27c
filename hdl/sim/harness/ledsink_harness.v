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
    parameter integer MESSAGES   = 0,  // the model's MAX_MESSAGES
    parameter integer MONITOR_HZ = 0   // 0 leaves out the monitors
);
  `include "ledsink_channels.vh"

  localparam integer WIDTH = CHANNELS * CHIPS;
  localparam IS_PANEL = LANES > 1 || ROW_LINES > 0;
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

  reg  [      WIDTH-1:0] led_fault;  // stays 0 for a panel, which has no such port
  wire                   sdo;
  wire [WIDTH*LANES-1:0] out_n;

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

  generate
    if (IS_PANEL) begin : gen_dut
      ledsink_panel #(
          .PART     (PART),
          .CHIPS    (CHIPS),
          .LANES    (LANES),
          .ROW_LINES(ROW_LINES),
          .VDD_MV   (VDD_MV),
          .CORNER   (CORNER),
          .WAIVE    (WAIVE),
          .SKEW_PS  (ALLOWED_PS)
      ) leds (
          .clk   (clk),
          .sdi   (lanes),
          .le    (le),
          .oe_n  (oe_n),
          .rows  (rows),
          .out_n (out_n),
          .errors()
      );

      assign sdo = leds.first_sdo;
      initial forever @(brownout) leds.brownout = brownout;
    end else begin : gen_dut
      ledsink_model #(
          .PART        (PART),
          .CHIPS       (CHIPS),
          .VDD_MV      (VDD_MV),
          .CORNER      (CORNER),
          .MAX_MESSAGES(MESSAGES),
          .WAIVE       (WAIVE),
          .SKEW_PS     (ALLOWED_PS)
      ) leds (
          .clk      (clk),
          .sdi      (sdi),
          .le       (le),
          .oe_n     (oe_n),
          .sdo      (sdo),
          .out_n    (out_n),
          .led_fault(led_fault),
          .brownout (brownout),
          .overtemp (overtemp),
          .errors   ()
      );
    end
  endgenerate

  // The fine monitor's clock and skew give every limit two cycles or more, so each can be tried.
  generate
    if (MONITOR_HZ > 0) begin : gen_monitors
      ledsink_harness_monitor #(
          .PART   (PART),
          .CHIPS  (2),
          .VDD_MV (VDD_MV),
          .CLK_HZ (200000000),
          .SKEW_PS(4000)
      ) fine ();

      ledsink_harness_monitor #(
          .PART     (PART),
          .CHIPS    (CHIPS > 3 ? 3 : CHIPS),
          .VDD_MV   (VDD_MV),
          .CLK_HZ   (MONITOR_HZ),
          .LANES    (2),
          .ROW_LINES(2)
      ) coarse ();
    end
  endgenerate

  // cocotb cannot call a task. Each bench is a run of its own.
  reg start_run = 1'b0, end_run = 1'b0;
  initial forever @(posedge start_run) gen_dut.leds.engine.scheduler.start_run;
  initial forever @(posedge end_run) gen_dut.leds.summary;

  ledsink_harness_trace #(
      .INPUTS(5 + LANES + ROW_BITS),
      .WIDTH (WIDTH * LANES)
  ) trace (
      .restart      (start_run),
      .inputs       ({rows, IS_PANEL ? lanes : {LANES{sdi}}, clk, le, oe_n, brownout, overtemp}),
      .led_fault    ({LANES{led_fault}}),
      .sdo          (sdo),
      .out_n        (out_n),
      .configuration(gen_dut.leds.configuration),
      .detecting    (gen_dut.leds.detecting),
      .errors       (gen_dut.leds.errors)
  );

  integer traced = 0;  // findings
  initial
    forever begin
      wait (traced < gen_dut.leds.engine.reporter.findings);
      trace.finding(
          gen_dut.leds.engine.reporter.finding_ring[traced%gen_dut.leds.engine.reporter.RING_SIZE]);
      traced = traced + 1;
    end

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
