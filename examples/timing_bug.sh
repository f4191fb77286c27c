#!/bin/sh
# The same bench with MOSI changing on the wrong clock phase. It must fail, with `sdi-hold`.
exec sh "$(dirname "$0")/chaser_verilog.sh" -Pchaser_tb.WRONG_PHASE=1
