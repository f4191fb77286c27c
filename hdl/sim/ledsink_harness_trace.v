`timescale 1ps / 1ps
`default_nettype none

// Writes each change at the model's pins to a file, as "time name value", for the scoreboard.
// To wake Python for every change would take longer than all the rest of a bench.
module ledsink_harness_trace #(
    parameter integer INPUTS = 7,
    parameter integer FAULTS = 16,
    parameter integer WIDTH  = 16
) (
    input wire              restart,  // any change of it writes every value again
    input wire [INPUTS-1:0] inputs,
    input wire [FAULTS-1:0] led_fault,
    input wire              sdo,
    input wire [ WIDTH-1:0] out_n,
    input wire [ WIDTH-1:0] configuration,
    input wire              detecting,
    input wire [      31:0] errors
);
  reg buffering = 1'b0;  // only while Python sleeps
  integer file = 0;
  initial file = $fopen("trace.txt", "a");  // appending, so that the reader may empty it

`define LEDSINK_TRACE(format, signal) \
  initial begin \
    wait (file != 0); \
    forever begin \
      $fdisplay(file, format, $time, signal); \
      if (!buffering) $fflush(file); \
      @(signal or restart); \
    end \
  end

  `LEDSINK_TRACE("%0d inputs %b", inputs)
  `LEDSINK_TRACE("%0d led_fault %b", led_fault)
  `LEDSINK_TRACE("%0d sdo %b", sdo)
  `LEDSINK_TRACE("%0d out_n %b", out_n)
  `LEDSINK_TRACE("%0d configuration %b", configuration)
  `LEDSINK_TRACE("%0d detecting %b", detecting)
  `LEDSINK_TRACE("%0d errors %b", errors)

  task start_buffering;
    buffering = 1'b1;
  endtask

  task stop_buffering;
    begin
      buffering = 1'b0;
      $fflush(file);
    end
  endtask

  task finding(input [351:0] entry);
    begin
      $fdisplay(file, "%0d finding %h", $time, entry);
      if (!buffering) $fflush(file);
    end
  endtask
endmodule

`resetall
