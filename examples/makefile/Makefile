# cocotb's ordinary Makefile flow. Run: make -C examples/makefile
SIM ?= icarus
TOPLEVEL_LANG = verilog
VERILOG_SOURCES = ../chaser.v
COCOTB_TOPLEVEL = chaser
COCOTB_TEST_MODULES = chaser_cocotb
export PYTHONPATH := ..:$(PYTHONPATH)

# The kit needs 1 ps or finer. A `timescale in the Verilog overrides this.
COCOTB_HDL_TIMEPRECISION = 1ps

include $(shell cocotb-config --makefiles)/Makefile.sim
