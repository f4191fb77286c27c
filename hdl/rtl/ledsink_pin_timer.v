`timescale 1ps / 1ps
`default_nettype none

// The controller's pins. It plays one step at a time, a low phase and then a high phase, and owns
// every minimum time: whatever the request, no pulse comes out short. Times are in `clk` cycles.
module ledsink_pin_timer #(
    parameter integer LOW_CYCLES    = 1,
    parameter integer HIGH_CYCLES   = 1,
    parameter integer DETECT_CYCLES = 1,  // the low phase of a slow step
    parameter integer SAMPLE_CYCLES = 1,  // the high phase of a step that samples SDO
    parameter integer OE_CYCLES     = 1,
    parameter integer SECOND_LATCH  = 0   // 1: a frame shows only once OE has fallen again
) (
    input  wire       clk,
    input  wire       rst,
    input  wire       step_valid,
    output wire       step_ready,
    input  wire       step_edge,    // raise CLK in the high phase
    input  wire       step_sdi,
    input  wire       step_le,
    input  wire       step_oe_low,
    input  wire       step_slow,
    input  wire       step_sample,
    input  wire       dimming,      // OE follows `brightness`, not the steps
    input  wire [7:0] brightness,
    output reg        sample_valid,
    output reg        sample,
    output reg        led_clk,
    output reg        led_sdi,
    output reg        led_le,
    output reg        led_oe_n,
    input  wire       led_sdo
);
  localparam integer PHASE_BITS = $clog2(LOW_CYCLES + HIGH_CYCLES + DETECT_CYCLES + SAMPLE_CYCLES);
  localparam integer OE_BITS = $clog2(OE_CYCLES + 1);

  // Each counter runs down through zero, and its sign bit, which is quick to test, ends the wait.
  localparam integer LOW = LOW_CYCLES - 2, HIGH = HIGH_CYCLES - 2, DETECT = DETECT_CYCLES - 2;
  localparam integer SAMPLE = SAMPLE_CYCLES - 2, OE = OE_CYCLES - 2;

  // The pins are idle from configuration on, before any reset.
  initial {led_clk, led_sdi, led_le, led_oe_n} = 4'b0001;

  reg [PHASE_BITS:0] phase_q;
  reg low_phase_q, edge_q, slow_q, sampling_q, oe_low_q, dimming_q;

  wire phase_over = phase_q[PHASE_BITS];
  wire oe_waits = !dimming_q && led_oe_n == oe_low_q;
  assign step_ready = phase_over && !low_phase_q;

  always @(posedge clk) begin
    sample       <= led_sdo;
    sample_valid <= step_ready && sampling_q;

    if (step_ready) begin
      led_clk     <= 1'b0;
      led_le      <= step_valid && step_le;
      low_phase_q <= step_valid;
      edge_q      <= step_edge;
      slow_q      <= step_slow;
      sampling_q  <= step_valid && step_sample;
      dimming_q   <= dimming;
      if (step_valid) begin
        led_sdi  <= step_sdi;
        oe_low_q <= step_oe_low;
        phase_q  <= step_slow ? DETECT[PHASE_BITS:0] : LOW[PHASE_BITS:0];
      end
    end else if (low_phase_q && oe_waits) begin
      phase_q <= slow_q ? DETECT[PHASE_BITS:0] : LOW[PHASE_BITS:0];
    end else if (phase_over) begin
      led_clk     <= edge_q;
      low_phase_q <= 1'b0;
      phase_q     <= sampling_q ? SAMPLE[PHASE_BITS:0] : HIGH[PHASE_BITS:0];
    end else phase_q <= phase_q - 1'b1;

    if (rst) begin
      {led_clk, led_le, low_phase_q, sampling_q, sample_valid, oe_low_q, dimming_q} <= 0;
      phase_q <= HIGH[PHASE_BITS:0];
    end
  end

  // OE moves only on a tick, and ticks are one minimum pulse apart. A PWM period is 255 ticks.
  reg [OE_BITS:0] tick_q;
  reg [7:0] pwm_q;
  reg pwm_on_q;
  reg unshown_q;  // OE has been low ever since LE was high, so a second latch has the old frame

  wire blanks = unshown_q && !led_oe_n;

  always @(posedge clk) begin
    tick_q    <= tick_q[OE_BITS] ? OE[OE_BITS:0] : tick_q - 1'b1;
    pwm_on_q  <= pwm_q < brightness;
    unshown_q <= SECOND_LATCH != 0 && (led_le || blanks);
    if (tick_q[OE_BITS]) begin
      pwm_q    <= pwm_q == 8'd254 ? 8'd0 : pwm_q + 1'b1;
      led_oe_n <= blanks || !(dimming_q ? pwm_on_q : oe_low_q);
    end
    if (rst) begin
      tick_q   <= OE[OE_BITS:0];
      pwm_q    <= 0;
      led_oe_n <= 1'b1;
    end
  end
endmodule

`resetall
