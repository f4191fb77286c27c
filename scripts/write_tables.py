"""Rewrites the Verilog tables from the part files and the table of rules."""

from ledsink.parts.files import builtin_parts
from ledsink_tools.hdl.sources import TABLES, hdl_root
from ledsink_tools.output import write_file

for name, table in TABLES.items():
    write_file(hdl_root() / name, table(builtin_parts()))
