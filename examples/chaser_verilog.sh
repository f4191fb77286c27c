#!/bin/sh
# A controller against the drop-in Verilog model. Arguments go to iverilog.
set -eu
here=$(dirname "$0")
ledsink hdl -o build/examples/ledsink_model.v
iverilog -o build/examples/chaser "$@" \
    "$here/chaser_tb.v" "$here/chaser.v" build/examples/ledsink_model.v
vvp -n build/examples/chaser
