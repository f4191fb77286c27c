"""Rewrites the Verilog part table from the part files."""

from ledsink.part_file import builtin_parts
from ledsink_tools.hdl.part_table import part_table
from ledsink_tools.hdl.sources import hdl_root
from ledsink_tools.output import write_file

write_file(hdl_root() / "sim/ledsink_parts.vh", part_table(builtin_parts()))
