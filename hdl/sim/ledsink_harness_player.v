`timescale 1ps / 1ps
`default_nettype none
// verilator lint_save
// verilator lint_off ZERODLY

// Plays the steps that a bench has written to a file, as "delay pin level", so that Python need
// not wake for each of them. Its parent must have a ledsink_harness_trace named `trace`.
module ledsink_harness_player #(
    parameter integer PINS = 6
) (
    output reg [PINS-1:0] pins
);
  integer queued = 0;  // the bench writes the count of all its steps so far
  integer played = 0;  // and waits for this to follow
  integer file, pin;
  reg [63:0] delay;
  reg level;

  initial begin
    wait (queued != 0);
    file = $fopen("steps.txt", "r");
    forever begin
      trace.start_buffering;
      repeat (queued - played) begin
        if ($fscanf(file, "%d %d %b", delay, pin, level) != 3) $fatal(1, "steps.txt is cut short");
        if (delay != 0) #delay;
        if (pin < PINS) pins[pin] = level;  // any other step only takes time
      end
      trace.stop_buffering;
      played = queued;
      wait (played != queued);
    end
  end
endmodule

// verilator lint_restore
`resetall
