"""VHDL designs."""
