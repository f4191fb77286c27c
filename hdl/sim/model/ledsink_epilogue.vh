// Undoes ledsink_prologue.vh, for the user's files that follow.
`undef LEDSINK_TRANSPORT
`ifdef VERILATOR
`end_keywords
`endif
`resetall
