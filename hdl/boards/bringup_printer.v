`timescale 1ps / 1ps
`default_nettype none

// Sends text over a UART (8N1). Zero bytes are skipped, and "#" stands for `number` in decimal.
module bringup_printer #(
    parameter integer BIT_CYCLES = 104,
    parameter integer LETTERS    = 48
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire [8*LETTERS-1:0] text,    // these two must hold until `done`
    input  wire [         15:0] number,
    input  wire                 print,
    output wire                 done,    // for one cycle
    output reg                  tx = 1'b1
);
  localparam [1:0] IDLE = 0, CONVERT = 1, LETTER = 2, DIGIT = 3;

  reg [1:0] state_q;
  reg [$clog2(LETTERS+1)-1:0] left_q;
  reg [15:0] binary_q;
  reg [19:0] decimal_q;
  reg [4:0] count_q;
  reg leading_q;  // only zeros so far
  reg [8:0] frame_q;
  reg [3:0] bits_q;
  reg [$clog2(BIT_CYCLES)-1:0] baud_q;

  wire [7:0] letter = text[8*(left_q-1)+:8];
  wire [3:0] digit = decimal_q[19:16];
  wire line_free = bits_q == 0;
  assign done = state_q == LETTER && left_q == 0 && line_free;

  // One step of the shift-and-add-three conversion.
  reg [19:0] adjusted;
  integer i;
  always @* begin  // verilog_lint: waive always-comb
    for (i = 0; i < 20; i = i + 4)
      adjusted[i+:4] = decimal_q[i+:4] + (decimal_q[i+:4] > 4 ? 4'd3 : 4'd0);
  end

  always @(posedge clk) begin
    baud_q <= line_free || baud_q == 0 ? BIT_CYCLES - 1 : baud_q - 1;
    if (!line_free && baud_q == 0) begin
      {frame_q, tx} <= {1'b1, frame_q};
      bits_q <= bits_q - 1'b1;
    end

    case (state_q)
      IDLE: begin
        {decimal_q, binary_q} <= {20'd0, number};
        {count_q, leading_q}  <= {5'd15, 1'b1};
        left_q <= LETTERS;
        if (print) state_q <= CONVERT;
      end
      CONVERT: begin
        {decimal_q, binary_q} <= {adjusted[18:0], binary_q, 1'b0};
        count_q <= count_q - 1'b1;
        if (count_q == 0) {state_q, count_q} <= {LETTER, 5'd4};
      end
      LETTER:
      if (done) state_q <= IDLE;
      else if (line_free) begin
        left_q <= left_q - 1'b1;
        if (letter == "#") state_q <= DIGIT;
        else if (letter != 0) {bits_q, frame_q} <= {4'd10, letter, 1'b0};
      end
      default:
      if (line_free) begin
        decimal_q <= decimal_q << 4;
        count_q   <= count_q - 1'b1;
        if (count_q == 0) state_q <= LETTER;
        if (digit != 0 || !leading_q || count_q == 0)
          {leading_q, bits_q, frame_q} <= {1'b0, 4'd10, 4'h3, digit, 1'b0};
      end
    endcase

    if (rst) {state_q, bits_q, tx} <= {IDLE, 4'd0, 1'b1};
  end
endmodule

`resetall
