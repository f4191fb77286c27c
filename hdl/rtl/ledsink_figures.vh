// verilog_syntax: parse-as-module-body
// Figures that follow from ledsink_parts.vh at the supply VDD_MV. No module needs them all.
// verilator lint_save
// verilator lint_off UNUSEDPARAM

localparam integer MIN = 0, TYP = 1, MAX = 2;

// A row holds min, typ and max at 3.3 V, then at 5 V, with 0 for a figure not published.
function [95:0] delay_column(input [191:0] row);
  delay_column = VDD_MV < 4500 && row[191:96] != 0 ? row[191:96] : row[95:0];
endfunction

function has_maximum(input [191:0] row);
  has_maximum = (delay_column(row) << 64) != 0;
endfunction

function [63:0] delay_ps(input [191:0] row, input integer corner);
  reg [95:0] column;
  reg [31:0] fastest, typical, slowest;
  begin
    column   = delay_column(row);
    slowest  = column[31:0] != 0 ? column[31:0] : column[63:32];
    if (slowest == 0) slowest = column[95:64];
    typical  = column[63:32] != 0 ? column[63:32] : slowest;
    fastest  = column[95:64] != 0 ? column[95:64] : typical;
    delay_ps = {32'd0, corner == MIN ? fastest : corner == TYP ? typical : slowest};
  end
endfunction

function [63:0] longer(input [63:0] a, input [63:0] b);
  longer = a > b ? a : b;
endfunction

function [63:0] shorter(input [63:0] a, input [63:0] b);
  shorter = a < b ? a : b;
endfunction

// Limits hold for the worst chip, whichever corner is simulated.
localparam [63:0] SDO_FASTEST_PS =
    shorter(delay_ps(SDO_RISE_ROW, MIN), delay_ps(SDO_FALL_ROW, MIN));
localparam [63:0] SDO_SLOWEST_PS =
    longer(delay_ps(SDO_RISE_ROW, MAX), delay_ps(SDO_FALL_ROW, MAX));
localparam [63:0] TURN_OFF_SLOWEST_PS = longer(
    delay_ps(CLK_OFF_ROW, MAX), longer(delay_ps(LE_OFF_ROW, MAX), delay_ps(OE_OFF_ROW, MAX))
);
localparam [0:0] HAS_EVERY_MAXIMUM =
    has_maximum(CLK_ON_ROW) && has_maximum(CLK_OFF_ROW) && has_maximum(LE_ON_ROW) &&
    has_maximum(LE_OFF_ROW) && has_maximum(OE_ON_ROW) && has_maximum(OE_OFF_ROW) &&
    has_maximum(SDO_RISE_ROW) && has_maximum(SDO_FALL_ROW);
// After an edge. With no maximum published, all that is known is that chains work.
localparam [63:0] SDO_SETTLED_PS =
    has_maximum(SDO_RISE_ROW) && has_maximum(SDO_FALL_ROW) ? SDO_SLOWEST_PS :
    longer(SDO_SLOWEST_PS + SDI_SETUP_PS, CLK_PERIOD_PS) - SDI_SETUP_PS;
localparam [63:0] CASCADE_PERIOD_PS = longer(SDO_SLOWEST_PS + SDI_SETUP_PS, CASCADE_CLOCK_PS);
localparam [159:0] CASCADE_PERIOD_SYMBOL =
    CASCADE_PERIOD_PS == CASCADE_CLOCK_PS ? CASCADE_CLOCK_SYMBOL : "SDO delay + setup";
// verilator lint_restore
