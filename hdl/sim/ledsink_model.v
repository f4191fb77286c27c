`timescale 1ps / 1ps
`default_nettype none
`include "ledsink_transport.vh"
// verilator lint_save
// verilator lint_off WIDTH
// verilator lint_off UNSIGNED
// verilator lint_off MULTIDRIVEN
// verilator lint_off ZERODLY
// verilator lint_off REALCVT

// A chain of LED sink drivers as a board would see it: ledsink_core with the part's delays,
// pulls and unknown power-up state, and a check of every rule.
module ledsink_model #(
    parameter         PART          = "stp16dp05",
    parameter integer CHIPS         = 1,
    parameter integer VDD_MV        = 5000,
    parameter         CORNER        = "typ",  // "min", "typ" or "max"
    parameter integer STOP_ON_ERROR = 0,      // 1: $fatal at the first error
    parameter integer VIOLATION_X   = 0,      // 1: what a timing error puts in doubt turns X
    parameter integer MAX_MESSAGES  = 0,      // lines printed for each rule; 0 for no cap
    parameter         WAIVE         = ""      // rule ids to ignore, such as "oe-width,le-hold"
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
  `include "ledsink_figures.vh"
  `include "ledsink_setup.vh"

  // Settling. Pins may change in any order within an instant, and more than once, so an instant
  // is judged 1 ps later, from the last levels seen in it. Every delay is 1 ps shorter to match.
  // The next instant may be under way by then; hence one slot for even times and one for odd.
  localparam integer CLK = 0, SDI = 1, LE = 2, OE = 3, OVERTEMP = 4, BROWNOUT = 5;

`ifdef VERILATOR  // which has no Z to pull
  wire [5:0] live = {brownout, overtemp, oe_n, le, sdi, clk};
`else
  wire [5:0] live = {
    brownout === 1'b1,
    overtemp === 1'b1,
    oe_n === 1'bz ? OE_PULL : oe_n,
    le === 1'bz ? LE_PULL : le,
    sdi === 1'bz ? 1'bx : sdi,
    clk === 1'bz ? 1'bx : clk
  };
`endif
  reg [5:0] last_seen[0:1];
  time seen_at;
  time now = ~64'd0;  // the instant being judged; it must change for time zero too

  always begin
    // Icarus gives $realtime far more quickly, and it is exact for the first half hour.
    seen_at = $realtime;
    if (seen_at[63:51] != 0) seen_at = $time;
    last_seen[seen_at[0]] = live;
    `LEDSINK_TRANSPORT(now, 1, seen_at)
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
    `LEDSINK_TRANSPORT(core_fault, 2, without_z(led_fault))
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
      spoilt = 0;
      restart_timing_rules;
      restart_protocol_rules;
      post_power_up;
      judge_display;
    end
  endtask

  task take_edge;
    reg unknown_sample;
    begin
      judge_clk_rise;
      note_register;
      unknown_sample = ^was[OE:LE] === 1'bx;
      if (unknown_sample) begin
        core_oe_n = was[OE] !== 1'b0;
        forget_key_samples;
      end
      judge_edge_protocol;
      core_clk = 1'b1;
      let_core_settle;
      core_clk = 1'b0;
      if (load_is_unknown || (detecting && was[OE] === 1'bx)) forget_register;
      if (unknown_sample) begin
        core_oe_n = was[OE];
        forget_key_samples;
        if (was[LE] === 1'bx) blur_latch;
      end
    end
  endtask

  task lose_clock;
    begin
      unknown_input("CLK");
      forget_clk_times;
      note_register;
      forget_register;
      forget_key_samples;
      if (was[LE] === 1'bx) blur_latch;
    end
  endtask

  task spoil;
    begin
      note_register;
      if (spoilt[WHOLE_REGISTER]) forget_register;
      if (spoilt[NEWEST_BIT]) forget_newest_bit;
      if (spoilt[MOVING_LATCH_BITS]) blur_latch;
      if (spoilt[CLOSING_LATCH] && pins[LE] !== 1'b1) forget_latch;
      spoilt = {spoilt[CLOSING_LATCH] && pins[LE] === 1'b1, 3'b000};
    end
  endtask

  task take_instant;
    reg controls_moved;
    begin
      controls_moved = pins[OVERTEMP:LE] !== was[OVERTEMP:LE];
      if (was[CLK] === 1'b0 && pins[CLK] === 1'b1) take_edge;
      else if (was[CLK] === 1'b1 && pins[CLK] === 1'b0) judge_clk_fall;
      else if (was[CLK] !== 1'bx && pins[CLK] === 1'bx) lose_clock;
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
      if (spoilt != 0) spoil;
      if (core_sdo !== sdo_posted) post_sdo;
      if (controls_moved || register_noted) begin
        post_outputs;
        judge_display;
      end
    end
  endtask

  // For wave viewers, to be shown as ASCII.
  wire [71:0] mode = core_reset ? "brown-out" : !detecting ? "normal   " :
      low_edges >= 2 ? "window   " : "detection";

  // Nearly every instant of a run is plain shifting, with time to spare for every rule. The loop
  // below takes those itself, for speed, and leaves all others to take_instant.
  localparam [63:0] ROOMY_PS =
      longer(longer(SDI_SETUP_PS, SDI_HOLD_PS), longer(CLK_HIGH_PS, LE_HOLD_PS));
  localparam [63:0] PERIOD_PS = longer(CLK_PERIOD_PS, CHAIN > 1 ? CASCADE_PERIOD_PS : 0);
  reg  shifting_only = 1'b0;  // no edge can reach the latch, a key, a window or a finding
  time roomy_from = ~64'd0;  // never, unless shifting_only

  always @(core_sdo) if (shifting_only) post_sdo;

  task take_any_instant;
    begin
      shifting_only = 1'b0;
      core_clk      = 1'b0;
      if (pins[BROWNOUT] || was[BROWNOUT]) power_up;
      else take_instant;
      shifting_only = ^pins !== 1'bx && !pins[BROWNOUT] && !pins[LE] && !detecting &&
          !core.le_samples_q[0] && !frame_finding_waits;
      roomy_from = shifting_only ? now + ROOMY_PS : ~64'd0;
    end
  endtask

  // Not `initial`, in which Verilator would make the non-blocking assignments blocking.
  always begin
    start_findings;
    check_parameters;
    wait (now == 0);
    pins = last_seen[0];
    judge_cascade_hold;
    power_up;
    forever begin
      was = pins;
      @(now);
      pins = last_seen[now[0]];
      if (now < roomy_from) take_any_instant;
      else begin
        roomy_from = now + ROOMY_PS;
        case ({pins ^ was, pins[CLK]})  // what moved, and CLK's level
          7'b000001_1:
          if (now - clk_rose < PERIOD_PS) take_any_instant;
          else begin
            edges    = edges + 1;
            clk_rose = now;
            core_clk = 1'b1;
          end
          7'b000001_0: begin
            clk_fell = now;
            core_clk = 1'b0;
          end
          7'b000011_0: begin
            clk_fell    = now;
            sdi_changed = now;
            core_clk    = 1'b0;
            core_sdi    = pins[SDI];
          end
          7'b000010_0, 7'b000010_1: begin
            sdi_changed = now;
            core_sdi    = pins[SDI];
          end
          default: take_any_instant;
        endcase
      end
    end
  end
endmodule

// verilator lint_restore
`resetall
