// verilog_syntax: parse-as-module-body
// The figures for PART at VDD_MV. Generated from the part files by `make tables`.
// No module needs every figure, and PART is compared with names of other lengths.
// verilator lint_save
// verilator lint_off UNUSEDPARAM
// verilator lint_off WIDTH

localparam PART_LIST = { "a6282, ", "mbi5024, ", "mbi5026, ", "stp16cp05, ", "stp16cpc26, ",
    "stp16dp05, ", "stp16dp05-rev3, ", "stp16dpp05, ", "tlc59025, ", "tlc5916, ", "tlc5917, ",
    "tlc5926, ", "tlc5927" };
localparam integer PART_INDEX = PART == "a6282" ? 0 : PART == "mbi5024" ? 1 :
    PART == "mbi5026" ? 2 : PART == "stp16cp05" ? 3 : PART == "stp16cpc26" ? 4 :
    PART == "stp16dp05" ? 5 : PART == "stp16dp05-rev3" ? 6 : PART == "stp16dpp05" ? 7 :
    PART == "tlc59025" ? 8 : PART == "tlc5916" ? 9 : PART == "tlc5917" ? 10 :
    PART == "tlc5926" ? 11 : PART == "tlc5927" ? 12 : -1;
// Parts that share a value share a mask of their bits. A limit that is absent is 0.
localparam [12:0] PART_BIT = 13'd1 << PART_INDEX;
localparam integer CHANNELS = PART_BIT & 13'h600 ? 8 : 16;
localparam integer VDD_MIN_MV = PART_BIT & 13'h4 ? 4500 : 3000;
localparam integer VDD_MAX_MV = 5500;
localparam integer POWERS_UP_UNKNOWN = PART_BIT & 13'h9 ? 0 : 1;
localparam integer HAS_AUTO_SHUTDOWN = PART_BIT & 13'h80 ? 1 : 0;
localparam integer HAS_DETECTION = PART_BIT & 13'h11f ? 0 : 1;
localparam integer HAS_HOLDING_EDGE = PART_BIT & 13'he0 ? 1 : 0;
localparam integer HAS_SPECIAL_MODE = PART_BIT & 13'h1e00 ? 1 : 0;
localparam integer HAS_SDI_HOLD = 1;
localparam integer LACKS_A_USUAL_LIMIT = 0;
localparam [0:0] OE_PULL = PART_BIT & 13'h1 ? 1'bx : 1'b1;
localparam [0:0] LE_PULL = PART_BIT & 13'h1 ? 1'bx : 1'b0;
localparam [0:0] OE_PULSE_LEVEL = PART_BIT & 13'h1 ? 1'b1 : 1'b0;
localparam [63:0] DETECT_PS = PART_BIT & 13'he0 ? 1000000 : PART_BIT & 13'h1e00 ? 2000000 : 0;
localparam [63:0] DETECT_EDGES = PART_BIT & 13'h11f ? 0 : 3;
localparam [63:0] SDI_SETUP_PS = PART_BIT & 13'h21 ? 10000 : PART_BIT & 13'h1c ? 5000 :
    PART_BIT & 13'h40 ? 20000 : PART_BIT & 13'h80 ? 8000 :
    PART_BIT & 13'h1800 ? (VDD_MV < 5500 ? 7000 : 4000) : 3000;
localparam [159:0] SDI_SETUP_SYMBOL = PART_BIT & 13'h1 ? "tsu0" : PART_BIT & 13'he8 ? "tSETUP(D)" :
    "tsu(D)";
localparam [63:0] SDI_HOLD_PS = PART_BIT & 13'ha2 ? 5000 : PART_BIT & 13'h8 ? 3000 :
    PART_BIT & 13'h40 ? 15000 : PART_BIT & 13'h700 ? 2000 :
    PART_BIT & 13'h1800 ? (VDD_MV < 4500 ? 5000 : 3000) : 10000;
localparam [159:0] SDI_HOLD_SYMBOL = PART_BIT & 13'h1 ? "th0" : PART_BIT & 13'he8 ? "tHOLD(D)" :
    "th(D)";
localparam [63:0] CLK_HIGH_PS = PART_BIT & 13'h1 ? 16000 : PART_BIT & 13'h28 ? 8000 :
    PART_BIT & 13'h80 ? 10000 : PART_BIT & 13'h100 ? (VDD_MV < 5500 ? 15000 : 10000) : 20000;
localparam [159:0] CLK_HIGH_SYMBOL = PART_BIT & 13'h1 ? "twh0" : PART_BIT & 13'he8 ? "twCLK" :
    "tw(CLK)";
localparam [63:0] LE_WIDTH_PS = PART_BIT & 13'h28 ? 6000 :
    PART_BIT & 13'h100 ? (VDD_MV < 5500 ? 15000 : 10000) : 20000;
localparam [159:0] LE_WIDTH_SYMBOL = PART_BIT & 13'h1 ? "twh1" : PART_BIT & 13'he8 ? "twLAT" :
    "tw(L)";
localparam [63:0] LE_SETUP_PS = PART_BIT & 13'h21 ? 10000 : PART_BIT & 13'h2 ? 30000 :
    PART_BIT & 13'h8 ? 18000 : PART_BIT & 13'h10 ? 5000 : PART_BIT & 13'h40 ? 15000 :
    PART_BIT & 13'h80 ? 8000 : 0;
localparam [159:0] LE_SETUP_SYMBOL = PART_BIT & 13'h1 ? "tsu1" : PART_BIT & 13'h2 ? "th(L)" :
    PART_BIT & 13'he8 ? "tSETUP(L)" : PART_BIT & 13'h10 ? "tsu(L)" : "none";
localparam [63:0] LE_FALL_PS = PART_BIT & 13'h104 ? 5000 : PART_BIT & 13'h600 ? 15000 :
    PART_BIT & 13'h1800 ? (VDD_MV < 5500 ? 18000 : 15000) : 0;
localparam [159:0] LE_FALL_SYMBOL = PART_BIT & 13'h1f04 ? "th(L)" : "none";
localparam [63:0] LE_HOLD_PS = PART_BIT & 13'h1 ? 10000 : PART_BIT & 13'he8 ? 0 :
    PART_BIT & 13'h600 ? 15000 : PART_BIT & 13'h1800 ? (VDD_MV < 5500 ? 18000 : 15000) : 5000;
localparam [159:0] LE_HOLD_SYMBOL = PART_BIT & 13'h1 ? "th1" : PART_BIT & 13'he8 ? "none" :
    PART_BIT & 13'h10 ? "th(L)" : "tsu(L)";
localparam [63:0] OE_WIDTH_PS = PART_BIT & 13'h1 ? 60000 :
    PART_BIT & 13'h2 ? (VDD_MV < 4500 ? 100000 : 70000) : PART_BIT & 13'h44 ? 200000 :
    PART_BIT & 13'h10 ? 150000 : PART_BIT & 13'h100 ? (VDD_MV < 5500 ? 300000 : 200000) :
    PART_BIT & 13'h600 ? 500000 : PART_BIT & 13'h1800 ? 1000000 : 100000;
localparam [159:0] OE_WIDTH_SYMBOL = PART_BIT & 13'he8 ? "twEN" : "tw(OE)";
localparam [63:0] KEY_OE_SETUP_PS = PART_BIT & 13'h600 ? 8500 :
    PART_BIT & 13'h1800 ? (VDD_MV < 5500 ? 7000 : 4000) : 0;
localparam [159:0] KEY_OE_SETUP_SYMBOL = PART_BIT & 13'h1e00 ? "tsu(ED2)" : "none";
localparam [63:0] KEY_OE_HOLD_PS = PART_BIT & 13'h1e00 ? 10000 : 0;
localparam [159:0] KEY_OE_HOLD_SYMBOL = PART_BIT & 13'h1e00 ? "th(ED2)" : "none";
localparam [63:0] KEY_LE_SETUP_PS = PART_BIT & 13'h600 ? 4000 :
    PART_BIT & 13'h1800 ? (VDD_MV < 5500 ? 7000 : 4000) : 0;
localparam [159:0] KEY_LE_SETUP_SYMBOL = PART_BIT & 13'h1e00 ? "tsu(ED1)" : "none";
localparam [63:0] KEY_LE_HOLD_PS = PART_BIT & 13'h1e00 ? 10000 : 0;
localparam [159:0] KEY_LE_HOLD_SYMBOL = PART_BIT & 13'h1e00 ? "th(ED1)" : "none";
localparam [63:0] CLK_PERIOD_PS = PART_BIT & 13'h6 ? 40000 : 33333;
localparam [159:0] CLK_PERIOD_SYMBOL = PART_BIT & 13'h4 ? "FCLK" : "fCLK";
localparam [63:0] CASCADE_CLOCK_PS = PART_BIT & 13'h1 ? 40000 : 0;
localparam [159:0] CASCADE_CLOCK_SYMBOL = PART_BIT & 13'h1 ? "fCLKC" : "none";
localparam [191:0] CLK_ON_ROW = PART_BIT & 13'h1 ? {96'd0, 32'd0, 32'd0, 32'd60000} :
    PART_BIT & 13'h2 ? {32'd0, 32'd115000, 32'd135000, 32'd0, 32'd90000, 32'd110000} :
    PART_BIT & 13'h4 ? {96'd0, 32'd0, 32'd50000, 32'd100000} :
    PART_BIT & 13'h8 ? {32'd0, 32'd45000, 32'd74000, 32'd0, 32'd24000, 32'd38000} :
    PART_BIT & 13'h10 ? {32'd0, 32'd28000, 32'd0, 32'd0, 32'd28000, 32'd0} :
    PART_BIT & 13'h20 ? {32'd0, 32'd40000, 32'd65000, 32'd0, 32'd20000, 32'd30000} :
    PART_BIT & 13'h40 ? {32'd0, 32'd70000, 32'd105000, 32'd0, 32'd45000, 32'd65000} :
    PART_BIT & 13'h80 ? {32'd0, 32'd35500, 32'd44500, 32'd0, 32'd18500, 32'd24000} :
    PART_BIT & 13'h100 ? {32'd40000, 32'd65000, 32'd100000, 32'd15000, 32'd28000, 32'd42000} :
    PART_BIT & 13'h1800 ? {32'd200000, 32'd300000, 32'd470000, 32'd180000, 32'd300000, 32'd445000} :
    {32'd0, 32'd300000, 32'd365000, 32'd0, 32'd300000, 32'd365000};
localparam [191:0] CLK_OFF_ROW = PART_BIT & 13'h1 ? CLK_ON_ROW :
    PART_BIT & 13'h2 ? {32'd0, 32'd50000, 32'd70000, 32'd0, 32'd50000, 32'd70000} :
    PART_BIT & 13'h4 ? {96'd0, 32'd0, 32'd100000, 32'd150000} :
    PART_BIT & 13'h8 ? {32'd0, 32'd15000, 32'd23000, 32'd0, 32'd10000, 32'd14000} :
    PART_BIT & 13'h10 ? {32'd0, 32'd100000, 32'd0, 32'd0, 32'd100000, 32'd0} :
    PART_BIT & 13'h20 ? {32'd0, 32'd15000, 32'd25000, 32'd0, 32'd11000, 32'd14500} :
    PART_BIT & 13'h40 ? {32'd0, 32'd34000, 32'd50000, 32'd0, 32'd23000, 32'd35000} :
    PART_BIT & 13'h80 ? {32'd0, 32'd13700, 32'd18000, 32'd0, 32'd8800, 32'd12500} :
    PART_BIT & 13'h100 ? {32'd30000, 32'd45000, 32'd60000, 32'd20000, 32'd35000, 32'd55000} :
    PART_BIT & 13'h1800 ? {32'd35000, 32'd65000, 32'd105000, 32'd27000, 32'd65000, 32'd95000} :
    {32'd40000, 32'd65000, 32'd95000, 32'd40000, 32'd65000, 32'd95000};
localparam [191:0] LE_ON_ROW =
    PART_BIT & 13'h8 ? {32'd0, 32'd48000, 32'd77000, 32'd0, 32'd27000, 32'd46000} :
    PART_BIT & 13'h20 ? {32'd0, 32'd51000, 32'd77000, 32'd0, 32'd32000, 32'd47000} :
    PART_BIT & 13'h40 ? {32'd0, 32'd61000, 32'd90000, 32'd0, 32'd41000, 32'd60000} :
    PART_BIT & 13'h80 ? {32'd0, 32'd41500, 32'd50000, 32'd0, 32'd23000, 32'd29000} : CLK_ON_ROW;
localparam [191:0] LE_OFF_ROW = PART_BIT & 13'h1 ? CLK_ON_ROW :
    PART_BIT & 13'h8 ? {32'd0, 32'd13000, 32'd18500, 32'd0, 32'd9000, 32'd12000} :
    PART_BIT & 13'h20 ? {32'd0, 32'd13000, 32'd20000, 32'd0, 32'd9000, 32'd12500} :
    PART_BIT & 13'h40 ? {32'd0, 32'd27000, 32'd40000, 32'd0, 32'd22000, 32'd32000} :
    PART_BIT & 13'h80 ? {32'd0, 32'd17000, 32'd22000, 32'd0, 32'd13000, 32'd17000} : CLK_OFF_ROW;
localparam [191:0] OE_ON_ROW =
    PART_BIT & 13'h2 ? {32'd0, 32'd105000, 32'd125000, 32'd0, 32'd90000, 32'd110000} :
    PART_BIT & 13'h4 ? {96'd0, 32'd0, 32'd20000, 32'd100000} :
    PART_BIT & 13'h8 ? {32'd0, 32'd75000, 32'd128000, 32'd0, 32'd43000, 32'd64000} :
    PART_BIT & 13'h10 ? {32'd0, 32'd25000, 32'd0, 32'd0, 32'd25000, 32'd0} :
    PART_BIT & 13'h20 ? {32'd0, 32'd49000, 32'd77000, 32'd0, 32'd27000, 32'd41000} :
    PART_BIT & 13'h40 ? {32'd0, 32'd69000, 32'd105000, 32'd0, 32'd50000, 32'd70000} :
    PART_BIT & 13'h80 ? {32'd0, 32'd45000, 32'd54000, 32'd0, 32'd25000, 32'd31000} : CLK_ON_ROW;
localparam [191:0] OE_OFF_ROW = PART_BIT & 13'h1 ? CLK_ON_ROW :
    PART_BIT & 13'h4 ? {96'd0, 32'd0, 32'd50000, 32'd150000} :
    PART_BIT & 13'h8 ? {32'd0, 32'd17000, 32'd24500, 32'd0, 32'd14000, 32'd19500} :
    PART_BIT & 13'h20 ? {32'd0, 32'd11500, 32'd18000, 32'd0, 32'd8500, 32'd12000} :
    PART_BIT & 13'h40 ? {32'd0, 32'd23000, 32'd35000, 32'd0, 32'd20000, 32'd30000} :
    PART_BIT & 13'h80 ? {32'd0, 32'd12700, 32'd17000, 32'd0, 32'd9500, 32'd13000} : CLK_OFF_ROW;
localparam [191:0] SDO_RISE_ROW = PART_BIT & 13'h1 ? {96'd0, 32'd0, 32'd0, 32'd30000} :
    PART_BIT & 13'h2 ? {32'd0, 32'd20000, 32'd40000, 32'd0, 32'd20000, 32'd40000} :
    PART_BIT & 13'h4 ? {96'd0, 32'd15000, 32'd20000, 32'd0} :
    PART_BIT & 13'h8 ? {32'd0, 32'd19000, 32'd28000, 32'd0, 32'd11000, 32'd16500} :
    PART_BIT & 13'h10 ? {32'd0, 32'd30000, 32'd0, 32'd0, 32'd20000, 32'd0} :
    PART_BIT & 13'h20 ? {32'd0, 32'd21500, 32'd32000, 32'd0, 32'd14500, 32'd21500} :
    PART_BIT & 13'h40 ? {32'd0, 32'd14000, 32'd20000, 32'd0, 32'd8000, 32'd12000} :
    PART_BIT & 13'h80 ? {32'd15000, 32'd21000, 32'd31000, 32'd11000, 32'd15000, 32'd21000} :
    PART_BIT & 13'h100 ? {32'd0, 32'd30000, 32'd40000, 32'd0, 32'd20000, 32'd30000} :
    PART_BIT & 13'h1800 ? {32'd0, 32'd20000, 32'd45000, 32'd0, 32'd20000, 32'd30000} :
    {32'd12000, 32'd20000, 32'd30000, 32'd8000, 32'd20000, 32'd30000};
localparam [191:0] SDO_FALL_ROW =
    PART_BIT & 13'h8 ? {32'd0, 32'd23000, 32'd35000, 32'd0, 32'd14000, 32'd21000} :
    PART_BIT & 13'h20 ? {32'd0, 32'd25500, 32'd38000, 32'd0, 32'd17500, 32'd25000} :
    PART_BIT & 13'h40 ? {32'd0, 32'd15000, 32'd25000, 32'd0, 32'd9000, 32'd15000} :
    PART_BIT & 13'h80 ? {32'd17500, 32'd24000, 32'd36000, 32'd12500, 32'd17000, 32'd25000} :
    PART_BIT & 13'h1800 ? {32'd0, 32'd20000, 32'd40000, 32'd0, 32'd20000, 32'd30000} : SDO_RISE_ROW;
// verilator lint_restore
