// verilog_syntax: parse-as-module-body
// The number of each rule, errors first. No module needs them all.
// verilator lint_save
// verilator lint_off UNUSEDPARAM
localparam integer SDI_SETUP = 0, SDI_HOLD = 1, CLK_HIGH = 2, CLK_PERIOD = 3, CASCADE_PERIOD = 4;
localparam integer LE_WIDTH = 5, LE_SETUP = 6, LE_FALL = 7, LE_HOLD = 8, OE_WIDTH = 9;
localparam integer DETECT_CLOCKS = 10, DETECT_TIME = 11, DETECT_REPEAT = 12, KEY_REPEAT = 13;
localparam integer KEY_SETUP = 14, KEY_HOLD = 15, UNKNOWN_INPUT = 16, TIMESCALE = 17;
localparam integer SHORT_PULSE = 18, KEY_TIMING = 19, DETECT_DARK = 20, DETECT_SKIPPED = 21;
localparam integer LE_IGNORED = 22, FRAME_LENGTH = 23, UNKNOWN_OUTPUT = 24, SHIFT_WHILE_LIT = 25;
localparam integer LE_RACE = 26, ROW_BLANKING = 27, NO_FRAME = 28, NEVER_LIT = 29;
localparam integer DETECT_OPEN = 30, CASCADE_HOLD = 31, RULES = 32;
// verilator lint_restore
