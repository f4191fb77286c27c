// verilog_syntax: parse-as-module-body
// Part of ledsink_model: gives each change of the core's outputs its propagation delay.
// All of this runs 1 ps after the instant `now`.

// SDO. Each change carries the time of its cause, so one that was overtaken is dropped.
localparam [63:0] SDO_UNKNOWN_PS = shorter(SDO_RISE_PS, SDO_FALL_PS);
reg sdo_posted;
reg [64:0] sdo_arrival;
time sdo_cause;

task post_sdo;
  begin
    sdo_posted = core_sdo;
    `LEDSINK_TRANSPORT(sdo_arrival, sdo_posted === 1'b1 ? SDO_RISE_PS - 1 :
                       sdo_posted === 1'b0 ? SDO_FALL_PS - 1 : SDO_UNKNOWN_PS - 1,
                       {now, sdo_posted})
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

// The delays {on, off, to unknown} of a channel with these causes: the longest of theirs.
function [191:0] delays_for(input by_oe, input by_le, input by_clk);
  reg [63:0] on_ps, off_ps, unknown_ps;
  integer path;
  reg [128:0] cause;
  begin
    delays_for = 0;
    for (path = 0; path < 3; path = path + 1) begin
      cause = path == 0 ? {by_oe, OE_ON_PS, OE_OFF_PS} :
          path == 1 ? {by_le, LE_ON_PS, LE_OFF_PS} : {by_clk, CLK_ON_PS, CLK_OFF_PS};
      {on_ps, off_ps, unknown_ps} = delays_for;
      if (cause[128])
        delays_for = {
          longer(on_ps, cause[127:64]),
          longer(off_ps, cause[63:0]),
          longer(unknown_ps, shorter(cause[127:64], cause[63:0]))
        };
    end
  end
endfunction

reg [191:0] delays[0:7];  // by {OE, LE, CLK}

initial begin : tabulate_delays
  reg [3:0] causes;
  for (causes = 1; causes < 8; causes = causes + 1)
    delays[causes[2:0]] = delays_for(causes[2], causes[1], causes[0]);
  delays[0] = delays[3'b010];  // no pin moved: VIOLATION_X spoilt the latch
end

// Sends `channels`, which share their causes, on their way to the core's levels.
task post_channels(input [WIDTH-1:0] channels, input [2:0] causes);
  reg [WIDTH-1:0] on, off, unknown;
  begin
    if ((core_out_n == core_out_n) !== 1'b1) begin
      unknown  = channels & differing(core_out_n & ~core_out_n, 0);
      channels = channels & ~unknown;
      if (unknown != 0) outputs.post(now, delays[causes][63:0], unknown, 1'bx);
    end
    off = channels & core_out_n;
    on  = channels & ~off;
    if (on != 0) outputs.post(now, delays[causes][191:128], on, 1'b0);
    if (off != 0) outputs.post(now, delays[causes][127:64], off, 1'b1);
  end
endtask

task post_outputs;
  reg [WIDTH-1:0] changed, relatched, shifted;
  reg by_oe, by_le;
  begin
    if (core_out_n !== out_posted) begin
      by_oe   = pins[OVERTEMP:OE] !== was[OVERTEMP:OE];
      by_le   = pins[LE] !== was[LE] && pins[LE] !== 1'b0;
      changed = differing(core_out_n, out_posted);
      if (by_oe || register_noted) begin
        relatched = changed & differing(core.latch, latch_before);
        shifted   = register_noted ? relatched & differing(core.shift_q, register_before) : 0;
        if (by_oe) post_channels(changed & ~relatched, 3'b100);
        post_channels(relatched & ~shifted, {by_oe, by_le, 1'b0});
        post_channels(shifted, {by_oe, by_le, 1'b1});
      end else post_channels(changed, 3'b010);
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
      post_channels(differing(core_out_n, out_posted), 3'b100);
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
