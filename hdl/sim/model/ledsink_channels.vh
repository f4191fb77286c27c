// verilog_syntax: parse-as-module-body
// The channels of one PART. Generated from the part files by `make tables`.
// No module needs every figure, and PART is compared with names of other lengths.
// verilator lint_save
// verilator lint_off UNUSEDPARAM
// verilator lint_off WIDTH

localparam integer CHANNELS = PART == "tlc5916" ? 8 : PART == "tlc5917" ? 8 : 16;
// verilator lint_restore
