`timescale 1ns / 1ps

// verilog_lint: waive-start module-filename
// Random frames at 20 MHz from plain Verilog, into the model or into bare shift registers.
module verilog_top;
  parameter integer CHIPS = 1;
  parameter integer CLOCKS = 4096;
  parameter integer BARE = 0;

  reg clk = 0, sdi = 0, le = 0, oe_n = 1;
  wire sdo;
  wire [31:0] errors;

  genvar i;
  generate
    if (BARE != 0) begin : gen_bare
      wire link[0:CHIPS];  // a net for each link is the fastest way to wire them
      assign link[0] = sdi;
      assign sdo = link[CHIPS];
      assign errors = 0;
      for (i = 0; i < CHIPS; i = i + 1) begin : gen_chip
        bare_register chip (.clk(clk), .sdi(link[i]), .sdo(link[i+1]));
      end
    end else begin : gen_model
      ledsink_model #(
          .CHIPS(CHIPS)
      ) leds (
          .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .sdo(sdo), .errors(errors)
      );
    end
  endgenerate

  initial begin
    repeat (CLOCKS / (16 * CHIPS)) begin
      repeat (16 * CHIPS) begin
        sdi = $urandom;
        #25 clk = 1;
        #25 clk = 0;
      end
      le = 1;
      #25 {le, oe_n} = 0;
    end
    #100 if (errors !== 0 || sdo === 1'bx) $fatal(1, "the run was not clean");
  end
endmodule

module bare_register (
    input  wire clk,
    input  wire sdi,
    output wire sdo
);
  reg [15:0] bits;
  always @(posedge clk) bits <= {bits[14:0], sdi};
  assign sdo = bits[15];
endmodule

// A scanned panel with random data, for the kit to watch.
module panel_top;
  parameter integer CHIPS = 1;

  reg clk = 0, le = 0, oe_n = 1;
  reg [5:0] rgb = 0;
  reg [3:0] row = 0;

  always begin
    repeat (16 * CHIPS) begin
      rgb = $urandom;
      #25 clk = 1;
      #25 clk = 0;
    end
    oe_n = 1;
    #200 {le, row} = {1'b1, row + 4'd1};
    #25 le = 0;
    #50 oe_n = 0;
  end
endmodule

// For cocotb: the plain loop writes the shifter's pins itself, and leaves the rest of it idle.
module cocotb_top;
  parameter integer CHIPS = 1;

  wire clk, sdi, le, oe_n, sdo;
  wire [16*CHIPS-1:0] out_n;
  wire [31:0] errors;

  ledsink_shifter #(.CHIPS(CHIPS)) host (.clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .sdo(sdo));
  ledsink_model #(
      .CHIPS(CHIPS)
  ) leds (
      .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .sdo(sdo), .out_n(out_n), .errors(errors)
  );
endmodule
