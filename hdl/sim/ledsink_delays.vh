// verilog_syntax: parse-as-module-body
// Part of ledsink_model: gives each change of the core's outputs its propagation delay.
// All of this runs 1 ps after the instant `now`.

// SDO. Each change carries the time of its cause, so one that was overtaken is dropped.
reg sdo_posted;
reg [64:0] sdo_arrival;
time sdo_cause;

task post_sdo;
  begin
    sdo_posted = core_sdo;
    if (core_sdo === 1'b1) sdo_arrival <= #(SDO_RISE_PS - 1) {now, 1'b1};
    else if (core_sdo === 1'b0) sdo_arrival <= #(SDO_FALL_PS - 1) {now, 1'b0};
    else sdo_arrival <= #(shorter(SDO_RISE_PS, SDO_FALL_PS) - 1) {now, 1'bx};
  end
endtask

always @(sdo_arrival) if (sdo_arrival[64:1] > sdo_cause) {sdo_cause, sdo} = sdo_arrival;

// The LED outputs.
ledsink_delay_line #(.WIDTH(WIDTH)) outputs (.out(out_n));

reg [WIDTH-1:0] out_posted, latch_before, register_before;
reg register_noted = 1'b0;

// Call before a change of the register that may reach the outputs.
task note_register;
  begin
    register_before = core.shift_q;
    register_noted  = 1'b1;
  end
endtask

function [63:0] path_ps(input level, input [63:0] on_ps, input [63:0] off_ps);
  path_ps = level === 1'b0 ? on_ps : level === 1'b1 ? off_ps : shorter(on_ps, off_ps);
endfunction

// Sends `channels`, which share their causes and their new level, on their way.
task post_level(input [WIDTH-1:0] channels, input level, input by_oe, input by_le, input by_clk);
  reg [63:0] delay;
  if (channels != 0) begin
    delay = by_oe ? path_ps(level, OE_ON_PS, OE_OFF_PS) : 0;
    if (by_le) delay = longer(delay, path_ps(level, LE_ON_PS, LE_OFF_PS));
    if (by_clk) delay = longer(delay, path_ps(level, CLK_ON_PS, CLK_OFF_PS));
    outputs.post(now + delay, channels, level);
  end
endtask

task post_channels(input [WIDTH-1:0] channels, input by_oe, input by_le, input by_clk);
  reg [WIDTH-1:0] unknown;
  if (channels != 0) begin
    unknown = differing(core_out_n & ~core_out_n, 0);
    post_level(channels & ~unknown & ~core_out_n, 1'b0, by_oe, by_le, by_clk);
    post_level(channels & ~unknown & core_out_n, 1'b1, by_oe, by_le, by_clk);
    post_level(channels & unknown, 1'bx, by_oe, by_le, by_clk);
  end
endtask

task post_outputs;
  reg [WIDTH-1:0] changed, relatched, shifted;
  reg by_oe, by_le;
  begin
    if (core_out_n !== out_posted) begin
      by_oe     = pins[OVERTEMP:OE] !== was[OVERTEMP:OE];
      by_le     = pins[LE] !== was[LE] && pins[LE] !== 1'b0;
      changed   = differing(core_out_n, out_posted);
      relatched = changed & differing(core.latch, latch_before);
      shifted   = register_noted ? relatched & differing(core.shift_q, register_before) : 0;
      post_channels(changed & ~relatched, by_oe, 1'b0, 1'b0);
      post_channels(relatched & ~shifted, by_oe, by_le, 1'b0);
      post_channels(shifted, by_oe, by_le, 1'b1);
      out_posted = core_out_n;
    end
    latch_before   = core.latch;
    register_noted = 1'b0;
  end
endtask

task post_power_up;
  begin
    if (now == 0) sdo_posted = core_sdo;
    else begin
      if (core_sdo !== sdo_posted) post_sdo;
      post_channels(differing(core_out_n, out_posted), 1'b1, 1'b0, 1'b0);
    end
    out_posted   = core_out_n;
    latch_before = core.latch;
  end
endtask

// At time zero the outputs start settled, which cannot wait for the core's first picosecond.
initial begin
  sdo_cause = 0;
  sdo = POWERS_UP_UNKNOWN != 0 ? 1'bx : 1'b0;
  while ($time == 0) begin
    if (POWERS_UP_UNKNOWN == 0 || live[BROWNOUT:OE] !== 3'b000 && live[BROWNOUT:OE] !== 3'b00x
        || HAS_AUTO_SHUTDOWN != 0 && live[LE] === 1'b0)
      outputs.start(1'b1);
    else outputs.start(1'bx);
    @(live);
  end
end
