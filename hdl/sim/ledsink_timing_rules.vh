// verilog_syntax: parse-as-module-body
// Part of ledsink_model: the rules on time between pin changes. They compare time stamps,
// because Icarus accepts $setup, $hold and $width and then ignores them.

// Differences wrap round, so this stamp lies further back than any limit reaches.
localparam [63:0] LONG_AGO = 64'h8000_0000_0000_0000;

time clk_rose, clk_fell, sdi_changed, le_rose, le_fell, oe_changed;
time oe_went_low;  // from any level
time control_changed;  // LE or OE, to or from any level
reg [63:0] edges;

task forget_clk_times;
  begin
    clk_rose = LONG_AGO;
    clk_fell = LONG_AGO;
  end
endtask

task restart_timing_rules;
  begin
    forget_clk_times;
    sdi_changed     = LONG_AGO;
    le_rose         = LONG_AGO;
    le_fell         = LONG_AGO;
    oe_changed      = LONG_AGO;
    control_changed = LONG_AGO;
    oe_went_low     = now;
    edges           = 0;
  end
endtask

task judge_cascade_hold;
  if (CHAIN > 1 && SDO_FASTEST_PS < SDI_HOLD_PS)
    too_short(CASCADE_HOLD, "the next chip's SDI hold, at the fastest SDO,", SDO_FASTEST_PS,
              SDI_HOLD_PS, SDI_HOLD_SYMBOL);
endtask

task judge_clk_rise;
  begin
    edges = edges + 1;
    if (now - sdi_changed < SDI_SETUP_PS)
      too_short(SDI_SETUP, "SDI setup", now - sdi_changed, SDI_SETUP_PS, SDI_SETUP_SYMBOL);
    if (now - clk_rose < CLK_PERIOD_PS)
      too_short(CLK_PERIOD, "CLK period", now - clk_rose, CLK_PERIOD_PS, CLK_PERIOD_SYMBOL);
    if (CHAIN > 1)
      if (now - clk_rose < CASCADE_PERIOD_PS)
        too_short(CASCADE_PERIOD, "CLK period in a chain", now - clk_rose, CASCADE_PERIOD_PS,
                  CASCADE_PERIOD_SYMBOL);
    if (now - clk_fell < CLK_HIGH_PS)
      too_short(SHORT_PULSE, "CLK low pulse", now - clk_fell, CLK_HIGH_PS, CLK_HIGH_SYMBOL);
    if (LE_HOLD_PS != 0) begin
      if (now - le_fell < LE_HOLD_PS)
        too_short(LE_HOLD, "LE falling to CLK rising", now - le_fell, LE_HOLD_PS, LE_HOLD_SYMBOL);
      le_fell = LONG_AGO;
    end
    if (now - control_changed < SDI_SETUP_PS) note_key_offence(1'b1, now - control_changed);
    clk_rose = now;
  end
endtask

task judge_clk_fall;
  begin
    if (now - clk_rose < CLK_HIGH_PS)
      too_short(CLK_HIGH, "CLK high pulse", now - clk_rose, CLK_HIGH_PS, CLK_HIGH_SYMBOL);
    clk_fell = now;
  end
endtask

task judge_sdi_change;
  begin
    if (now - clk_rose < SDI_HOLD_PS)
      too_short(SDI_HOLD, "SDI hold", now - clk_rose, SDI_HOLD_PS, SDI_HOLD_SYMBOL);
    sdi_changed = now;
  end
endtask

task judge_control_change(input integer pin);
  begin
    if (ever_known[pin]) begin
      if (now - clk_rose < SDI_HOLD_PS) note_key_offence(1'b0, now - clk_rose);
      control_changed = now;
    end
    ever_known[pin] = 1'b1;
    if (pins[pin] === 1'bx) unknown_input(pin == LE ? "LE" : "OE");
  end
endtask

task judge_le_change;
  begin
    judge_control_change(LE);
    if (was[LE] === 1'b0 && pins[LE] === 1'b1) begin
      if (now - clk_rose < LE_SETUP_PS)
        too_short(LE_SETUP, "CLK rising to LE rising", now - clk_rose, LE_SETUP_PS,
                  LE_SETUP_SYMBOL);
      le_rose = now;
    end else if (was[LE] === 1'b1 && pins[LE] === 1'b0) begin
      if (now - le_rose < LE_WIDTH_PS)
        too_short(LE_WIDTH, "LE high pulse", now - le_rose, LE_WIDTH_PS, LE_WIDTH_SYMBOL);
      le_fell = now;
    end else begin
      le_rose = LONG_AGO;
      le_fell = LONG_AGO;
    end
  end
endtask

task judge_oe_change;
  begin
    judge_control_change(OE);
    if (pins[OE] === 1'b0) oe_went_low = now;
    if (was[OE] === 1'bx || pins[OE] === 1'bx) oe_changed = LONG_AGO;
    else begin
      if (now - oe_changed < OE_WIDTH_PS)
        too_short(was[OE] == OE_PULSE_LEVEL ? OE_WIDTH : SHORT_PULSE,
                  was[OE] ? "OE high pulse" : "OE low pulse", now - oe_changed, OE_WIDTH_PS,
                  OE_WIDTH_SYMBOL);
      oe_changed = now;
    end
  end
endtask
