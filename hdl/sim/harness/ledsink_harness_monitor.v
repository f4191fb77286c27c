`timescale 1ps / 1ps
// verilator lint_save
// verilator lint_off WIDTH

// A ledsink_monitor on pins of its own. It plays a file of steps, each a count of cycles and the
// levels that last for them, and after each step writes the monitor's outputs to another file.
module ledsink_harness_monitor #(
    parameter         PART      = "stp16dp05",
    parameter integer CHIPS     = 1,
    parameter integer VDD_MV    = 5000,
    parameter integer CLK_HZ    = 100000000,
    parameter integer SKEW_PS   = 0,
    parameter integer LANES     = 1,
    parameter integer ROW_LINES = 1
);
  reg playing = 1'b0;  // the bench sets it, and waits for it to fall
  reg clk = 1'b0;
  reg [3+LANES+ROW_LINES:0] levels;
  wire error;
  wire [31:0] broken;

  ledsink_monitor #(
      .PART     (PART),
      .CHIPS    (CHIPS),
      .VDD_MV   (VDD_MV),
      .CLK_HZ   (CLK_HZ),
      .SKEW_PS  (SKEW_PS),
      .LANES    (LANES),
      .ROW_LINES(ROW_LINES)
  ) monitor (
      .clk     (clk),
      .rst     (levels[0]),
      .led_clk (levels[1]),
      .led_le  (levels[2]),
      .led_oe_n(levels[3]),
      .led_sdi (levels[4+:LANES]),
      .led_rows(levels[4+LANES+:ROW_LINES]),
      .error   (error),
      .broken  (broken)
  );

  integer steps, outputs;
  reg [31:0] step[0:1];

  initial
    forever begin
      wait (playing);
      steps   = $fopen("monitor_steps.txt", "r");
      outputs = $fopen("monitor_outputs.txt", "w");
      while ($fscanf(steps, "%h %h", step[0], step[1]) == 2) begin
        levels = step[1];
        repeat (step[0]) begin
          #1 clk = 1'b1;
          #1 clk = 1'b0;
        end
        $fdisplay(outputs, "%b %h", error, broken);
      end
      $fclose(steps);
      $fclose(outputs);
      playing = 1'b0;
    end
endmodule

// verilator lint_restore
