# A VHDL controller under GHDL. Run: make -C examples/vhdl
# With SIM_ARGS=-gWRONG_PHASE=true it must fail, with `sdi-hold`.
SIM ?= ghdl
TOPLEVEL_LANG = vhdl
VHDL_SOURCES = bar_graph.vhd
COCOTB_TOPLEVEL = bar_graph
COCOTB_TEST_MODULES = bar_graph_cocotb

# The kit needs 1 ps or finer.
COCOTB_HDL_TIMEPRECISION = 1ps

include $(shell cocotb-config --makefiles)/Makefile.sim
