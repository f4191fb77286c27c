// verilog_syntax: parse-as-module-body
// Part of ledsink_model: prints and counts findings.

// The errors come first.
localparam integer SDI_SETUP = 0, SDI_HOLD = 1, CLK_HIGH = 2, CLK_PERIOD = 3, CASCADE_PERIOD = 4;
localparam integer LE_WIDTH = 5, LE_SETUP = 6, LE_HOLD = 7, OE_WIDTH = 8, DETECT_CLOCKS = 9;
localparam integer DETECT_TIME = 10, DETECT_REPEAT = 11, KEY_REPEAT = 12, UNKNOWN_INPUT = 13;
localparam integer SHORT_PULSE = 14, KEY_TIMING = 15, DETECT_DARK = 16, DETECT_SKIPPED = 17;
localparam integer FRAME_LENGTH = 18, UNKNOWN_OUTPUT = 19, CASCADE_HOLD = 20, RULES = 21;

function [127:0] rule_id(input integer rule);
  // verilator no_inline_task
  case (rule)
    SDI_SETUP:      rule_id = "sdi-setup";
    SDI_HOLD:       rule_id = "sdi-hold";
    CLK_HIGH:       rule_id = "clk-high";
    CLK_PERIOD:     rule_id = "clk-period";
    CASCADE_PERIOD: rule_id = "cascade-period";
    LE_WIDTH:       rule_id = "le-width";
    LE_SETUP:       rule_id = "le-setup";
    LE_HOLD:        rule_id = "le-hold";
    OE_WIDTH:       rule_id = "oe-width";
    DETECT_CLOCKS:  rule_id = "detect-clocks";
    DETECT_TIME:    rule_id = "detect-time";
    DETECT_REPEAT:  rule_id = "detect-repeat";
    KEY_REPEAT:     rule_id = "key-repeat";
    UNKNOWN_INPUT:  rule_id = "unknown-input";
    SHORT_PULSE:    rule_id = "short-pulse";
    KEY_TIMING:     rule_id = "key-timing";
    DETECT_DARK:    rule_id = "detect-dark";
    DETECT_SKIPPED: rule_id = "detect-skipped";
    FRAME_LENGTH:   rule_id = "frame-length";
    UNKNOWN_OUTPUT: rule_id = "unknown-output";
    default:        rule_id = "cascade-hold";
  endcase
endfunction

reg [8*256-1:0] path;  // of this instance
reg [8*128-1:0] text;  // what `report` prints after the rule, time and instance

// The latest findings as {rule id, time, measured, limit}, for the cocotb monitor. It empties
// the ring each instant, and no instant can give as many as the ring holds.
reg [319:0] finding_ring[0:31];
reg [ 31:0] findings;

reg [RULES-1:0] waived;
integer printed[0:RULES-1];
reg [127:0] last_error, last_warning;  // for wave viewers, to be shown as ASCII

// What VIOLATION_X must still turn to X.
localparam integer NEWEST_BIT = 0, WHOLE_REGISTER = 1, MOVING_LATCH_BITS = 2, CLOSING_LATCH = 3;
reg [3:0] spoilt;

// Viewers show the zeros that pad a string as dots.
function [127:0] with_spaces(input [127:0] id);
  // verilator no_inline_task
  begin
    with_spaces = id;
    while (with_spaces[127:120] == 0) with_spaces = {with_spaces[119:0], " "};
  end
endfunction

task read_waivers;
  reg [8*512-1:0] list, id;
  reg [7:0] letter;
  reg known;
  integer i, rule;
  begin
    waived = 0;
    list   = {WAIVE, ","};
    id     = 0;
    for (i = 511; i >= 0; i = i - 1) begin
      letter = list[8*i+:8];
      if (letter != "," && letter != " " && letter != 0) id = {id[8*511-1:0], letter};
      else if (id != 0) begin
        known = 1'b0;
        for (rule = 0; rule < RULES; rule = rule + 1)
          if (id == rule_id(rule)) {known, waived[rule]} = 2'b11;
        if (!known) $fatal(1, "ledsink: %0s: WAIVE names \"%0s\", which is no rule id", path, id);
        id = 0;
      end
    end
  end
endtask

task start_findings;
  integer rule;
  begin
    $sformat(path, "%m");
    path         = path >> 8 * 15;  // drops ".start_findings"
    errors       = 0;
    findings     = 0;
    last_error   = with_spaces("none");
    last_warning = with_spaces("none");
    for (rule = 0; rule < RULES; rule = rule + 1) printed[rule] = 0;
    read_waivers;
  end
endtask

function automatic [8*24-1:0] ns(input [63:0] ps);
  // verilator no_inline_task
  reg [8*24-1:0] digits;
  begin
    $sformat(digits, "%0d.%03d ns", ps / 1000, ps % 1000);
    ns = digits;
  end
endfunction

task print_finding(input integer rule, input [55:0] severity);
  begin
    if (MAX_MESSAGES == 0 || printed[rule] < MAX_MESSAGES)
      $display("ledsink: %0s: %0s at %0s in %0s: %0s", severity, rule_id(rule), ns(now), path,
               text);
    else if (printed[rule] == MAX_MESSAGES)
      $display("ledsink: info: further %0s findings in %0s are not printed (MAX_MESSAGES)",
               rule_id(rule), path);
    printed[rule] = printed[rule] + 1;
    $fflush;  // or cocotb's own output can land in the middle of the line
  end
endtask

task report(input integer rule, input [63:0] measured, input [63:0] limit);
  if (!waived[rule]) begin
    finding_ring[findings[4:0]] = {rule_id(rule), now, measured, limit};
    findings = findings + 1;
    if (rule < SHORT_PULSE) begin
      print_finding(rule, "error");
      errors     = errors + 1;
      last_error = with_spaces(rule_id(rule));
      if (STOP_ON_ERROR != 0) $fatal(1, "ledsink: stopped at the first error (STOP_ON_ERROR)");
    end else begin
      print_finding(rule, "warning");
      last_warning = with_spaces(rule_id(rule));
    end
    if (VIOLATION_X != 0)
      case (rule)
        SDI_SETUP, SDI_HOLD: spoilt[NEWEST_BIT] = 1'b1;
        CLK_HIGH, CLK_PERIOD, CASCADE_PERIOD: spoilt[WHOLE_REGISTER] = 1'b1;
        LE_HOLD: spoilt[MOVING_LATCH_BITS] = 1'b1;
        LE_WIDTH, LE_SETUP: spoilt[CLOSING_LATCH] = 1'b1;
        default: ;
      endcase
  end
endtask

task too_short(input integer rule, input [8*48-1:0] what, input [63:0] measured,
               input [63:0] limit, input [159:0] symbol);
  begin
    $sformat(text, "%0s is %0s, minimum %0s (%0s)", what, ns(measured), ns(limit), symbol);
    report(rule, measured, limit);
  end
endtask

task unknown_input(input [23:0] pin);
  begin
    $sformat(text, "%0s turned X or Z", pin);
    report(UNKNOWN_INPUT, 0, 0);
  end
endtask
