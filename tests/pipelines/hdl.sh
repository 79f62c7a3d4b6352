#!/usr/bin/env bash
# The example test bench, under Icarus Verilog.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"

test_simulation_turns_white_to_black() {
  need_program iverilog
  launch videotestsrc num-buffers=2 pattern=white ! video/x-raw,format=UYVY,width=16,height=8,framerate=30/1 \
    ! bt656enc mode=custom horizontal-blanking=8 vertical-blanking=4 ! video/x-sdi,packing=hex ! filesink location=stimulus.hex
  iverilog -o testbench "$project/docs/examples/hdl/testbench.v"
  vvp -n testbench
  for name in stimulus result; do
    launch filesrc location=$name.hex ! decodebin ! videoconvert dither=none ! video/x-raw,format=UYVY ! filesink location=$name.uyvy
  done
  count() { od -An -v -w2 -tx1 "$1" | sort | uniq -c; }
  expect_in "$(count stimulus.uyvy)" '^ *256 +80 eb$'
  expect_in "$(count result.uyvy)" '^ *256 +80 10$'
}

run_tests
