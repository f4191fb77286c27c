// verilog_syntax: parse-as-module-body
// The number of each rule, errors first. No module needs them all.
// verilator lint_save
// verilator lint_off UNUSEDPARAM
localparam integer SDI_SETUP = 0, SDI_HOLD = 1, CLK_HIGH = 2, CLK_PERIOD = 3, CASCADE_PERIOD = 4;
localparam integer LE_WIDTH = 5, LE_SETUP = 6, LE_HOLD = 7, OE_WIDTH = 8, DETECT_CLOCKS = 9;
localparam integer DETECT_TIME = 10, DETECT_REPEAT = 11, KEY_REPEAT = 12, UNKNOWN_INPUT = 13;
localparam integer TIMESCALE = 14;
localparam integer SHORT_PULSE = 15, KEY_TIMING = 16, DETECT_DARK = 17, DETECT_SKIPPED = 18;
localparam integer FRAME_LENGTH = 19, UNKNOWN_OUTPUT = 20, SHIFT_WHILE_LIT = 21, LE_RACE = 22;
localparam integer ROW_BLANKING = 23, NO_FRAME = 24, NEVER_LIT = 25, DETECT_OPEN = 26;
localparam integer CASCADE_HOLD = 27, RULES = 28;
// verilator lint_restore
