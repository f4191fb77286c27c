// verilog_syntax: parse-as-module-body
// The datasheets' figures for PART. Generated from the part files by `make tables`.
// No module needs every figure, and PART is compared with names of other lengths.
// verilator lint_save
// verilator lint_off UNUSEDPARAM
// verilator lint_off WIDTH

localparam PART_LIST = "a6282, stp16dp05, stp16dp05-rev3, stp16dpp05";
localparam integer PART_INDEX =
    PART == "a6282" ? 0 :
    PART == "stp16dp05" ? 1 :
    PART == "stp16dp05-rev3" ? 2 :
    PART == "stp16dpp05" ? 3 :
    -1;
localparam integer VDD_MIN_MV =
    PART_INDEX == 0 ? 3000 :
    PART_INDEX == 1 ? 3000 :
    PART_INDEX == 2 ? 3000 :
    3000;
localparam integer VDD_MAX_MV =
    PART_INDEX == 0 ? 5500 :
    PART_INDEX == 1 ? 5500 :
    PART_INDEX == 2 ? 5500 :
    5500;
localparam integer POWERS_UP_UNKNOWN =
    PART_INDEX == 0 ? 0 :
    PART_INDEX == 1 ? 1 :
    PART_INDEX == 2 ? 1 :
    1;
localparam integer HAS_AUTO_SHUTDOWN =
    PART_INDEX == 0 ? 0 :
    PART_INDEX == 1 ? 0 :
    PART_INDEX == 2 ? 0 :
    1;
localparam integer HAS_DETECTION =
    PART_INDEX == 0 ? 0 :
    PART_INDEX == 1 ? 1 :
    PART_INDEX == 2 ? 1 :
    1;
localparam integer HAS_HOLDING_EDGE =
    PART_INDEX == 0 ? 0 :
    PART_INDEX == 1 ? 1 :
    PART_INDEX == 2 ? 1 :
    1;
localparam [0:0] OE_PULL =
    PART_INDEX == 0 ? 1'bx :
    PART_INDEX == 1 ? 1'b1 :
    PART_INDEX == 2 ? 1'b1 :
    1'b1;
localparam [0:0] LE_PULL =
    PART_INDEX == 0 ? 1'bx :
    PART_INDEX == 1 ? 1'b0 :
    PART_INDEX == 2 ? 1'b0 :
    1'b0;
localparam [0:0] OE_PULSE_LEVEL =
    PART_INDEX == 0 ? 1'b1 :
    PART_INDEX == 1 ? 1'b0 :
    PART_INDEX == 2 ? 1'b0 :
    1'b0;
localparam [63:0] DETECT_PS =
    PART_INDEX == 0 ? 0 :
    PART_INDEX == 1 ? 1000000 :
    PART_INDEX == 2 ? 1000000 :
    1000000;
localparam [63:0] DETECT_EDGES =
    PART_INDEX == 0 ? 0 :
    PART_INDEX == 1 ? 3 :
    PART_INDEX == 2 ? 3 :
    3;
localparam [63:0] SDI_SETUP_PS =
    PART_INDEX == 0 ? 10000 :
    PART_INDEX == 1 ? 10000 :
    PART_INDEX == 2 ? 20000 :
    8000;
localparam [159:0] SDI_SETUP_SYMBOL =
    PART_INDEX == 0 ? "tsu0" :
    PART_INDEX == 1 ? "tSETUP(D)" :
    PART_INDEX == 2 ? "tSETUP(D)" :
    "tSETUP(D)";
localparam [63:0] SDI_HOLD_PS =
    PART_INDEX == 0 ? 10000 :
    PART_INDEX == 1 ? 5000 :
    PART_INDEX == 2 ? 15000 :
    5000;
localparam [159:0] SDI_HOLD_SYMBOL =
    PART_INDEX == 0 ? "th0" :
    PART_INDEX == 1 ? "tHOLD(D)" :
    PART_INDEX == 2 ? "tHOLD(D)" :
    "tHOLD(D)";
localparam [63:0] CLK_HIGH_PS =
    PART_INDEX == 0 ? 16000 :
    PART_INDEX == 1 ? 8000 :
    PART_INDEX == 2 ? 20000 :
    10000;
localparam [159:0] CLK_HIGH_SYMBOL =
    PART_INDEX == 0 ? "twh0" :
    PART_INDEX == 1 ? "twCLK" :
    PART_INDEX == 2 ? "twCLK" :
    "twCLK";
localparam [63:0] LE_WIDTH_PS =
    PART_INDEX == 0 ? 20000 :
    PART_INDEX == 1 ? 6000 :
    PART_INDEX == 2 ? 20000 :
    20000;
localparam [159:0] LE_WIDTH_SYMBOL =
    PART_INDEX == 0 ? "twh1" :
    PART_INDEX == 1 ? "twLAT" :
    PART_INDEX == 2 ? "twLAT" :
    "twLAT";
localparam [63:0] LE_SETUP_PS =
    PART_INDEX == 0 ? 10000 :
    PART_INDEX == 1 ? 10000 :
    PART_INDEX == 2 ? 15000 :
    8000;
localparam [159:0] LE_SETUP_SYMBOL =
    PART_INDEX == 0 ? "tsu1" :
    PART_INDEX == 1 ? "tSETUP(L)" :
    PART_INDEX == 2 ? "tSETUP(L)" :
    "tSETUP(L)";
localparam [63:0] LE_HOLD_PS =
    PART_INDEX == 0 ? 10000 :
    PART_INDEX == 1 ? 0 :
    PART_INDEX == 2 ? 0 :
    0;
localparam [159:0] LE_HOLD_SYMBOL =
    PART_INDEX == 0 ? "th1" :
    PART_INDEX == 1 ? "none" :
    PART_INDEX == 2 ? "none" :
    "none";
localparam [63:0] OE_WIDTH_PS =
    PART_INDEX == 0 ? 60000 :
    PART_INDEX == 1 ? 100000 :
    PART_INDEX == 2 ? 200000 :
    100000;
localparam [159:0] OE_WIDTH_SYMBOL =
    PART_INDEX == 0 ? "tw(OE)" :
    PART_INDEX == 1 ? "twEN" :
    PART_INDEX == 2 ? "twEN" :
    "twEN";
localparam [63:0] CLK_PERIOD_PS =
    PART_INDEX == 0 ? 33333 :
    PART_INDEX == 1 ? 33333 :
    PART_INDEX == 2 ? 33333 :
    33333;
localparam [159:0] CLK_PERIOD_SYMBOL =
    PART_INDEX == 0 ? "fCLK" :
    PART_INDEX == 1 ? "fCLK" :
    PART_INDEX == 2 ? "fCLK" :
    "fCLK";
localparam [63:0] CASCADE_CLOCK_PS =
    PART_INDEX == 0 ? 40000 :
    PART_INDEX == 1 ? 0 :
    PART_INDEX == 2 ? 0 :
    0;
localparam [159:0] CASCADE_CLOCK_SYMBOL =
    PART_INDEX == 0 ? "fCLKC" :
    PART_INDEX == 1 ? "none" :
    PART_INDEX == 2 ? "none" :
    "none";
localparam [191:0] CLK_ON_ROW =
    PART_INDEX == 0 ? {96'd0, 32'd0, 32'd0, 32'd60000} :
    PART_INDEX == 1 ? {32'd0, 32'd40000, 32'd65000, 32'd0, 32'd20000, 32'd30000} :
    PART_INDEX == 2 ? {32'd0, 32'd70000, 32'd105000, 32'd0, 32'd45000, 32'd65000} :
    {32'd0, 32'd35500, 32'd44500, 32'd0, 32'd18500, 32'd24000};
localparam [191:0] CLK_OFF_ROW =
    PART_INDEX == 0 ? {96'd0, 32'd0, 32'd0, 32'd60000} :
    PART_INDEX == 1 ? {32'd0, 32'd15000, 32'd25000, 32'd0, 32'd11000, 32'd14500} :
    PART_INDEX == 2 ? {32'd0, 32'd34000, 32'd50000, 32'd0, 32'd23000, 32'd35000} :
    {32'd0, 32'd13700, 32'd18000, 32'd0, 32'd8800, 32'd12500};
localparam [191:0] LE_ON_ROW =
    PART_INDEX == 0 ? {96'd0, 32'd0, 32'd0, 32'd60000} :
    PART_INDEX == 1 ? {32'd0, 32'd51000, 32'd77000, 32'd0, 32'd32000, 32'd47000} :
    PART_INDEX == 2 ? {32'd0, 32'd61000, 32'd90000, 32'd0, 32'd41000, 32'd60000} :
    {32'd0, 32'd41500, 32'd50000, 32'd0, 32'd23000, 32'd29000};
localparam [191:0] LE_OFF_ROW =
    PART_INDEX == 0 ? {96'd0, 32'd0, 32'd0, 32'd60000} :
    PART_INDEX == 1 ? {32'd0, 32'd13000, 32'd20000, 32'd0, 32'd9000, 32'd12500} :
    PART_INDEX == 2 ? {32'd0, 32'd27000, 32'd40000, 32'd0, 32'd22000, 32'd32000} :
    {32'd0, 32'd17000, 32'd22000, 32'd0, 32'd13000, 32'd17000};
localparam [191:0] OE_ON_ROW =
    PART_INDEX == 0 ? {96'd0, 32'd0, 32'd0, 32'd60000} :
    PART_INDEX == 1 ? {32'd0, 32'd49000, 32'd77000, 32'd0, 32'd27000, 32'd41000} :
    PART_INDEX == 2 ? {32'd0, 32'd69000, 32'd105000, 32'd0, 32'd50000, 32'd70000} :
    {32'd0, 32'd45000, 32'd54000, 32'd0, 32'd25000, 32'd31000};
localparam [191:0] OE_OFF_ROW =
    PART_INDEX == 0 ? {96'd0, 32'd0, 32'd0, 32'd60000} :
    PART_INDEX == 1 ? {32'd0, 32'd11500, 32'd18000, 32'd0, 32'd8500, 32'd12000} :
    PART_INDEX == 2 ? {32'd0, 32'd23000, 32'd35000, 32'd0, 32'd20000, 32'd30000} :
    {32'd0, 32'd12700, 32'd17000, 32'd0, 32'd9500, 32'd13000};
localparam [191:0] SDO_RISE_ROW =
    PART_INDEX == 0 ? {96'd0, 32'd0, 32'd0, 32'd30000} :
    PART_INDEX == 1 ? {32'd0, 32'd21500, 32'd32000, 32'd0, 32'd14500, 32'd21500} :
    PART_INDEX == 2 ? {32'd0, 32'd14000, 32'd20000, 32'd0, 32'd8000, 32'd12000} :
    {32'd15000, 32'd21000, 32'd31000, 32'd11000, 32'd15000, 32'd21000};
localparam [191:0] SDO_FALL_ROW =
    PART_INDEX == 0 ? {96'd0, 32'd0, 32'd0, 32'd30000} :
    PART_INDEX == 1 ? {32'd0, 32'd25500, 32'd38000, 32'd0, 32'd17500, 32'd25000} :
    PART_INDEX == 2 ? {32'd0, 32'd15000, 32'd25000, 32'd0, 32'd9000, 32'd15000} :
    {32'd17500, 32'd24000, 32'd36000, 32'd12500, 32'd17000, 32'd25000};
// verilator lint_restore
