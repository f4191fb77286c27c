// verilog_syntax: parse-as-module-body
// Part of ledsink_model: unknown bits. The synthesizable core has no way to make them, so
// these tasks, and only these, write into its registers.

task forget_register;
  begin
    core.shift_q <= {WIDTH{1'bx}};
    let_core_settle;
  end
endtask

task forget_newest_bit;
  begin
    core.shift_q[0] <= 1'bx;
    let_core_settle;
  end
endtask

task forget_latch;
  begin
    core.held_q <= {WIDTH{1'bx}};
    let_core_settle;
  end
endtask

// The latch may or may not be open: only the bits that agree with the register stay known.
task blur_latch;
  begin
    core.held_q <= (core.held_q & core.shift_q) | ((core.held_q | core.shift_q) & {WIDTH{1'bx}});
    let_core_settle;
  end
endtask

task forget_key_samples;
  begin
    core.le_samples_q <= 4'b1111;
    let_core_settle;
  end
endtask

// Comparing a vector with itself is far quicker than a reduction in Icarus.
function is_known(input [WIDTH-1:0] bits);
  is_known = (bits == bits) === 1'b1;
endfunction

// A mask of the bits that differ, with X as a third value.
function [WIDTH-1:0] differing(input [WIDTH-1:0] a, input [WIDTH-1:0] b);
  integer chip, channel;
  reg [15:0] chip_a, chip_b, mask;
  begin
    differing = (a | b) & ~(a & b);
    if ((differing == differing) !== 1'b1)
      for (chip = 0; chip < CHAIN; chip = chip + 1) begin
        chip_a = a[16*chip+:16];
        chip_b = b[16*chip+:16];
        mask   = 0;
        if (chip_a !== chip_b)
          for (channel = 0; channel < 16; channel = channel + 1)
            mask[channel] = chip_a[channel] !== chip_b[channel];
        differing[16*chip+:16] = mask;
      end
  end
endfunction

function [WIDTH-1:0] without_z(input [WIDTH-1:0] bits);
  integer i;
  begin
    without_z = bits;
`ifndef VERILATOR
    if (!is_known(bits))
      for (i = 0; i < WIDTH; i = i + 1) if (bits[i] === 1'bz) without_z[i] = 1'b0;
`endif
  end
endfunction
