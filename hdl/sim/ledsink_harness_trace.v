`timescale 1ps / 1ps
`default_nettype none

// Writes each change at the model's pins to a file, as "time name value", for the scoreboard.
// To wake Python for every change would take longer than all the rest of a bench.
module ledsink_harness_trace #(
    parameter integer INPUTS = 7,
    parameter integer WIDTH  = 16
) (
    input wire              restart,  // any change of it writes every value again
    input wire [INPUTS-1:0] inputs,
    input wire [ WIDTH-1:0] led_fault,
    input wire              sdo,
    input wire [ WIDTH-1:0] out_n,
    input wire [ WIDTH-1:0] configuration,
    input wire [      31:0] errors
);
  integer file = 0;
  initial file = $fopen("trace.txt", "a");  // appending, so that the reader may empty it

`define LEDSINK_TRACE(name, signal) \
  initial begin \
    wait (file != 0); \
    forever begin \
      $fdisplay(file, "%0d %0s %b", $time, name, signal); \
      $fflush(file); \
      @(signal or restart); \
    end \
  end

  `LEDSINK_TRACE("inputs", inputs)
  `LEDSINK_TRACE("led_fault", led_fault)
  `LEDSINK_TRACE("sdo", sdo)
  `LEDSINK_TRACE("out_n", out_n)
  `LEDSINK_TRACE("configuration", configuration)
  `LEDSINK_TRACE("errors", errors)

  task finding(input [351:0] entry);
    begin
      $fdisplay(file, "%0d finding %h", $time, entry);
      $fflush(file);
    end
  endtask
endmodule

`resetall
