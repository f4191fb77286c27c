// The model's files are compiled between this and ledsink_epilogue.vh, and so are the harness's.
// Each keeps its own `timescale, because Icarus warns of one that comes from another file.
`default_nettype none

`ifdef VERILATOR
// The fork below, and $fatal, need SystemVerilog, whatever language the user's files are in.
`begin_keywords "1800-2017"
// A transport delay. In Verilator `<= #` keeps one value for each statement, so a second change
// in flight would overwrite the first.
`define LEDSINK_TRANSPORT(target, delay, value) \
  fork \
    automatic reg [$bits(target)-1:0] carried = value; \
    automatic time on_its_way = 64'(delay); \
    /* verilator lint_save */ /* verilator lint_off ZERODLY */ \
    #(on_its_way) target <= carried; \
    /* verilator lint_restore */ \
  join_none
`else
`define LEDSINK_TRANSPORT(target, delay, value) target <= #(delay) value;
`endif
