#!/usr/bin/env bash
# Waveforms that other programs made.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"

test_576i_from_hacktv() {
  need_program hacktv
  head -c $((864 * 625 * 4)) >pal.f32 \
    < <(timeout 60 hacktv -m pal -s 13500000 --nocolour --vits --wss 16:9 -o file:- -t float test:colourbars 2>/dev/null)
  local log
  log=$(gst-launch-1.0 -v filesrc location=pal.f32 ! audio/x-raw,format=F32LE,channels=1,rate=13500000 ! \
    j182analyze location=report.json ! j182dec ! video/x-raw,format=Y444 ! filesink location=picture.yuv)
  expect_in "$log" 'height=\(int\)576.*pixel-aspect-ratio=\(fraction\)16/11'
  expect_in "$(cat report.json)" '^  "system": "576i50"'
  expect_in "$(cat report.json)" '^  "verdict": "pass"'
  # The white and the black bar.
  expect_in "$(od -An -tu1 -j $((720 * 200 + 50)) -N1 picture.yuv)" ' 235$'
  expect_in "$(od -An -tu1 -j $((720 * 200 + 670)) -N1 picture.yuv)" ' 16$'
}

run_tests
