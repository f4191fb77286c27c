"""Rewrites the Verilog part tables from the part files."""

from ledsink.parts.files import builtin_parts
from ledsink_tools.hdl.part_table import TABLES
from ledsink_tools.hdl.sources import hdl_root
from ledsink_tools.output import write_file

for name, table in TABLES.items():
    write_file(hdl_root() / name, table(builtin_parts()))
