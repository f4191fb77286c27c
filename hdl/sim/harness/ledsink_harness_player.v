`timescale 1ps / 1ps
// verilator lint_save
// verilator lint_off WIDTH
// verilator lint_off ZERODLY

// Plays the steps that a bench has written to a file, so that Python need not wake for each. A
// step is a hex number: the delay before it, two digits for the pin, and one for its level.
module ledsink_harness_player #(
    parameter integer PINS = 6
) (
    output reg [PINS-1:0] pins
);
  // The bench writes the count of all its steps so far, which a starting value could overwrite.
  integer queued;
  integer played = 0;  // the bench waits for this to catch up
  integer file;
  reg [63:0] step[0:0];  // Icarus reads a memory word far more quickly than a register

  initial begin
    wait (queued > 0);
    file = $fopen("steps.txt", "r");
    forever begin
      repeat (queued - played) begin
        if ($fscanf(file, "%h", step[0]) != 1) $fatal(1, "steps.txt is cut short");
        if (step[0] >> 12 != 0) #(step[0] >> 12);
        if (step[0][11:4] < PINS) pins[step[0][11:4]] = step[0][0];  // others only take time
      end
      played = queued;
      wait (played != queued);
    end
  end
endmodule

// verilator lint_restore
