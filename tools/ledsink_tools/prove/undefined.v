// For Yosys's techmap. These cells have an undefined result for some inputs, and Yosys would go on
// to choose one. Here that result comes from a wire that nothing drives, which the proof sets free.

(* techmap_celltype = "$shiftx" *)
module out_of_range (A, B, Y);
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  output [Y_WIDTH-1:0] Y;
  wire [Y_WIDTH-1:0] free, shifted, in_range;
  \$shift #(.A_SIGNED(0), .B_SIGNED(B_SIGNED), .A_WIDTH(A_WIDTH), .B_WIDTH(B_WIDTH), .Y_WIDTH(Y_WIDTH))
      data (.A(A), .B(B), .Y(shifted)), mask (.A({A_WIDTH{1'b1}}), .B(B), .Y(in_range));
  assign Y = shifted | free & ~in_range;
endmodule

(* techmap_celltype = "$div $mod $divfloor $modfloor" *)
module by_zero (A, B, Y);
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  parameter _TECHMAP_CELLTYPE_ = "";
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  output [Y_WIDTH-1:0] Y;
  wire [Y_WIDTH-1:0] free, result;
  (* techmap_chtype = _TECHMAP_CELLTYPE_ *)
  \$div #(.A_SIGNED(A_SIGNED), .B_SIGNED(B_SIGNED), .A_WIDTH(A_WIDTH), .B_WIDTH(B_WIDTH), .Y_WIDTH(Y_WIDTH))
      same (.A(A), .B(B), .Y(result));
  assign Y = |B ? result : free;
endmodule

(* techmap_celltype = "$pmux" *)
module several_chosen (A, B, S, Y);
  parameter WIDTH = 1, S_WIDTH = 1;
  input [WIDTH-1:0] A;
  input [WIDTH*S_WIDTH-1:0] B;
  input [S_WIDTH-1:0] S;
  output [WIDTH-1:0] Y;
  wire [WIDTH-1:0] free, chosen;
  \$pmux #(.WIDTH(WIDTH), .S_WIDTH(S_WIDTH)) same (.A(A), .B(B), .S(S), .Y(chosen));
  assign Y = |(S & S - 1'b1) ? free : chosen;
endmodule

(* techmap_celltype = "$tribuf" *)
module floating (A, EN, Y);
  parameter WIDTH = 1;
  input [WIDTH-1:0] A;
  input EN;
  output [WIDTH-1:0] Y;
  wire [WIDTH-1:0] free;
  assign Y = EN ? A : free;
endmodule
