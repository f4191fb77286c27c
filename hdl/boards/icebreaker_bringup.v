`timescale 1ps / 1ps
`default_nettype none

// Over and over: measures the chain, walks a light along it, runs detection, and says on the UART
// what it found, and any rule that its own pins have broken. With LOOPBACK the chain is a
// ledsink_core, and the button breaks an LED.
module icebreaker_bringup #(
    parameter         PART        = "stp16dp05",
    parameter integer CHIPS       = 1,           // in the loopback chain
    parameter integer VDD_MV      = 3300,
    parameter integer LOOPBACK    = 0,
    parameter integer MAX_CHIPS   = CHIPS > 64 ? CHIPS : 64,
    parameter integer BAUD        = 115200,
    parameter integer STEP_CYCLES = 1200000,     // each light shows for 0.1 s

    // Jumper wires and level shifters are slow. `make fpga` holds the routed pins to this.
    parameter integer BOARD_SKEW_PS = 200000
) (
    input  wire clk_12mhz,
    input  wire button_n,
    output wire uart_tx,
    output wire red_n,      // the last round found no chain or a fault, or a rule was broken
    output wire green_n,    // the last round found nothing wrong
    output wire led_clk,
    output wire led_sdi,
    output wire led_le,
    output wire led_oe_n,
    input  wire led_sdo
);
  `include "ledsink_parts.vh"
  `include "ledsink_monitor_bits.vh"

  localparam integer CLK_HZ = 12000000;
  localparam integer CYCLE_PS = 1000000000 / (CLK_HZ / 1000) + 1;  // rounded up
  localparam integer BITS = $clog2(2 * MAX_CHIPS + 2);
  localparam integer OUT_BITS = $clog2(CHANNELS);
  localparam [OUT_BITS-1:0] LAST_OUTPUT = {OUT_BITS{1'b1}};
  localparam [15:0] MARKER = CHANNELS == 8 ? 16'hD1 : 16'hB4D1;

  wire clk = clk_12mhz;
  wire rst, sdo, next_clk, next_sdi, next_le, next_oe_n;
  power_on_reset power_on (.clk(clk), .rst(rst));

  // The states from NO_CHAIN on each print something.
  localparam [3:0] CLEAR = 0, MARK = 1, PUSH = 2, MEASURED = 3, WALK = 4, DWELL = 5, DETECT = 6;
  localparam [3:0] SCAN = 7, REST = 8, NO_CHAIN = 9, HELLO = 10, LENGTH = 11, BAD_CHIP = 12;
  localparam [3:0] BAD_OUTPUT = 13, TOTAL = 14, BAD_RULE = 15;

  reg [3:0] state_q;
  reg [BITS-1:0] chip_q;  // counts down, as words go: the farthest chip's is first
  reg [BITS+3:0] light_q, faulty_q;
  reg [OUT_BITS-1:0] output_q;
  reg [$clog2(10*STEP_CYCLES+1)-1:0] wait_q;
  reg [4:0] rule_q;  // the next bit of `broken` to look at
  reg judged_q, passed_q;

  wire [BITS-1:0] chips;
  wire [CHANNELS-1:0] fault_data;
  wire in_ready, fault_valid, fault_last, printed;
  wire probing = state_q <= PUSH;
  wire in_valid = probing || state_q == WALK;
  wire frame_sent = in_valid && in_ready && chip_q == 0;
  wire fault_here = fault_data[output_q];
  wire output_done = state_q == SCAN && fault_valid && !fault_here ||
      state_q == BAD_OUTPUT && printed;

  wire lights_this_chip = state_q == WALK && chip_q == light_q >> OUT_BITS;
  wire [15:0] word = state_q == MARK && chip_q == MAX_CHIPS - 1 ? MARKER :
      lights_this_chip ? 16'd1 << light_q[OUT_BITS-1:0] : 16'd0;

  // The way round to SDO has 200 ns for the wires, and a cycle for the pins' registers.
  ledsink_controller #(
      .PART          (PART),
      .CHIPS         (MAX_CHIPS),
      .VDD_MV        (VDD_MV),
      .CLK_HZ        (CLK_HZ),
      .BOARD_SKEW_PS (BOARD_SKEW_PS),
      .BOARD_DELAY_PS(200000 + CYCLE_PS)
  ) host (
      .clk        (clk),
      .rst        (rst),
      .in_data    (word[CHANNELS-1:0]),
      .in_last    (chip_q == 0),
      .in_valid   (in_valid),
      .in_ready   (in_ready),
      .brightness (state_q == WALK || state_q == DWELL ? 8'd255 : 8'd0),
      .detect     (state_q == DETECT),
      .fault_data (fault_data),
      .fault_last (fault_last),
      .fault_valid(fault_valid),
      .fault_ready(output_done && output_q == 0),
      .led_clk    (next_clk),
      .led_sdi    (next_sdi),
      .led_le     (next_le),
      .led_oe_n   (next_oe_n),
      .led_sdo    (sdo)
  );

  ice40_led_pins pins (
      .clk      (clk),
      .next_clk (next_clk),
      .next_sdi (next_sdi),
      .next_le  (next_le),
      .next_oe_n(next_oe_n),
      .led_clk  (led_clk),
      .led_sdi  (led_sdi),
      .led_le   (led_le),
      .led_oe_n (led_oe_n)
  );

  // The monitor, the probe and the loopback chain see these copies, which change when the pins do.
  reg clk_q = 1'b0, sdi_q = 1'b0, le_q = 1'b0, oe_n_q = 1'b1;
  always @(posedge clk) {clk_q, sdi_q, le_q, oe_n_q} <= {next_clk, next_sdi, next_le, next_oe_n};

  // The chain's length is not known when the design is built, and probing overfills it.
  wire [31:0] monitored;
  wire [31:0] broken = monitored & ~(32'd1 << FRAME_LENGTH_BIT);

  ledsink_monitor #(
      .PART   (PART),
      .CHIPS  (MAX_CHIPS),
      .VDD_MV (VDD_MV),
      .CLK_HZ (CLK_HZ),
      .SKEW_PS(BOARD_SKEW_PS)
  ) monitor (
      .clk     (clk),
      .rst     (rst),
      .led_clk (clk_q),
      .led_sdi (sdi_q),
      .led_le  (le_q),
      .led_oe_n(oe_n_q),
      .led_rows(1'b0),
      .error   (),
      .broken  (monitored)
  );

  // The controller takes the marker only when the word before it has left.
  bringup_probe #(
      .MARKER  (MARKER),
      .BITS    (BITS),
      .CHANNELS(CHANNELS)
  ) probe (
      .clk    (clk),
      .restart(state_q == MARK && chip_q == MAX_CHIPS - 1),
      .led_clk(clk_q),
      .led_sdo(sdo),
      .chips  (chips)
  );

  reg [BITS-1:0] length_q;
  reg [8*56-1:0] text;
  reg [15:0] number;

  always @* begin  // verilog_lint: waive always-comb
    case (state_q)
      HELLO:      text = {"ledsink bring-up: ", PART, "\015\012"};
      NO_CHAIN:   text = "no chain: the test word did not come back on SDO\015\012";
      LENGTH:     text = length_q == 1 ? "chain: 1 chip\015\012" : "chain: # chips\015\012";
      BAD_CHIP:   text = "faulty: chip #";
      BAD_OUTPUT: text = " OUT#\015\012";
      BAD_RULE:   text = {"broken rule: ", monitored_rule_id(rule_q), "\015\012"};
      default:
      text = HAS_DETECTION == 0 ? "detection: this part has none\015\012" :
          faulty_q == 0 ? "detection: all channels good\015\012" : "detection: # faulty\015\012";
    endcase
    case (state_q)
      LENGTH:     number = length_q;
      BAD_CHIP:   number = chip_q;
      BAD_OUTPUT: number = output_q;
      default:    number = faulty_q;
    endcase
  end

  bringup_printer #(
      .BIT_CYCLES((CLK_HZ + BAUD / 2) / BAUD),
      .LETTERS   (56)
  ) printer (
      .clk   (clk),
      .rst   (rst),
      .text  (text),
      .number(number),
      .print (state_q >= NO_CHAIN),
      .done  (printed),
      .tx    (uart_tx)
  );

  always @(posedge clk) begin
    wait_q <= state_q == DWELL || state_q == REST ? wait_q + 1'b1 : 0;
    if (in_valid && in_ready) chip_q <= chip_q == 0 ? MAX_CHIPS - 1 : chip_q - 1'b1;

    case (state_q)
      HELLO: if (printed) {state_q, chip_q, rule_q} <= {CLEAR, MAX_CHIPS[BITS-1:0] - 1'b1, 5'd0};
      CLEAR, MARK, PUSH: if (frame_sent) state_q <= state_q + 1'b1;
      MEASURED:
      if (in_ready) begin
        length_q <= chips;
        state_q  <= chips == 0 || chips > MAX_CHIPS ? NO_CHAIN : LENGTH;
      end
      NO_CHAIN: if (printed) {state_q, judged_q, passed_q} <= {REST, 2'b10};
      LENGTH: begin
        {light_q, faulty_q} <= 0;
        chip_q <= length_q - 1'b1;
        if (printed) state_q <= WALK;
      end
      WALK: if (frame_sent) state_q <= DWELL;
      DWELL: begin
        chip_q <= length_q - 1'b1;
        if (wait_q == STEP_CYCLES) begin
          light_q <= light_q + 1'b1;
          state_q <= light_q != {length_q - 1'b1, LAST_OUTPUT} ? WALK :
              HAS_DETECTION != 0 ? DETECT : TOTAL;
        end
      end
      DETECT: {state_q, output_q} <= {SCAN, LAST_OUTPUT};
      SCAN: if (fault_valid && fault_here) {state_q, faulty_q} <= {BAD_CHIP, faulty_q + 1'b1};
      BAD_CHIP: if (printed) state_q <= BAD_OUTPUT;
      TOTAL: if (printed) {state_q, judged_q, passed_q} <= {REST, 1'b1, faulty_q == 0};
      REST:
      if (wait_q == 10 * STEP_CYCLES) state_q <= HELLO;
      else if (broken[rule_q]) state_q <= BAD_RULE;
      else if (rule_q != MONITORED_RULES) rule_q <= rule_q + 1'b1;
      BAD_RULE: if (printed) {state_q, rule_q} <= {REST, rule_q + 1'b1};
      default: ;
    endcase

    if (output_done) begin
      output_q <= output_q - 1'b1;
      state_q  <= output_q == 0 && fault_last ? TOTAL : SCAN;
      if (output_q == 0) chip_q <= chip_q - 1'b1;
    end
    if (rst) {state_q, judged_q, passed_q} <= {HELLO, 2'b00};
  end

  assign red_n   = !(judged_q && !passed_q || broken != 0);
  assign green_n = !(passed_q && broken == 0);

  generate
    if (LOOPBACK != 0) begin : gen_loopback
      ledsink_core #(
          .CHIPS       (CHIPS),
          .DETECTION   (HAS_DETECTION),
          .HOLDING_EDGE(HAS_HOLDING_EDGE),
          .CHANNELS    (CHANNELS),
          .SPECIAL_MODE(HAS_SPECIAL_MODE)
      ) chain (
          .reset    (rst),
          .clk      (clk_q),
          .sdi      (sdi_q),
          .le       (le_q),
          .oe_n     (oe_n_q),
          .overtemp (1'b0),
          .led_fault({{CHANNELS * CHIPS - 6{1'b0}}, !button_n, 5'd0}),
          .sdo      (sdo),
          .out_n    (),
          .detecting(),
          .shutdown ()
      );
    end else begin : gen_pins
      assign sdo = led_sdo;
    end
  endgenerate
endmodule

`resetall
