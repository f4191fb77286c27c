// verilog_syntax: parse-as-module-body
// Part of ledsink_model: the rules on keys, windows, frames and what is on display.

reg [63:0] windows;  // since the entry key
reg [63:0] low_edges;  // the current run of edges with OE low, in detection mode
time low_for;  // how long OE had been low at the last of them
reg load_is_unknown;

reg [63:0] frame_start;  // `edges` when the frame began
reg [63:0] frame_edges;
reg frame_finding_waits;  // for the next edge to show whether this LE pulse was an entry key's

// The first offence against each of the last eight edges, in case they turn out to be a key.
reg [63:0] offence_edge[0:7];
reg [64:0] offence[0:7];  // {against setup, interval}
reg [63:0] clean_key_edge;  // the fifth edge of a key whose hold time can still be broken

reg showing_unknown;

task restart_protocol_rules;
  integer slot;
  begin
    low_edges           = 0;
    frame_start         = 0;
    frame_finding_waits = 1'b0;
    clean_key_edge      = 0;
    showing_unknown     = 1'b0;
    for (slot = 0; slot < 8; slot = slot + 1) offence_edge[slot] = 0;
  end
endtask

task report_key_offence(input against_setup, input [63:0] interval);
  begin
    if (against_setup)
      too_short(KEY_TIMING, "OE or LE setup in a key", interval, SDI_SETUP_PS, SDI_SETUP_SYMBOL);
    else too_short(KEY_TIMING, "OE or LE hold in a key", interval, SDI_HOLD_PS, SDI_HOLD_SYMBOL);
    clean_key_edge = 0;
  end
endtask

task note_key_offence(input against_setup, input [63:0] interval);
  if (offence_edge[edges[2:0]] != edges) begin
    offence_edge[edges[2:0]] = edges;
    offence[edges[2:0]] = {against_setup, interval};
    if (clean_key_edge == edges) report_key_offence(against_setup, interval);
  end
endtask

task judge_mode_change;
  reg [63:0] n;
  begin
    $display("ledsink: info: detection mode %0s at %0s in %0s", detecting ? "ends" : "starts",
             ns(now), path);
    $fflush;
    clean_key_edge = edges;
    for (n = edges - 4; n <= edges; n = n + 1)
      if (clean_key_edge != 0 && offence_edge[n[2:0]] == n)
        report_key_offence(offence[n[2:0]][64], offence[n[2:0]][63:0]);
  end
endtask

task judge_window_start;
  reg [63:0] dark;
  reg [WIDTH-1:0] latched;
  integer i;
  begin
    windows = windows + 1;
    if (windows > 1) begin
      $sformat(text, "window %0d since the entry key, maximum 1; exit and enter again", windows);
      report(DETECT_REPEAT, windows, 1);
    end
    dark = 0;
    latched = core.latch;
    if (&latched !== 1'b1)
      for (i = 0; i < WIDTH; i = i + 1) if (latched[i] === 1'b0) dark = dark + 1;
    if (dark != 0) begin
      $sformat(text, "%0d of %0d channels are latched off, and will read as faulty", dark, WIDTH);
      report(DETECT_DARK, dark, 0);
    end
  end
endtask

task judge_window_end;
  begin
    if (low_edges < DETECT_EDGES) begin
      $sformat(text, "the window had %0d CLK edges, minimum %0d", low_edges, DETECT_EDGES);
      report(DETECT_CLOCKS, low_edges, DETECT_EDGES);
    end
    if (low_for < DETECT_PS)
      too_short(DETECT_TIME, "OE falling to the window's last edge", low_for, DETECT_PS,
                "detection time");
  end
endtask

task report_frame_length;
  begin
    $sformat(text, "LE fell after %0d CLK edges, expected %0d", frame_edges, WIDTH);
    report(FRAME_LENGTH, frame_edges, 64'd16 * CHAIN);
  end
endtask

// Called just before the core is clocked, so `detecting` is the mode that the edge finds.
task judge_edge_protocol;
  begin
    if (frame_finding_waits && !core.entry_key) report_frame_length;
    frame_finding_waits = 1'b0;
    load_is_unknown = 1'b0;

    if (detecting && was[OE] === 1'b0) begin
      low_edges = low_edges + 1;
      low_for   = now - oe_went_low;
      if (low_edges == 2) judge_window_start;
      load_is_unknown = low_edges >= 2 && (low_for < DETECT_PS || windows > 1);
    end else begin
      if (low_edges >= 2) judge_window_end;
      low_edges = 0;
    end

    if (core.entry_key && detecting) begin
      text = "an entry key came in detection mode; send the exit key first";
      report(KEY_REPEAT, 0, 0);
    end else if (core.entry_key) begin
      judge_mode_change;
      windows = 0;
    end else if (core.exit_key && detecting) begin
      judge_mode_change;
      frame_start = edges;
      if (windows == 0) begin
        text = "detection mode ended with no window: CLK must run while OE is low";
        report(DETECT_SKIPPED, 0, 0);
      end
    end
  end
endtask

task judge_frame;
  begin
    if (edges == 0 && pins[CLK] === 1'bx)
      $display("ledsink: info: LE fell at %0s in %0s, but CLK is X or Z and has had no edge",
               ns(now), path);
    if (!detecting && edges != frame_start && edges - frame_start != 64'd16 * CHAIN) begin
      frame_edges = edges - frame_start;
      if (HAS_DETECTION != 0 && {core.oe_samples_q, core.le_samples_q} == 8'b1011_0001)
        frame_finding_waits = 1'b1;
      else report_frame_length;
    end
    frame_start = edges;
  end
endtask

task judge_display;
  reg unknown;
  begin
    if (pins[BROWNOUT] || pins[OVERTEMP] || pins[OE] === 1'b1) unknown = 1'b0;
    else if (pins[OE] === 1'b0) unknown = !is_known(core.latch);
    else unknown = (core.latch != 0) === 1'b1;
    if (unknown && !showing_unknown) begin
      if (pins[OE] === 1'b0) text = "OE is low while the latch holds unknown data";
      else text = "OE is X or Z while channels are latched on";
      report(UNKNOWN_OUTPUT, 0, 0);
    end
    showing_unknown = unknown;
  end
endtask
