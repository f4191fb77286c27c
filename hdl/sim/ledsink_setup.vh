// verilog_syntax: parse-as-module-body
// Part of ledsink_model: checks its parameters, and picks the figures that they select.

localparam integer CORNER_INDEX =
    CORNER == "min" ? MIN : CORNER == "typ" ? TYP : CORNER == "max" ? MAX : -1;

localparam [63:0] CLK_ON_PS = delay_ps(CLK_ON_ROW, CORNER_INDEX);
localparam [63:0] CLK_OFF_PS = delay_ps(CLK_OFF_ROW, CORNER_INDEX);
localparam [63:0] LE_ON_PS = delay_ps(LE_ON_ROW, CORNER_INDEX);
localparam [63:0] LE_OFF_PS = delay_ps(LE_OFF_ROW, CORNER_INDEX);
localparam [63:0] OE_ON_PS = delay_ps(OE_ON_ROW, CORNER_INDEX);
localparam [63:0] OE_OFF_PS = delay_ps(OE_OFF_ROW, CORNER_INDEX);
localparam [63:0] SDO_RISE_PS = delay_ps(SDO_RISE_ROW, CORNER_INDEX);
localparam [63:0] SDO_FALL_PS = delay_ps(SDO_FALL_ROW, CORNER_INDEX);

task check_parameters;
  begin
    if (PART_INDEX < 0)
      $fatal(1, "ledsink: %0s: unknown PART \"%0s\": use one of %0s", path, PART, PART_LIST);
    else if (CHIPS < 1) $fatal(1, "ledsink: %0s: CHIPS is %0d: use 1 or more", path, CHIPS);
    else if (VDD_MV < VDD_MIN_MV || VDD_MV > VDD_MAX_MV)
      $fatal(1, "ledsink: %0s: VDD_MV is %0d: use %0d to %0d (millivolts) for %0s", path, VDD_MV,
             VDD_MIN_MV, VDD_MAX_MV, PART);
    else if (CORNER_INDEX < 0)
      $fatal(1, "ledsink: %0s: unknown CORNER \"%0s\": use min, typ or max", path, CORNER);
    else if (MAX_MESSAGES < 0)
      $fatal(1, "ledsink: %0s: MAX_MESSAGES is %0d: use 0 or more", path, MAX_MESSAGES);
  end
endtask

// A bench with no `timescale counts in seconds, and so would meet every limit.
initial begin
  @(posedge clk);
  while ($time == 0) @(posedge clk);
  if ($time % 64'd1_000_000_000_000 == 0) begin
    $display("ledsink: info: CLK first rose at %0d s in %0s: does the bench lack a `timescale?",
             $time / 64'd1_000_000_000_000, path);
    if (STOP_ON_ERROR != 0) $fatal(1, "ledsink: stopped, for no limit can be checked in seconds");
  end
end
