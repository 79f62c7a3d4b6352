#!/usr/bin/env bash
# Captures of the parallel bus that other programs wrote.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"

# simulate EDGE SIGNALS: puts the first 30 lines of a frame in bus.vcd, and the picture that they make in expected.yuv.
simulate() {
  launch videotestsrc num-buffers=1 ! video/x-raw,width=720,height=576 ! bt656enc ! video/x-sdi,packing=hex ! \
    filesink location=frame.hex
  head -n 51840 frame.hex >words.hex
  launch filesrc location=words.hex ! sdiparse ! bt656dec ! filesink location=expected.yuv
  cat >bench.v <<EOF
\`timescale 1ns / 1ps
module bench;
  reg [9:0] words[0:51839];
  reg [9:0] data;
  reg clk = 0;
  integer count = 0;
  wire d0 = data[0], d1 = data[1], d2 = data[2], d3 = data[3], d4 = data[4];
  wire d5 = data[5], d6 = data[6], d7 = data[7], d8 = data[8], d9 = data[9];
  always #18.519 clk = !clk;
  always @($1 clk) begin
    if (count == 51840) #1 \$finish;
    data <= words[count];
    count <= count + 1;
  end
  initial begin
    \$readmemh("words.hex", words);
    \$dumpfile("bus.vcd");
    \$dumpvars(0, $2);
  end
endmodule
EOF
  iverilog -o bench bench.v
  vvp -n bench
}

expect_picture_in() {
  rm -f actual.yuv timing.json
  launch filesrc location="$1" ! sdipinsparse location=timing.json ! bt656dec ! filesink location=actual.yuv
  test -s expected.yuv
  cmp expected.yuv actual.yuv
}

test_a_simulated_register_that_changes_on_the_rising_edge() {
  need_program iverilog
  simulate posedge 'clk, count, data'
  expect_picture_in bus.vcd
  grep -q '"fail"' timing.json
  expect_output 0 "The bus's data-timing reaches" sdi-probe bus.vcd
}

test_the_probes_pipeline_undoes_crossed_pins() {
  launch sditestsrc num-buffers=1 ! sdiimpair swap-pins=6:9 ! filesink location=crossed.sdi
  launch filesrc location=crossed.sdi blocksize=2160000 ! \
    video/x-sdi,mode=625i50,packing=u16le,parsed=true ! sdipinsenc ! filesink location=crossed.vcd
  expect_output 1 'sdipinsparse swap-pins=6:9' sdi-probe crossed.vcd
  launch sditestsrc num-buffers=1 ! filesink location=expected.sdi
  launch filesrc location=crossed.vcd ! sdipinsparse swap-pins=6:9 ! filesink location=actual.sdi
  cmp expected.sdi actual.sdi
}

test_an_analyser_that_is_too_slow_is_named() {
  need_program iverilog
  need_program sigrok-cli
  simulate negedge 'clk, d0, d1, d2, d3, d4, d5, d6, d7, d8, d9'
  sigrok-cli -I vcd:downsample=25000 -i bus.vcd -O csv >analyser.csv
  expect_output 1 'sampling is too slow' sdi-probe analyser.csv
  if launch filesrc location=analyser.csv ! sdipinsparse ! fakesink 2>error.txt; then return 1; fi
  expect_in "$(cat error.txt)" 'too low: 40 MHz'
}

test_sigroks_csv_vcd_and_session() {
  need_program iverilog
  need_program sigrok-cli
  simulate negedge 'clk, d0, d1, d2, d3, d4, d5, d6, d7, d8, d9'
  expect_picture_in bus.vcd
  expect_in "$(grep -c '"fail"' timing.json)" '^0$'
  local format
  for format in csv csv:time=true:label=channel vcd srzip; do
    rm -f analyser.txt
    sigrok-cli -I vcd:downsample=10000 -i bus.vcd -O "$format" -o analyser.txt
    expect_picture_in analyser.txt
    expect_in "$(cat timing.json)" 'resolves only 10 ns'
  done
}

run_tests
