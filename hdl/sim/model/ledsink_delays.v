`timescale 1ps / 1ps

// Gives each change of the core's outputs its propagation delay. All of this runs 1 ps after the
// instant `now`, so every delay is 1 ps shorter to match.
module ledsink_delays #(
    parameter         PART         = "stp16dp05",
    parameter integer WIDTH        = 16,
    parameter integer VDD_MV       = 5000,
    parameter integer CORNER_INDEX = 1
) (
    input  wire [     63:0] now,
    input  wire             follow_sdo,  // schedule SDO's changes without being called
    input  wire             core_sdo,
    input  wire [WIDTH-1:0] core_out_n,
    input  wire [WIDTH-1:0] shift_reg,
    input  wire [WIDTH-1:0] latch,
    output reg              sdo,
    output wire [WIDTH-1:0] out_n
);
  `include "ledsink_parts.vh"
  `include "ledsink_figures.vh"

  localparam [63:0] CLK_ON_PS = delay_ps(CLK_ON_ROW, CORNER_INDEX);
  localparam [63:0] CLK_OFF_PS = delay_ps(CLK_OFF_ROW, CORNER_INDEX);
  localparam [63:0] LE_ON_PS = delay_ps(LE_ON_ROW, CORNER_INDEX);
  localparam [63:0] LE_OFF_PS = delay_ps(LE_OFF_ROW, CORNER_INDEX);
  localparam [63:0] OE_ON_PS = delay_ps(OE_ON_ROW, CORNER_INDEX);
  localparam [63:0] OE_OFF_PS = delay_ps(OE_OFF_ROW, CORNER_INDEX);
  localparam [63:0] SDO_RISE_PS = delay_ps(SDO_RISE_ROW, CORNER_INDEX);
  localparam [63:0] SDO_FALL_PS = delay_ps(SDO_FALL_ROW, CORNER_INDEX);
  localparam [63:0] SDO_UNKNOWN_PS = shorter(SDO_RISE_PS, SDO_FALL_PS);

  // SDO. Each change carries the time of its cause, so one that was overtaken is dropped.
  reg sdo_scheduled;
  reg [64:0] sdo_arrival;
  time sdo_cause;

  initial begin
    sdo_cause = 0;
    sdo = POWERS_UP_UNKNOWN != 0 ? 1'bx : 1'b0;
  end

  task schedule_sdo;
    if (core_sdo !== sdo_scheduled) begin
      sdo_scheduled = core_sdo;
      `LEDSINK_TRANSPORT(sdo_arrival, core_sdo === 1'b1 ? SDO_RISE_PS - 1 :
                         core_sdo === 1'b0 ? SDO_FALL_PS - 1 : SDO_UNKNOWN_PS - 1,
                         {now, core_sdo})
    end
  endtask

  always begin
    @(core_sdo);
    if (follow_sdo) schedule_sdo;
  end

  always @(sdo_arrival) if (sdo_arrival[64:1] > sdo_cause) {sdo_cause, sdo} = sdo_arrival;

  // The LED outputs.
  ledsink_delay_line #(.WIDTH(WIDTH)) outputs (.out(out_n));

  reg [WIDTH-1:0] out_scheduled, latch_before, register_before;

  // A mask of the bits that differ, with X as a third value. No operator gives that, so a byte
  // with an X is taken bit by bit, from memory words, which Icarus reads quickly.
  reg [7:0] left[0:0], right[0:0];
  function [WIDTH-1:0] differing(input [WIDTH-1:0] a, input [WIDTH-1:0] b);
    integer first;
    begin
      differing = (a | b) & ~(a & b);
      if ((differing == differing) !== 1'b1)
        for (first = 0; first < WIDTH; first = first + 8) begin
          left[0] = a[first+:8];
          right[0] = b[first+:8];
          differing[first+:8] = left[0] === right[0] ? 8'd0 : {
            left[0][7] !== right[0][7], left[0][6] !== right[0][6],
            left[0][5] !== right[0][5], left[0][4] !== right[0][4],
            left[0][3] !== right[0][3], left[0][2] !== right[0][2],
            left[0][1] !== right[0][1], left[0][0] !== right[0][0]
          };
        end
    end
  endfunction

  // A channel takes the longest delay of its causes, which are {OE, LE, CLK}. With none, no pin
  // moved: VIOLATION_X corrupted the latch.
  function [63:0] longest(input [2:0] causes, input [63:0] oe_ps, le_ps, clk_ps);
    longest = causes == 0 ? le_ps :
        longer(causes[2] ? oe_ps : 0, longer(causes[1] ? le_ps : 0, causes[0] ? clk_ps : 0));
  endfunction

  time on_ps[0:7], off_ps[0:7], unknown_ps[0:7];  // by causes

  initial begin : tabulate_delays
    integer i;
    for (i = 0; i < 8; i = i + 1) begin
      on_ps[i]      = longest(i[2:0], OE_ON_PS, LE_ON_PS, CLK_ON_PS);
      off_ps[i]     = longest(i[2:0], OE_OFF_PS, LE_OFF_PS, CLK_OFF_PS);
      unknown_ps[i] = longest(i[2:0], shorter(OE_ON_PS, OE_OFF_PS), shorter(LE_ON_PS, LE_OFF_PS),
                              shorter(CLK_ON_PS, CLK_OFF_PS));
    end
  end

  // Sends `channels`, which share their causes, on their way to the core's levels.
  task schedule_channels(input [WIDTH-1:0] channels, input [2:0] causes);
    reg [WIDTH-1:0] on, off, unknown;
    begin
      if ((core_out_n == core_out_n) !== 1'b1) begin
        unknown  = channels & differing(core_out_n & ~core_out_n, 0);
        channels = channels & ~unknown;
        if (unknown != 0) outputs.schedule(now, unknown_ps[causes], unknown, 1'bx);
      end
      off = channels & core_out_n;
      on  = channels & ~off;
      if (on != 0) outputs.schedule(now, on_ps[causes], on, 1'b0);
      if (off != 0) outputs.schedule(now, off_ps[causes], off, 1'b1);
    end
  endtask

  // Call before a change of the register that may reach the outputs.
  task note_register;
    register_before = shift_reg;
  endtask

  // Call once the core has settled, with what moved in this instant.
  task schedule_outputs(input by_oe, input by_le, input register_noted);
    reg [WIDTH-1:0] changed, relatched, shifted;
    begin
      if (core_out_n !== out_scheduled) begin
        changed = differing(core_out_n, out_scheduled);
        if (HAS_SECOND_LATCH != 0) schedule_channels(changed, 3'b100);
        else if (by_oe || register_noted) begin
          relatched = changed & differing(latch, latch_before);
          shifted   = register_noted ? relatched & differing(shift_reg, register_before) : 0;
          if (by_oe) schedule_channels(changed & ~relatched, 3'b100);
          schedule_channels(relatched & ~shifted, {by_oe, by_le, 1'b0});
          schedule_channels(shifted, {by_oe, by_le, 1'b1});
        end else schedule_channels(changed, 3'b010);
        out_scheduled = core_out_n;
      end
      latch_before = latch;
    end
  endtask

  task schedule_power_up;
    begin
      if (now == 0) sdo_scheduled = core_sdo;
      else begin
        schedule_sdo;
        schedule_channels(differing(core_out_n, out_scheduled), 3'b100);
      end
      out_scheduled = core_out_n;
      latch_before  = latch;
    end
  endtask

  // For time zero: sets every output at once.
  task start_outputs(input level);
    outputs.start(level);
  endtask
endmodule
