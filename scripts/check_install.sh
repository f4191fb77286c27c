#!/bin/sh
# Installs the built wheel away from the checkout, on the oldest cocotb that it allows, and uses it.
# With an argument, such as git+file:///path/to/checkout, installs that instead.
set -eu
checkout=$(pwd)
work=$(mktemp -d "${TMPDIR:-/tmp}/ledsink install.XXXXXX")
trap 'rm -rf "$work"' EXIT
cd "$work"

"${PYTHON:-python3}" -m venv venv
PATH="$work/venv/bin:$PATH"
quietly() { "$@" >log 2>&1 || { cat log; exit 1; }; }
[ $# -gt 0 ] || quietly python -m pip wheel --no-deps -w . "$checkout"
quietly python -m pip install "${1:-$(ls ./*.whl)}" 'cocotb==2.0.*' pytest gpiozero

cp -r "$checkout/examples" "$checkout/tests" .
quietly ledsink run "$work/examples/chaser.v" --clock clk=50MHz --part stp16dp05 --chips 2 \
    --strict --waves 'my waves.vcd'
quietly ledsink sim --part stp16dpp05 --vdd 5 --corner typ --waves
quietly python -m pytest -q tests/commands/test_examples.py::test_example \
    tests/commands/test_examples.py::test_firmware_example \
    tests/commands/test_examples.py::test_makefile_example tests/kit/test_kit.py
python -c 'import cocotbext.ledsink as kit, ledsink, os
for package in (kit, ledsink): os.stat(package.__path__[0] + "/py.typed")'
python -c 'import importlib.metadata as metadata
strays = [file for file in metadata.files("cocotbext-ledsink")
          if {"ledsink_dev", "mutate", "formal", "fpga", "lint", "boards"} & set(file.parts)]
assert not strays, f"for maintainers, and yet installed: {strays}"'
echo "The installed package works on cocotb $(cocotb-config --version)."
