`timescale 1ps / 1ps

// Takes each settled instant, and calls the rules, the cores and the delays in order.
module ledsink_scheduler #(
    parameter integer LANES             = 1,
    parameter integer ROW_LINES         = 0,
    parameter integer VIOLATION_X       = 0,
    parameter [0:0]   SPECIAL           = 0,  // the part has Special Mode
    parameter [0:0]   SECOND_LATCH      = 0,
    parameter integer POWERS_UP_UNKNOWN = 1,
    parameter integer HAS_AUTO_SHUTDOWN = 0,
    parameter integer ROW_BITS          = ROW_LINES < 1 ? 1 : ROW_LINES,
    parameter integer PINS              = 5 + ROW_BITS + LANES
) (
    input  wire [PINS-1:0] live,  // {SDI, rows, brownout, overtemp, OE, LE, CLK}
    input  wire [63:0] now,
    input  wire [PINS-1:0] even_levels, odd_levels,
    input  wire detecting, entry_key, exit_key, le_sampled, switching, switch_starts, entering,
    input  wire oe_stayed_high, frame_finding_waits, first_pulse_due,
    input  wire [63:0] safe_gap,
    output reg  shifting_only,  // no edge can reach the latch, a key, a window or a waiting finding
    // The core sees the pins only through these, in the order that is chosen here.
    output reg  core_reset, core_clk, core_le, core_oe_n, core_overtemp,
    output reg  [LANES-1:0] core_sdi
);
  `include "ledsink_rules.vh"

  localparam integer CLK = 0, LE = 1, OE = 2, OVERTEMP = 3, BROWNOUT = 4, ROW = 5;
  localparam integer SDI = ROW + ROW_BITS;

  // The settled levels at `now`, and those before it. What every instant needs is in arrays:
  // Icarus reads and writes their words far more quickly than registers.
  localparam integer NOW = 0, WAS = 1;
  reg [PINS-1:0] pins[NOW:WAS];
  reg [OE:LE] ever_known;
  reg [63:0] edges;  // of CLK, rising, since power-up
  reg register_noted = 1'b0;  // the register may have changed in this instant
  reg latch_in_doubt;  // VIOLATION_X must make it X when it closes
  localparam integer OWN_NAME_BITS = 8 * 17;  // ".engine.scheduler"
  reg [8*256+OWN_NAME_BITS-1:0] own_path;
  reg [8*256-1:0] path;  // of the model or panel, which the messages name

  wire le_reaches_outputs = !(SPECIAL && (switching || detecting));

  // Internal: at time zero, and for ledsink_harness as a brown-out ends.
  task start_run;
    begin
      timing_rules.start_run;
      frame_rules.start_run;
      tally.start_run($time);
    end
  endtask

  // Ends the run. It takes 3 ps: the present instant must be judged first.
  task summary;
    time called_at;
    begin
      called_at = $time;
      #2 reporter.open_end_of_run(called_at);
      detection_rules.judge_last_window(pins[NOW][OE]);
      frame_rules.judge_end_of_run;
      detection_rules.judge_end_of_run;
      reporter.close_end_of_run;
      tally.print(path, called_at);
      #1;  // for `errors` to reach the caller
    end
  endtask

  // At time zero the outputs start settled, which cannot wait for the core's first picosecond.
  initial
    while ($time == 0) begin
      if (POWERS_UP_UNKNOWN == 0 || live[BROWNOUT:OE] !== 3'b000 && live[BROWNOUT:OE] !== 3'b00x
          || HAS_AUTO_SHUTDOWN != 0 && live[LE] === 1'b0)
        delays.start_outputs(1'b1);
      else delays.start_outputs(1'bx);
      @(live);
    end

  task note_register;
    begin
      delays.note_register;
      register_noted = 1'b1;
    end
  endtask

  task drive_core_controls;
    begin
      core_le       = pins[NOW][LE] === 1'b1;
      core_oe_n     = pins[NOW][OE];
      core_overtemp = pins[NOW][OVERTEMP];
      chain.settle;
      if (pins[NOW][LE] === 1'bx && !core_reset && !switching) chain.merge_register_into_latch;
    end
  endtask

  // Call after each change of the first latch, with the level that OE then has.
  task doubt_second_latch(input oe_level);
    if (oe_level === 1'bx && !core_reset) chain.merge_latch_into_second;
  endtask

  // The second latch takes what this instant's edge did to the first, but not what LE does.
  task move_oe_before_le;
    begin
      doubt_second_latch(pins[WAS][OE]);
      core_oe_n = pins[NOW][OE];
      chain.settle;
    end
  endtask

  // Time zero, and every instant of a brown-out from its first to its last.
  task power_up;
    begin
      ever_known = {pins[NOW][OE] !== 1'bx, pins[NOW][LE] !== 1'bx};
      edges = 0;
      latch_in_doubt = 1'b0;
      timing_rules.restart(pins[NOW][PINS-1:SDI], pins[NOW][SDI-1:ROW]);
      detection_rules.restart;
      frame_rules.restart;
      core_reset = 1'b1;
      core_clk   = 1'b0;
      core_sdi   = pins[NOW][PINS-1:SDI];
      core_le    = pins[NOW][LE] === 1'b1;  // a latch's gate must not move as reset ends
      core_oe_n  = pins[NOW][OE];
      chain.settle;
      if (POWERS_UP_UNKNOWN != 0) chain.invalidate_register;
      if (POWERS_UP_UNKNOWN != 0 && HAS_AUTO_SHUTDOWN == 0) chain.invalidate_latch;
      if (POWERS_UP_UNKNOWN != 0 && SECOND_LATCH) chain.invalidate_second_latch;
      core_reset = pins[NOW][BROWNOUT];
      drive_core_controls;
      delays.schedule_power_up;
      frame_rules.judge_display(pins[NOW][BROWNOUT] || pins[NOW][OVERTEMP], pins[NOW][OE]);
    end
  endtask

  task judge_key;
    begin
      if (detecting ? exit_key : entry_key) begin
        reporter.info(detecting ? "detection mode ends" : "detection mode starts", 0);
        timing_rules.judge_key(edges);
      end
      if (SPECIAL) frame_rules.note_special_key(edges);
      if (entry_key) detection_rules.judge_entry_key;
      else if (detecting) begin
        frame_rules.start_frame(edges);
        detection_rules.judge_exit_key;
      end
    end
  endtask

  task take_edge;
    reg unknown_sample, loads, load_is_unknown;
    begin
      edges = edges + 1;
      timing_rules.judge_clk_rise;
      timing_rules.judge_control_setup(edges);
      note_register;
      unknown_sample = ^pins[WAS][OE:LE] === 1'bx;
      if (unknown_sample) begin
        if (!SECOND_LATCH) core_oe_n = pins[WAS][OE] !== 1'b0;  // for the keys and windows
        chain.discard_key_samples;
      end
      if (frame_finding_waits) frame_rules.judge_waiting_frame;
      detection_rules.judge_edge(pins[WAS][OE], loads, load_is_unknown);
      if (loads) frame_rules.start_configuration(edges);
      if (entry_key || exit_key) judge_key;
      frame_rules.judge_edge(pins[WAS][LE] && le_reaches_outputs, pins[WAS][OE]);
      core_clk = 1'b1;
      chain.settle;
      core_clk = 1'b0;
      if (switching) repeat (2) chain.settle;  // CLK's fall cuts LE off, and a latch then closes
      if (load_is_unknown || (detecting && pins[WAS][OE] === 1'bx)) chain.invalidate_register;
      if (unknown_sample) begin
        core_oe_n = pins[WAS][OE];
        timing_rules.forget_key_samples(edges);
        chain.discard_key_samples;
        if (pins[WAS][LE] === 1'bx) chain.merge_register_into_latch;
      end
    end
  endtask

  task take_unknown_clk;
    begin
      reporter.unknown_input("CLK");
      timing_rules.forget_clk;
      timing_rules.forget_key_samples(edges);
      note_register;
      chain.invalidate_register;
      chain.discard_key_samples;
      if (pins[WAS][LE] === 1'bx) chain.merge_register_into_latch;
    end
  endtask

  task judge_controls;
    begin
      if (pins[NOW][LE] !== pins[WAS][LE]) begin
        if (ever_known[LE]) timing_rules.judge_control_change(1'b1, edges);
        ever_known[LE] = 1'b1;
        if (pins[NOW][LE] === 1'bx) reporter.unknown_input("LE");
        if (pins[NOW][LE] === 1'b1 && edges != 0 && le_reaches_outputs) frame_rules.note_data_taken;
        timing_rules.judge_le_change(pins[WAS][LE], pins[NOW][LE], switching);
      end
      if (pins[NOW][OE] !== pins[WAS][OE]) begin
        if (ever_known[OE]) timing_rules.judge_control_change(1'b0, edges);
        ever_known[OE] = 1'b1;
        if (pins[NOW][OE] === 1'bx) reporter.unknown_input("OE");
        if (pins[NOW][OE] === 1'b0) detection_rules.note_oe_low;
        timing_rules.judge_oe_change(pins[WAS][OE], pins[NOW][OE], edges);
      end
      if (pins[WAS][LE] === 1'b1 && pins[NOW][LE] === 1'b0) begin
        if (edges == 0 && pins[NOW][CLK] === 1'bx)
          reporter.info("LE fell", "but CLK is X or Z and has had no edge");
        if (le_reaches_outputs) frame_rules.judge_le_fall(edges);
        else if (!switching) begin
          frame_rules.judge_configuration(edges);
          detection_rules.note_configuration;
        end else if (!entering) frame_rules.report_ignored_le;
      end
    end
  endtask

  // VIOLATION_X: what this instant's timing errors put in doubt turns X.
  task corrupt_on_violation(input was_switching);
    reg [RULES-1:0] broken;
    reg newest_bit, whole_register, le_raced;
    begin
      reporter.take_broken_rules(broken);
      newest_bit     = broken[SDI_SETUP] || broken[SDI_HOLD];
      whole_register =
          broken[CLK_HIGH] || broken[CLK_LOW] || broken[CLK_PERIOD] || broken[CASCADE_PERIOD];
      le_raced       = broken[LE_FALL] || broken[LE_HOLD];
      if ((broken[LE_WIDTH] || broken[LE_SETUP]) && !switching) latch_in_doubt = 1'b1;
      if (newest_bit || whole_register || le_raced || latch_in_doubt) note_register;
      if (whole_register) chain.invalidate_register;
      if (newest_bit) chain.invalidate_newest_bit;
      if (broken[LE_FALL]) chain.merge_old_register_into_latch;
      if (broken[LE_HOLD] && !(was_switching && switching)) chain.merge_register_into_latch;
      if (latch_in_doubt && (pins[NOW][LE] !== 1'b1 || switching)) begin
        chain.invalidate_latch;
        latch_in_doubt = 1'b0;
      end
    end
  endtask

  task take_powered_instant;
    reg controls_moved, was_switching, le_let_in;
    begin
      was_switching  = switching;
      controls_moved = pins[NOW][OVERTEMP:LE] !== pins[WAS][OVERTEMP:LE];
      if (pins[WAS][CLK] === 1'b0 && pins[NOW][CLK] === 1'b1) take_edge;
      else if (pins[WAS][CLK] === 1'b1 && pins[NOW][CLK] === 1'b0) timing_rules.judge_clk_fall;
      else if (pins[WAS][CLK] !== 1'bx && pins[NOW][CLK] === 1'bx) take_unknown_clk;
      // The end of a switch lets in an LE that is not low, as if it rose.
      le_let_in = was_switching && le_reaches_outputs && pins[WAS][LE] !== 1'b0;
      if (le_let_in && pins[WAS][LE] === 1'b1) frame_rules.note_data_taken;
      if (pins[NOW][PINS-1:SDI] !== pins[WAS][PINS-1:SDI]) begin
        timing_rules.judge_lanes(pins[WAS][PINS-1:SDI], pins[NOW][PINS-1:SDI]);
        core_sdi = pins[NOW][PINS-1:SDI];
      end
      if (ROW_LINES > 0)
        if (pins[NOW][SDI-1:ROW] !== pins[WAS][SDI-1:ROW])
          timing_rules.judge_rows(pins[WAS][SDI-1:ROW], pins[NOW][SDI-1:ROW]);
      if (controls_moved) begin
        judge_controls;
        if (SECOND_LATCH) move_oe_before_le;
        drive_core_controls;
      end
      if (VIOLATION_X != 0) corrupt_on_violation(was_switching);
      if (SECOND_LATCH) doubt_second_latch(pins[NOW][OE]);
      if (register_noted) delays.schedule_sdo;
      if (controls_moved || register_noted) begin
        delays.schedule_outputs(
            pins[NOW][OVERTEMP:OE] !== pins[WAS][OVERTEMP:OE],
            le_let_in || pins[NOW][LE] !== pins[WAS][LE] && pins[NOW][LE] !== 1'b0, register_noted);
        register_noted = 1'b0;
        frame_rules.judge_display(pins[NOW][OVERTEMP], pins[NOW][OE]);
      end
    end
  endtask

  // Nearly every instant of a run is plain shifting. The loop below has a fast path for those,
  // which judges only CLK and SDI, and leaves all others to take_instant. CLK's falls and SDI's
  // changes may take it in any mode, but edges only while they just shift. With VIOLATION_X a
  // finding changes the register, so the fast path then takes only instants with slack.
  localparam [63:0] NEVER = ~64'd0;
  localparam [SDI:0] CLK_MOVED = 1 << CLK, SDI_MOVED = 1 << SDI;
  localparam integer EDGES = 0, OTHERS = 1;
  time fast_from[EDGES:OTHERS];
  time at[NOW:NOW];  // a copy of `now`

  task take_instant;
    begin
      shifting_only = 1'b0;
      core_clk      = 1'b0;
      if (pins[NOW][BROWNOUT] || pins[WAS][BROWNOUT]) power_up;
      else take_powered_instant;
      shifting_only = ^pins[NOW] !== 1'bx && !pins[NOW][BROWNOUT] && !pins[NOW][LE] &&
          !le_sampled && (!detecting || pins[NOW][OE] && oe_stayed_high) &&
          !frame_finding_waits && !switching && !switch_starts;
      fast_from[EDGES] = shifting_only && !first_pulse_due ? at[NOW] + safe_gap : NEVER;
      fast_from[OTHERS] = VIOLATION_X != 0 || pins[NOW][BROWNOUT] ? fast_from[EDGES] : 0;
    end
  endtask

  // Not `initial`, in which Verilator would make the non-blocking assignments blocking.
  always begin
    $sformat(own_path, "%m");
    own_path = own_path >> OWN_NAME_BITS;
    path     = own_path[8*256-1:0];
    reporter.start(path);
    parameters.check(path);
    parameters.print_caveat(path);
    start_run;
    shifting_only     = 1'b0;
    fast_from[OTHERS] = NEVER;
    #1;  // in a two-state simulator, `now` is 0 before time zero has settled
    wait (now == 0);
    pins[NOW] = even_levels;
    timing_rules.judge_cascade_hold;
    power_up;
    forever begin
      @(now);
      at[NOW]   = now;
      pins[WAS] = pins[NOW];
      pins[NOW] = at[NOW][0] ? odd_levels : even_levels;
      if (at[NOW] < fast_from[OTHERS]) take_instant;
      else begin
        if (VIOLATION_X != 0) fast_from[OTHERS] = at[NOW] + safe_gap;
        case ({  // what moved, with one bit for all lanes; and CLK's level
          LANES == 1 ? pins[NOW][SDI:0] ^ pins[WAS][SDI:0] : {
            pins[NOW][PINS-1:SDI] !== pins[WAS][PINS-1:SDI],
            pins[NOW][SDI-1:0] ^ pins[WAS][SDI-1:0]
          },
          pins[NOW][CLK]
        })
          {CLK_MOVED, 1'b1}:
          if (VIOLATION_X != 0 ? timing_rules.is_early_edge(now) : at[NOW] < fast_from[EDGES])
            take_instant;
          else begin
            timing_rules.judge_clk_rise;
            edges    = edges + 1;
            core_clk = 1'b1;
          end
          {CLK_MOVED, 1'b0}: begin
            timing_rules.judge_clk_fall;
            core_clk = 1'b0;
          end
          {CLK_MOVED | SDI_MOVED, 1'b0}: begin
            timing_rules.judge_clk_fall;
            if (LANES == 1) timing_rules.judge_sdi_change;
            else timing_rules.judge_lanes(pins[WAS][PINS-1:SDI], pins[NOW][PINS-1:SDI]);
            core_clk = 1'b0;
            core_sdi = pins[NOW][PINS-1:SDI];
          end
          {SDI_MOVED, 1'b0}, {SDI_MOVED, 1'b1}: begin
            if (LANES == 1) timing_rules.judge_sdi_change;
            else timing_rules.judge_lanes(pins[WAS][PINS-1:SDI], pins[NOW][PINS-1:SDI]);
            core_sdi = pins[NOW][PINS-1:SDI];
          end
          default: take_instant;
        endcase
      end
    end
  end
endmodule
