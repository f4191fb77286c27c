"""A plain Verilog bench around the model."""


def bench(body, parameters="", start="clk = 0, sdi = 0, le = 0, oe_n = 1", chips=1):
    return f"""
    `timescale 1ns / 1ps
    module tb;
      reg {start};
      wire sdo;
      wire [{16 * chips - 1}:0] out_n;
      wire [31:0] errors;
      ledsink_model #({parameters}) leds (
          .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .sdo(sdo), .out_n(out_n), .errors(errors));
      task tick(input d); begin sdi = d; #250 clk = 1; #250 clk = 0; end endtask
      task key(input [4:0] les);
        integer i;
        for (i = 4; i >= 0; i = i - 1) begin oe_n = i != 3; le = les[i]; tick(1); end
      endtask
      task latch; begin le = 1; #250 le = 0; #250; end endtask
      initial begin {body} end
    endmodule
    """
