// What the model must say differently to Verilator.
`ifndef LEDSINK_TRANSPORT
`ifdef VERILATOR
// A transport delay. Its own `<= #` keeps one value for each statement, so a second change in
// flight would overwrite the first.
`define LEDSINK_TRANSPORT(target, delay, value) \
  fork \
    automatic reg [$bits(target)-1:0] carried = value; \
    automatic time on_its_way = 64'(delay); \
    /* verilator lint_save */ /* verilator lint_off ZERODLY */ \
    #(on_its_way) target <= carried; \
    /* verilator lint_restore */ \
  join_none
// That fork, and $fatal, are SystemVerilog to it, whatever language the user's files are in.
`define LEDSINK_BEGIN_KEYWORDS `begin_keywords "1800-2017"
`define LEDSINK_END_KEYWORDS `end_keywords
`else
`define LEDSINK_TRANSPORT(target, delay, value) target <= #(delay) value;
`define LEDSINK_BEGIN_KEYWORDS
`define LEDSINK_END_KEYWORDS
`endif
`endif
