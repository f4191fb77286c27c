# Every path here is relative, so that the checkout may lie in a folder with a space.
PYTHON ?= python3
export PYTHON
export LEDSINK_VIA_MAKE := 1

VENV    := .venv/bin
LEDSINK := $(VENV)/python -m ledsink_tools
TOOLS   := $(VENV)/python -m ledsink_dev
SETUP   := sh scripts/setup.sh

# $(call flag,NAME,--name) gives --name='value', or nothing if NAME is empty.
flag = $(if $(value $(1)),$(2)='$(subst ','\'',$(value $(1)))')
SIM_FLAGS = $(call flag,PART,--part) $(call flag,VDD,--vdd) $(call flag,CORNER,--corner) \
            $(call flag,CHIPS,--chips) $(call flag,TEST,--test) $(call flag,SEED,--seed) \
            $(call flag,EFFORT,--effort) $(call flag,SIM,--sim)
SIMULATOR = $(if $(filter verilator,$(value SIM)),g++ perl +verilator,iverilog)
unexport PART VDD CORNER CHIPS TEST SEED SEEDS EFFORT SAMPLE SIM WAVES

.NOTPARALLEL:
.PHONY: help sim test waves fpga formal mutate regress bench lint tables diagrams clean

help: ## this list
	@sed -n 's/^\([a-z]*\):.*## \(.*\)/make \1: \2/p' Makefile
	@echo "Targets install what they lack. NO_INSTALL=1 forbids installing system packages."

sim: ## run the benches [PART= VDD= CORNER= CHIPS= TEST= SEED= EFFORT= WAVES=1 SIM=]
	@$(SETUP) $(SIMULATOR)
	@$(LEDSINK) sim $(SIM_FLAGS) $(if $(filter-out 0 no false off,$(WAVES)),--waves)

test: ## run the project's own tests
	@$(SETUP) cc iverilog ghdl yosys z3 nextpnr-ice40 icepack +test +prove
	$(VENV)/python -m pytest -q -n auto

waves: ## simulate one bench and open it in GTKWave [TEST= and the options of sim]
	@$(SETUP) $(SIMULATOR) $(if $(DISPLAY)$(WAYLAND_DISPLAY),gtkwave)
	@$(LEDSINK) waves $(SIM_FLAGS)

fpga: ## build the iCEBreaker bitstreams [PART= CHIPS= VDD=]
	@$(SETUP) yosys nextpnr-ice40 icepack
	@$(TOOLS) fpga $(call flag,PART,--part) $(call flag,CHIPS,--chips) $(call flag,VDD,--vdd)

formal: ## prove the core, the controller and the examples
	@$(SETUP) iverilog ghdl yosys z3 +test +prove
	@$(TOOLS) formal
	$(VENV)/python -m pytest -v --no-header -n auto tests/run/formal_proofs.py

mutate: ## see whether wrong designs fail the benches [SEED= SAMPLE=mutants of each kind]
	@$(SETUP) iverilog yosys z3
	@$(TOOLS) mutate $(call flag,SEED,--seed) $(call flag,SAMPLE,--sample)

regress: ## long random runs [SEEDS=how many, SEED=the first]
	@$(SETUP) iverilog +test
	env $(call flag,SEED,FIRST_SEED) $(call flag,SEEDS,SEED_COUNT) \
	    $(VENV)/python -m pytest -q -n auto tests/verilog/regress_seeds.py

bench: ## measure speed and memory against their targets
	@$(SETUP) iverilog ghdl sigrok-cli git /usr/bin/time +prove
	$(VENV)/python benchmarks/run.py

lint: ## ruff, mypy, Verible, slang and Verilator
	@$(SETUP) +lint
	$(VENV)/python -m ruff check
	$(VENV)/python -m ruff format --check
	$(VENV)/python -m mypy
	$(VENV)/verible-verilog-lint --rules_config=.verible-rules $$(find hdl examples benchmarks -name '*.v' -o -name '*.vh')
	$(TOOLS) lint

tables: ## regenerate the Verilog tables of parts and of rules
	@$(SETUP)
	$(VENV)/python scripts/write_tables.py

diagrams: ## redraw the timing diagrams in docs/
	@$(SETUP) +test
	$(TOOLS) diagrams

clean: ## remove results and the virtual environment
	rm -rf build dist .venv .hypothesis .mypy_cache .pytest_cache .ruff_cache
	rm -rf examples/*/sim_build examples/*/results.xml
