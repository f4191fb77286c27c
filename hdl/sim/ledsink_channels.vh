// verilog_syntax: parse-as-module-body
localparam integer CHANNELS = 16;  // of one chip
