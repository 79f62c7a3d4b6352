#!/usr/bin/env bash
# GStreamer's own programs open word files and wire-bit files.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"

make_files() {
  launch videotestsrc num-buffers=5 ! bt656enc ! tee name=t ! queue ! filesink location=words.dat t. ! queue ! sdiscramble ! filesink location=wire.dat
}

test_discoverer() {
  make_files
  for file in words.dat wire.dat; do
    report=$(gst-discoverer-1.0 "$file")
    for fact in 'Duration: 0:00:00.200' 'Seekable: yes' 'Width: 720' 'Height: 576' 'Frame rate: 25/1'; do expect_in "$report" "$fact"; done
  done
}

test_playbin() {
  make_files
  for player in playbin playbin3; do
    for file in words.dat wire.dat; do
      launch "$player" uri="file://$PWD/$file" flags=video video-sink="capsfilter caps=video/x-raw,format=UYVY ! filesink location=out.uyvy"
      [[ $(stat -c %s out.uyvy) == $((5 * 720 * 576 * 2)) ]]
      rm out.uyvy
    done
  done
}

test_an_empty_file_ends_gst_launch_with_an_error() {
  : >empty.dat
  # The error races with the change of state, so one run proves little. Status 124 is a hang.
  for _ in 1 2 3 4 5; do
    status=0
    launch filesrc location=empty.dat ! sdiparse ! fdsink 2>error.txt || status=$?
    [[ $status != 0 && $status != 124 ]]
    expect_in "$(cat error.txt)" 'input is empty'
  done
}

run_tests
