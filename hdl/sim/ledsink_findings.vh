// verilog_syntax: parse-as-module-body
// Part of ledsink_model: prints and counts findings.

// The errors come first.
localparam integer SDI_SETUP = 0, SDI_HOLD = 1, CLK_HIGH = 2, CLK_PERIOD = 3, CASCADE_PERIOD = 4;
localparam integer LE_WIDTH = 5, LE_SETUP = 6, LE_HOLD = 7, OE_WIDTH = 8, DETECT_CLOCKS = 9;
localparam integer DETECT_TIME = 10, DETECT_REPEAT = 11, KEY_REPEAT = 12, UNKNOWN_INPUT = 13;
localparam integer SHORT_PULSE = 14, KEY_TIMING = 15, DETECT_DARK = 16, DETECT_SKIPPED = 17;
localparam integer FRAME_LENGTH = 18, UNKNOWN_OUTPUT = 19, CASCADE_HOLD = 20;

function [127:0] rule_id(input integer rule);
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

task start_findings;
  begin
    $sformat(path, "%m");
    path     = path >> 8 * 15;  // drops ".start_findings"
    errors   = 0;
    findings = 0;
  end
endtask

function [8*24-1:0] ns(input [63:0] ps);
  reg [8*24-1:0] digits;
  begin
    $sformat(digits, "%0d.%03d ns", ps / 1000, ps % 1000);
    ns = digits;
  end
endfunction

task report(input integer rule, input [63:0] measured, input [63:0] limit);
  begin
    if (rule < SHORT_PULSE) begin
      $display("ledsink: error: %0s at %0s in %0s: %0s", rule_id(rule), ns(now), path, text);
      errors = errors + 1;
    end else
      $display("ledsink: warning: %0s at %0s in %0s: %0s", rule_id(rule), ns(now), path, text);
    finding_ring[findings[4:0]] = {rule_id(rule), now, measured, limit};
    findings = findings + 1;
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
