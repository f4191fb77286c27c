"""Verilog and SystemVerilog designs."""
