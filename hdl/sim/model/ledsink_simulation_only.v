// The model's files for FuseSoC, hidden from synthesis. A core cannot tell what the target that
// depends on it is for: its name is free, and the flow API sets no flag for the tool.
// SYNTHESIS is not the guard, because some benches define it.
`ifndef YOSYS
// synthesis translate_off
`include "ledsink_prologue.vh"
`include "ledsink_settler.v"
`include "ledsink_four_state_core.v"
`include "ledsink_delay_line.v"
`include "ledsink_delays.v"
`include "ledsink_reporter.v"
`include "ledsink_parameter_check.v"
`include "ledsink_summary.v"
`include "ledsink_key_timing.v"
`include "ledsink_timing_rules.v"
`include "ledsink_detection_rules.v"
`include "ledsink_frame_rules.v"
`include "ledsink_scheduler.v"
`include "ledsink_engine.v"
`include "ledsink_model.v"
`include "ledsink_panel.v"
`include "ledsink_epilogue.vh"
// synthesis translate_on
`endif
