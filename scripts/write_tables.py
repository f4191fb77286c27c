"""Rewrites the Verilog part table from the part files."""

from ledsink.parts.files import builtin_parts
from ledsink_tools.hdl.part_table import part_table
from ledsink_tools.hdl.sources import PART_TABLE, hdl_root
from ledsink_tools.output import write_file

write_file(hdl_root() / PART_TABLE, part_table(builtin_parts()))
