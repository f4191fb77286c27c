// verilog_syntax: parse-as-module-body
// The number of each rule, errors first. No module needs them all.
// verilator lint_save
// verilator lint_off UNUSEDPARAM
localparam integer SDI_SETUP = 0, SDI_HOLD = 1, CLK_HIGH = 2, CLK_PERIOD = 3, CASCADE_PERIOD = 4;
localparam integer LE_WIDTH = 5, LE_SETUP = 6, LE_HOLD = 7, OE_WIDTH = 8, DETECT_CLOCKS = 9;
localparam integer DETECT_TIME = 10, DETECT_REPEAT = 11, KEY_REPEAT = 12, UNKNOWN_INPUT = 13;
localparam integer SHORT_PULSE = 14, KEY_TIMING = 15, DETECT_DARK = 16, DETECT_SKIPPED = 17;
localparam integer FRAME_LENGTH = 18, UNKNOWN_OUTPUT = 19, CASCADE_HOLD = 20, RULES = 21;
// verilator lint_restore
