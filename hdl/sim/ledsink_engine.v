`timescale 1ps / 1ps
`default_nettype none
`include "ledsink_macros.vh"
`LEDSINK_BEGIN_KEYWORDS

// The inside of ledsink_model and ledsink_panel, which must name it `engine`. It takes each
// settled instant, and calls the rules, the cores and the delays in order; they keep their own
// state.
module ledsink_engine #(
    parameter         PART          = "stp16dp05",
    parameter integer CHIPS         = 1,
    parameter integer LANES         = 1,
    parameter integer ROW_LINES     = 0,
    parameter integer VDD_MV        = 5000,
    parameter         CORNER        = "typ",
    parameter integer STOP_ON_ERROR = 0,
    parameter integer VIOLATION_X   = 0,  // for one lane only
    parameter integer MAX_MESSAGES  = 0,
    parameter         WAIVE         = "",
    parameter integer STRICT        = 0,
    parameter integer SKEW_PS       = 0
) (
    clk, sdi, le, oe_n, rows, led_fault, brownout, overtemp, sdo, out_n, errors,
    shift_reg, latch, configuration, shutdown, detecting, findings, error_id, warning_id, mode
);
  `include "ledsink_parts.vh"
  `include "ledsink_figures.vh"
  `include "ledsink_rule_numbers.vh"

  // Bad sizes must still elaborate, to get their message.
  localparam integer CHAIN = CHIPS < 1 ? 1 : CHIPS;
  localparam integer SDI_BITS = LANES < 1 ? 1 : LANES;
  localparam integer ROW_BITS = ROW_LINES < 1 ? 1 : ROW_LINES;
  localparam integer LANE_WIDTH = CHANNELS * CHAIN, WIDTH = LANE_WIDTH * SDI_BITS;
  localparam SPECIAL = HAS_SPECIAL_MODE != 0;
  localparam [63:0] SKEW = 64'd1 * SKEW_PS;

  input wire clk, le, oe_n, brownout, overtemp;
  input wire [SDI_BITS-1:0] sdi;
  input wire [ROW_BITS-1:0] rows;
  input wire [WIDTH-1:0] led_fault;
  output wire sdo;  // of lane 0
  output wire [WIDTH-1:0] out_n, shift_reg, latch, configuration;
  output wire [CHAIN*SDI_BITS-1:0] shutdown;
  output wire detecting;
  output wire [31:0] errors, findings;
  output wire [127:0] error_id, warning_id;
  output wire [71:0] mode;

  // verilator lint_save
  // verilator lint_off WIDTH
  localparam integer CORNER_INDEX =  // CORNER may be of any length
      CORNER == "min" ? MIN : CORNER == "typ" ? TYP : CORNER == "max" ? MAX : -1;
  // verilator lint_restore

  localparam integer CLK = 0, LE = 1, OE = 2, OVERTEMP = 3, BROWNOUT = 4, ROW = 5;
  localparam integer SDI = ROW + ROW_BITS, PINS = SDI + SDI_BITS;

  wire [ROW_BITS-1:0] used_rows = ROW_LINES > 0 ? rows : 0;
`ifdef VERILATOR  // which has no Z to pull
  wire [PINS-1:0] live = {sdi, used_rows, brownout, overtemp, oe_n, le, clk};
`else
  wire [PINS-1:0] live = {
    sdi ^ {SDI_BITS{1'b0}},  // a gate turns Z into X
    used_rows ^ {ROW_BITS{1'b0}},
    brownout === 1'b1,
    overtemp === 1'b1,
    oe_n === 1'bz ? OE_PULL : oe_n,
    le === 1'bz ? LE_PULL : le,
    clk ^ 1'b0
  };
`endif

  wire first_pulse_due;
  wire [63:0] now;  // the instant being judged, which was 1 ps ago
  wire [PINS-1:0] even_levels, odd_levels;
  reg [PINS-1:0] pins;  // the settled levels at `now`
  reg [PINS-1:0] was;  // and those before it
  reg [OE:LE] ever_known;
  reg [63:0] edges;  // of CLK, rising, since power-up
  reg register_noted = 1'b0;  // the register may have changed in this instant
  reg latch_in_doubt;  // VIOLATION_X must make it X when it closes
  reg shifting_only = 1'b0;  // no edge can reach the latch, a key, a window or a waiting finding
  localparam integer OWN_NAME_BITS = 8 * 7;  // ".engine"
  reg [8*256+OWN_NAME_BITS-1:0] own_path;
  reg [8*256-1:0] path;  // of the parent, which the messages name

  // The core sees the pins only through these registers, in the order that the model chooses.
  reg core_reset, core_clk, core_le, core_oe_n, core_overtemp;
  reg [SDI_BITS-1:0] core_sdi;
  wire core_sdo, entry_key, exit_key, entry_key_open, le_sampled;
  wire switching, switch_starts, entering;
  wire [WIDTH-1:0] core_out_n;
  wire [63:0] safe_gap, lit_changed;
  wire in_window, frame_finding_waits, lit, ever_lit;

  assign mode =
      core_reset ? "brown-out" : switching ? "switching" :
      !detecting ? "normal   " : in_window ? "window   " : "detection";
  wire le_reaches_outputs = !(SPECIAL && (switching || detecting));

  ledsink_settler #(.PINS(PINS)) settler (
      .live(live), .now(now), .even_levels(even_levels), .odd_levels(odd_levels)
  );

  ledsink_four_state_core #(
      .CHIPS(CHAIN), .LANES(SDI_BITS), .CHANNELS(CHANNELS), .DETECTION(HAS_DETECTION),
      .HOLDING_EDGE(HAS_HOLDING_EDGE), .AUTO_SHUTDOWN(HAS_AUTO_SHUTDOWN),
      .SPECIAL_MODE(HAS_SPECIAL_MODE), .VIOLATION_X(VIOLATION_X)
  ) chain (
      .reset(core_reset), .clk(core_clk), .sdi(core_sdi), .le(core_le), .oe_n(core_oe_n),
      .overtemp(core_overtemp), .led_fault(led_fault),
      .sdo(core_sdo), .out_n(core_out_n), .detecting(detecting), .shutdown(shutdown),
      .shift_reg(shift_reg), .latch(latch), .entry_key(entry_key), .exit_key(exit_key),
      .entry_key_open(entry_key_open), .le_sampled(le_sampled), .configuration(configuration),
      .switching(switching), .switch_starts(switch_starts), .entering(entering)
  );

  ledsink_delays #(
      .PART(PART), .WIDTH(WIDTH), .VDD_MV(VDD_MV), .CORNER_INDEX(CORNER_INDEX)
  ) delays (
      .now(now), .follow_sdo(shifting_only), .core_sdo(core_sdo), .core_out_n(core_out_n),
      .shift_reg(shift_reg), .latch(latch), .sdo(sdo), .out_n(out_n)
  );

  ledsink_reporter #(
      .STOP_ON_ERROR(STOP_ON_ERROR), .MAX_MESSAGES(MAX_MESSAGES), .WAIVE(WAIVE), .STRICT(STRICT),
      .SKEW_PS(SKEW_PS), .LANES(SDI_BITS)
  ) reporter (
      .now(now), .errors(errors), .findings(findings), .error_id(error_id), .warning_id(warning_id)
  );

  ledsink_timing_rules #(
      .PART(PART), .CHIPS(CHAIN), .LANES(SDI_BITS), .VDD_MV(VDD_MV), .SKEW(SKEW)
  ) timing_rules (
      .now(now), .safe_gap(safe_gap), .first_pulse_due(first_pulse_due)
  );

  ledsink_detection_rules #(
      .WIDTH(WIDTH), .DETECT_PS(DETECT_PS + SKEW), .DETECT_EDGES(DETECT_EDGES),
      .SPECIAL_MODE(HAS_SPECIAL_MODE)
  ) detection_rules (
      .now(now), .detecting(detecting), .latch(latch), .configuration(configuration),
      .in_window(in_window)
  );

  ledsink_frame_rules #(
      .WIDTH(WIDTH), .LANE_WIDTH(LANE_WIDTH)
  ) frame_rules (
      .detecting(detecting), .entry_key(entry_key), .entry_key_open(entry_key_open), .latch(latch),
      .finding_waits(frame_finding_waits), .lit(lit), .ever_lit(ever_lit)
  );

  ledsink_row_rules #(
      .ROW_BITS(ROW_BITS), .BLANKING_PS(TURN_OFF_SLOWEST_PS + SKEW)
  ) row_rules (
      .lit(lit), .ever_lit(ever_lit), .lit_changed(lit_changed)
  );

  ledsink_margins margins ();
  ledsink_summary #(
      .PART(PART), .CHIPS(CHAIN), .ROW_LINES(ROW_LINES), .VDD_MV(VDD_MV)
  ) tally (
      .now(now), .lit_since(lit_changed)
  );

  ledsink_parameter_check #(
      .PART(PART), .CHIPS(CHIPS), .LANES(LANES), .ROW_LINES(ROW_LINES), .VDD_MV(VDD_MV),
      .CORNER(CORNER), .CORNER_INDEX(CORNER_INDEX), .MAX_MESSAGES(MAX_MESSAGES), .STRICT(STRICT),
      .SKEW_PS(SKEW_PS), .PART_LIST(PART_LIST), .PART_INDEX(PART_INDEX), .VDD_MIN_MV(VDD_MIN_MV),
      .VDD_MAX_MV(VDD_MAX_MV), .HAS_EVERY_MAXIMUM(HAS_EVERY_MAXIMUM),
      .LACKS_A_USUAL_LIMIT(LACKS_A_USUAL_LIMIT)
  ) parameters ();

  // Internal: at time zero, and for ledsink_harness as a brown-out ends.
  task start_run;
    begin
      timing_rules.start_run;
      frame_rules.start_run;
      margins.start_run;
      tally.start_run($time);
    end
  endtask

  // Ends the run. It takes 3 ps: the present instant must be judged first.
  task summary;
    time called_at;
    begin
      called_at = $time;
      #2 reporter.open_end_of_run(called_at);
      detection_rules.judge_last_window(pins[OE]);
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
      core_le       = pins[LE] === 1'b1;
      core_oe_n     = pins[OE];
      core_overtemp = pins[OVERTEMP];
      chain.settle;
      if (pins[LE] === 1'bx && !core_reset && !switching) chain.merge_register_into_latch;
    end
  endtask

  // Time zero, and every instant of a brown-out from its first to its last.
  task power_up;
    begin
      ever_known = {pins[OE] !== 1'bx, pins[LE] !== 1'bx};
      edges = 0;
      latch_in_doubt = 1'b0;
      timing_rules.restart(pins[PINS-1:SDI]);
      row_rules.restart(pins[SDI-1:ROW]);
      detection_rules.restart;
      frame_rules.restart;
      core_reset = 1'b1;
      core_clk   = 1'b0;
      core_sdi   = pins[PINS-1:SDI];
      core_le    = pins[LE] === 1'b1;  // must not move as reset ends
      chain.settle;
      if (POWERS_UP_UNKNOWN != 0) chain.invalidate_register;
      if (POWERS_UP_UNKNOWN != 0 && HAS_AUTO_SHUTDOWN == 0) chain.invalidate_latch;
      core_reset = pins[BROWNOUT];
      drive_core_controls;
      delays.schedule_power_up;
      frame_rules.judge_display(pins[BROWNOUT] || pins[OVERTEMP], pins[OE]);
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
    reg unknown_sample, load_is_unknown;
    begin
      edges = edges + 1;
      timing_rules.judge_clk_rise;
      timing_rules.judge_control_setup(edges);
      note_register;
      unknown_sample = ^was[OE:LE] === 1'bx;
      if (unknown_sample) begin
        core_oe_n = was[OE] !== 1'b0;
        chain.discard_key_samples;
      end
      if (frame_finding_waits) frame_rules.judge_waiting_frame;
      detection_rules.judge_edge(was[OE], load_is_unknown);
      if (entry_key || exit_key) judge_key;
      frame_rules.judge_edge(was[LE] && le_reaches_outputs, was[OE]);
      core_clk = 1'b1;
      chain.settle;
      core_clk = 1'b0;
      if (switching) repeat (2) chain.settle;  // CLK's fall cuts LE off, and a latch then closes
      if (load_is_unknown || (detecting && was[OE] === 1'bx)) chain.invalidate_register;
      if (unknown_sample) begin
        core_oe_n = was[OE];
        timing_rules.forget_key_samples(edges);
        chain.discard_key_samples;
        if (was[LE] === 1'bx) chain.merge_register_into_latch;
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
      if (was[LE] === 1'bx) chain.merge_register_into_latch;
    end
  endtask

  task judge_controls;
    begin
      if (pins[LE] !== was[LE]) begin
        if (ever_known[LE]) timing_rules.judge_control_change(1'b1, edges);
        ever_known[LE] = 1'b1;
        if (pins[LE] === 1'bx) reporter.unknown_input("LE");
        if (pins[LE] === 1'b1 && edges != 0 && le_reaches_outputs) frame_rules.note_data_taken;
        timing_rules.judge_le_change(was[LE], pins[LE], switching);
      end
      if (pins[OE] !== was[OE]) begin
        if (ever_known[OE]) timing_rules.judge_control_change(1'b0, edges);
        ever_known[OE] = 1'b1;
        if (pins[OE] === 1'bx) reporter.unknown_input("OE");
        if (pins[OE] === 1'b0) detection_rules.note_oe_low;
        timing_rules.judge_oe_change(was[OE], pins[OE], edges);
      end
      if (was[LE] === 1'b1 && pins[LE] === 1'b0) begin
        if (edges == 0 && pins[CLK] === 1'bx)
          reporter.info("LE fell", "but CLK is X or Z and has had no edge");
        if (le_reaches_outputs) frame_rules.judge_le_fall(edges);
        else if (!switching) detection_rules.note_configuration;
        else if (!entering) frame_rules.report_ignored_le;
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
      whole_register = broken[CLK_HIGH] || broken[CLK_PERIOD] || broken[CASCADE_PERIOD];
      le_raced       = broken[LE_FALL] || broken[LE_HOLD];
      if ((broken[LE_WIDTH] || broken[LE_SETUP]) && !switching) latch_in_doubt = 1'b1;
      if (newest_bit || whole_register || le_raced || latch_in_doubt) note_register;
      if (whole_register) chain.invalidate_register;
      if (newest_bit) chain.invalidate_newest_bit;
      if (broken[LE_FALL]) chain.merge_old_register_into_latch;
      if (broken[LE_HOLD] && !(was_switching && switching)) chain.merge_register_into_latch;
      if (latch_in_doubt && (pins[LE] !== 1'b1 || switching)) begin
        chain.invalidate_latch;
        latch_in_doubt = 1'b0;
      end
    end
  endtask

  task take_powered_instant;
    reg controls_moved, was_switching, le_let_in;
    begin
      was_switching  = switching;
      controls_moved = pins[OVERTEMP:LE] !== was[OVERTEMP:LE];
      if (was[CLK] === 1'b0 && pins[CLK] === 1'b1) take_edge;
      else if (was[CLK] === 1'b1 && pins[CLK] === 1'b0) timing_rules.judge_clk_fall;
      else if (was[CLK] !== 1'bx && pins[CLK] === 1'bx) take_unknown_clk;
      // The end of a switch lets in an LE that is not low, as if it rose.
      le_let_in = was_switching && le_reaches_outputs && was[LE] !== 1'b0;
      if (le_let_in && was[LE] === 1'b1) frame_rules.note_data_taken;
      if (pins[PINS-1:SDI] !== was[PINS-1:SDI]) begin
        timing_rules.judge_lanes(was[PINS-1:SDI], pins[PINS-1:SDI]);
        core_sdi = pins[PINS-1:SDI];
      end
      if (ROW_LINES > 0)
        if (pins[SDI-1:ROW] !== was[SDI-1:ROW])
          row_rules.judge_change(now, was[SDI-1:ROW], pins[SDI-1:ROW]);
      if (controls_moved) begin
        judge_controls;
        drive_core_controls;
      end
      if (VIOLATION_X != 0) corrupt_on_violation(was_switching);
      if (register_noted) delays.schedule_sdo;
      if (controls_moved || register_noted) begin
        delays.schedule_outputs(pins[OVERTEMP:OE] !== was[OVERTEMP:OE],
                                le_let_in || pins[LE] !== was[LE] && pins[LE] !== 1'b0,
                                register_noted);
        register_noted = 1'b0;
        frame_rules.judge_display(pins[OVERTEMP], pins[OE]);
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
  time fast_from[EDGES:OTHERS];  // memory words, for speed in Icarus

  task take_instant;
    begin
      shifting_only = 1'b0;
      core_clk      = 1'b0;
      if (pins[BROWNOUT] || was[BROWNOUT]) power_up;
      else take_powered_instant;
      shifting_only = ^pins !== 1'bx && !pins[BROWNOUT] && !pins[LE] && !detecting &&
          !le_sampled && !frame_finding_waits && !switching && !switch_starts;
      fast_from[EDGES] = shifting_only && !first_pulse_due ? now + safe_gap : NEVER;
      fast_from[OTHERS] = VIOLATION_X != 0 || pins[BROWNOUT] ? fast_from[EDGES] : 0;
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
    fast_from[OTHERS] = NEVER;
    #1;  // in a two-state simulator, `now` is 0 before time zero has settled
    wait (now == 0);
    pins = even_levels;
    timing_rules.judge_cascade_hold;
    power_up;
    forever begin
      was = pins;
      @(now);
      pins = now[0] ? odd_levels : even_levels;
      if (now < fast_from[OTHERS]) take_instant;
      else begin
        if (VIOLATION_X != 0) fast_from[OTHERS] = now + safe_gap;
        case ({  // what moved, with one bit for all lanes; and CLK's level
          LANES == 1 ? pins[SDI:0] ^ was[SDI:0] :
              {pins[PINS-1:SDI] !== was[PINS-1:SDI], pins[SDI-1:0] ^ was[SDI-1:0]},
          pins[CLK]
        })
          {CLK_MOVED, 1'b1}:
          if (VIOLATION_X != 0 ? timing_rules.is_early_edge(now) : now < fast_from[EDGES])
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
            else timing_rules.judge_lanes(was[PINS-1:SDI], pins[PINS-1:SDI]);
            core_clk = 1'b0;
            core_sdi = pins[PINS-1:SDI];
          end
          {SDI_MOVED, 1'b0}, {SDI_MOVED, 1'b1}: begin
            if (LANES == 1) timing_rules.judge_sdi_change;
            else timing_rules.judge_lanes(was[PINS-1:SDI], pins[PINS-1:SDI]);
            core_sdi = pins[PINS-1:SDI];
          end
          default: take_instant;
        endcase
      end
    end
  end
endmodule

`LEDSINK_END_KEYWORDS
`resetall
