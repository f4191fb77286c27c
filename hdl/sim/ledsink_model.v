`timescale 1ps / 1ps
`default_nettype none

// A chain of LED sink drivers as a board would see it: ledsink_core with the part's delays,
// pulls and unknown power-up state, and a check of every rule.
module ledsink_model #(
    parameter         PART   = "stp16dp05",
    parameter integer CHIPS  = 1,
    parameter integer VDD_MV = 5000,
    parameter         CORNER = "typ"         // "min", "typ" or "max"
) (
    input  wire                clk,
    input  wire                sdi,
    input  wire                le,
    input  wire                oe_n,
    output reg                 sdo,
    output wire [16*CHIPS-1:0] out_n,      // 0 = sinking; bit 0 is OUT0 of the chip at SDI
    input  wire [16*CHIPS-1:0] led_fault,  // 1 = open or short, X = undefined; may be left open
    input  wire                brownout,   // may be left open
    input  wire                overtemp,   // may be left open
    output reg  [        31:0] errors
);
  // A bad CHIPS must still elaborate, to get its message.
  localparam integer CHAIN = CHIPS < 1 ? 1 : CHIPS;
  localparam integer WIDTH = 16 * CHAIN;

  `include "ledsink_parts.vh"
  `include "ledsink_setup.vh"

  // Settling. Pins may change in any order within an instant, and more than once, so an instant
  // is judged 1 ps later, from the last levels seen in it. Every delay is 1 ps shorter to match.
  // The next instant may be under way by then; hence one slot for even times and one for odd.
  localparam integer CLK = 0, SDI = 1, LE = 2, OE = 3, OVERTEMP = 4, BROWNOUT = 5;

  wire [5:0] live = {
    brownout === 1'b1,
    overtemp === 1'b1,
    oe_n === 1'bz ? OE_PULL : oe_n,
    le === 1'bz ? LE_PULL : le,
    sdi === 1'bz ? 1'bx : sdi,
    clk === 1'bz ? 1'bx : clk
  };
  reg [5:0] last_seen[0:1];
  time seen_at;
  time now;  // the instant being judged

  always begin
    seen_at = $time;
    last_seen[seen_at[0]] = live;
    now <= #1 seen_at;
    @(live);
  end

  reg [5:0] pins;  // the settled levels at `now`
  reg [5:0] was;  // and those before it
  reg [3:0] ever_known;

  // The core sees the pins only through these registers, in the order that the model chooses.
  reg core_reset, core_clk, core_sdi, core_le, core_oe_n, core_overtemp;
  reg [WIDTH-1:0] core_fault;
  wire core_sdo, detecting;
  wire [WIDTH-1:0] core_out_n;
  wire [CHAIN-1:0] shutdown;

  ledsink_core #(
      .CHIPS        (CHAIN),
      .DETECTION    (HAS_DETECTION),
      .HOLDING_EDGE (HAS_HOLDING_EDGE),
      .AUTO_SHUTDOWN(HAS_AUTO_SHUTDOWN)
  ) core (
      .reset    (core_reset),
      .clk      (core_clk),
      .sdi      (core_sdi),
      .le       (core_le),
      .oe_n     (core_oe_n),
      .overtemp (core_overtemp),
      .led_fault(core_fault),
      .sdo      (core_sdo),
      .out_n    (core_out_n),
      .detecting(detecting),
      .shutdown (shutdown)
  );

  `include "ledsink_unknowns.vh"
  `include "ledsink_findings.vh"
  `include "ledsink_timing_rules.vh"
  `include "ledsink_protocol_rules.vh"
  `include "ledsink_delays.vh"

  // 2 ps late, so that an edge, judged 1 ps late, samples the faults from before its instant.
  always begin
    core_fault <= #2 without_z(led_fault);
    @(led_fault);
  end

  // Two rounds of non-blocking assignments: the core's registers, then all that they drive.
  reg round = 1'b0;
  task let_core_settle;
    repeat (2) begin
      round <= !round;
      @(round);
    end
  endtask

  task drive_core_controls;
    begin
      core_le       = pins[LE] === 1'b1;
      core_oe_n     = pins[OE];
      core_overtemp = pins[OVERTEMP];
      let_core_settle;
      if (pins[LE] === 1'bx && !core_reset) blur_latch;
    end
  endtask

  // Time zero, and every instant of a brown-out from its first to its last.
  task power_up;
    begin
      core_reset = 1'b1;
      core_clk   = 1'b0;
      core_sdi   = pins[SDI];
      let_core_settle;
      if (POWERS_UP_UNKNOWN != 0) forget_register;
      if (POWERS_UP_UNKNOWN != 0 && HAS_AUTO_SHUTDOWN == 0) forget_latch;
      core_reset = pins[BROWNOUT];
      drive_core_controls;
      ever_known = {pins[OE] !== 1'bx, pins[LE] !== 1'bx, pins[SDI] !== 1'bx, pins[CLK] !== 1'bx};
      restart_timing_rules;
      restart_protocol_rules;
      post_power_up;
      judge_display;
    end
  endtask

  task clock_core;
    begin
      core_clk = 1'b1;
      let_core_settle;
      core_clk = 1'b0;
    end
  endtask

  // An edge on which more may happen than a shift behind a closed latch.
  task eventful_edge;
    reg unknown_sample;
    begin
      note_register;
      unknown_sample = ^was[OE:LE] === 1'bx;
      if (unknown_sample) begin
        forget_key_samples;
        core_oe_n = was[OE] !== 1'b0;
        let_core_settle;
      end
      judge_edge_protocol;
      clock_core;
      if (load_is_unknown || (detecting && was[OE] === 1'bx)) forget_register;
      if (unknown_sample) begin
        forget_key_samples;
        core_oe_n = was[OE];
        let_core_settle;
        if (was[LE] === 1'bx) blur_latch;
      end
    end
  endtask

  task clock_lost;
    begin
      unknown_input("CLK");
      note_register;
      forget_register;
      forget_key_samples;
      if (was[LE] === 1'bx) blur_latch;
    end
  endtask

  reg controls_moved;
  reg quiet;  // LE is low, OE is known, and no finding waits on the next edge

  initial begin
    start_findings;
    check_parameters;
    @(now);
    pins = last_seen[0];
    judge_cascade_hold;
    power_up;
    forever begin
      was = pins;
      @(now);
      pins = last_seen[now[0]];
      if (pins[BROWNOUT] || was[BROWNOUT]) power_up;
      else begin
        controls_moved = pins[OVERTEMP:LE] !== was[OVERTEMP:LE];
        if (pins[CLK] !== was[CLK]) begin
          case ({was[CLK], pins[CLK]})
            2'b01: begin
              judge_clk_rise;
              quiet = was[LE] === 1'b0 && was[OE] !== 1'bx && !frame_finding_waits;
              if (quiet && !controls_moved && !detecting && !core.entry_key) clock_core;
              else eventful_edge;
              if (core_sdo !== sdo_posted) post_sdo;
            end
            2'b10: judge_clk_fall;
            2'b0x, 2'b1x: begin
              forget_clk_times;
              clock_lost;
              if (core_sdo !== sdo_posted) post_sdo;
            end
            default: ;
          endcase
        end
        if (pins[SDI] !== was[SDI]) begin
          if (ever_known[SDI]) judge_sdi_change;
          ever_known[SDI] = 1'b1;
          core_sdi = pins[SDI];
        end
        if (controls_moved) begin
          if (pins[LE] !== was[LE]) judge_le_change;
          if (pins[OE] !== was[OE]) judge_oe_change;
          if (was[LE] === 1'b1 && pins[LE] === 1'b0) judge_frame;
          drive_core_controls;
        end
        if (controls_moved || register_noted) begin
          post_outputs;
          judge_display;
        end
      end
    end
  end
endmodule

`resetall
