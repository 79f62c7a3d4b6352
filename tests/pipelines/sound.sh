#!/usr/bin/env bash
# GStreamer's own programs find the sound in word files and wire-bit files.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"

# make_files [FRAMES]
make_files() {
  launch videotestsrc num-buffers="${1:-5}" ! bt656enc ! m.video audiotestsrc ! m.audio sdimux name=m ! tee name=t \
    ! queue ! filesink location=words.dat t. ! queue ! sdiscramble ! filesink location=wire.dat
}

test_playbin_plays_picture_and_sound() {
  # GStreamer 1.22's decodebin3 may lose the end of a file that its queues can hold whole.
  make_files 50
  for player in playbin playbin3; do
    for file in words.dat wire.dat; do
      launch "$player" uri="file://$PWD/$file" video-sink=fakesink \
        audio-sink="capsfilter caps=audio/x-raw,format=S16LE,channels=2 ! filesink location=out.raw"
      [[ $(stat -c %s out.raw) == $((50 * 1920 * 4)) ]]
      (($(tr -d '\0' <out.raw | wc -c) > 50 * 1920))
      rm out.raw
    done
  done
}

test_discoverer_lists_the_picture_each_pair_and_the_whole_group() {
  make_files
  for file in words.dat wire.dat; do
    report=$(gst-discoverer-1.0 "$file")
    expect_in "$report" 'Sample rate: 48000'
    [[ $(grep -c 'Width:' <<<"$report") == 1 ]]
    expect_in "$(grep -oP 'Channels: \K\d+' <<<"$report" | sort | xargs)" '^2 2 4$'
  done
}

test_decodebin_may_leave_the_sound_unlinked() {
  make_files
  launch filesrc location=words.dat ! decodebin ! videoconvert ! video/x-raw,format=UYVY ! filesink location=out.uyvy
  [[ $(stat -c %s out.uyvy) == $((5 * 720 * 576 * 2)) ]]
}

test_another_rate_goes_through_audioresample() {
  launch videotestsrc num-buffers=2 ! bt656enc ! m.video audiotestsrc ! audio/x-raw,rate=44100 ! audioresample ! m.audio \
    sdimux name=m ! sdidemux ! audioconvert ! audio/x-raw,format=F32LE,channels=1 ! filesink location=out.raw
  [[ $(stat -c %s out.raw) == $((2 * 1920 * 4)) ]]
}

run_tests
