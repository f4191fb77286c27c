`timescale 1ps / 1ps

// Writes each change at the model's pins to a file, as "time name value", for the scoreboard.
// To wake Python for every change would be far slower. The reader flushes the file.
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
    input wire              detecting,
    input wire [      31:0] errors
);
  integer file = 0;
  initial file = $fopen("trace.txt", "a");  // appending, so that the reader may empty it

`define LEDSINK_TRACE(signal, write_line) \
  initial begin \
    wait (file != 0); \
    forever begin \
      write_line; \
      @(signal or restart); \
    end \
  end

  `LEDSINK_TRACE(inputs, $fdisplay(file, "%0d inputs %b", $time, inputs))
  `LEDSINK_TRACE(sdo, $fdisplay(file, "%0d sdo %b", $time, sdo))
  `LEDSINK_TRACE(detecting, $fdisplay(file, "%0d detecting %b", $time, detecting))
  `LEDSINK_TRACE(errors, $fdisplay(file, "%0d errors %b", $time, errors))
`ifdef VERILATOR  // which cannot print a long vector at once
  `LEDSINK_TRACE(led_fault, write_in_pieces("led_fault", led_fault))
  `LEDSINK_TRACE(out_n, write_in_pieces("out_n", out_n))
  `LEDSINK_TRACE(configuration, write_in_pieces("configuration", configuration))

  task automatic write_in_pieces(input [8*13-1:0] name, input [WIDTH-1:0] bits);
    integer first;
    begin
      $fwrite(file, "%0d %0s ", $time, name);
      for (first = WIDTH - 8; first >= 0; first = first - 8) $fwrite(file, "%b", bits[first+:8]);
      $fwrite(file, "\n");
    end
  endtask
`else
  `LEDSINK_TRACE(led_fault, $fdisplay(file, "%0d led_fault %b", $time, led_fault))
  `LEDSINK_TRACE(out_n, $fdisplay(file, "%0d out_n %b", $time, out_n))
  `LEDSINK_TRACE(configuration, $fdisplay(file, "%0d configuration %b", $time, configuration))
`endif

  task finding(input [351:0] entry);
    $fdisplay(file, "%0d finding %h", $time, entry);
  endtask
endmodule
