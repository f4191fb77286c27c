// A transport delay. Verilator's own `<= #` keeps one value for each statement, so a second change
// in flight would overwrite the first.
`ifndef LEDSINK_TRANSPORT
`ifdef VERILATOR
`define LEDSINK_TRANSPORT(target, delay, value) \
  fork \
    automatic reg [$bits(target)-1:0] carried = value; \
    automatic time on_its_way = 64'(delay); \
    #(on_its_way) target <= carried; \
  join_none
`else
`define LEDSINK_TRANSPORT(target, delay, value) target <= #(delay) value;
`endif
`endif
