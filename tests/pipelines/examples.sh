#!/usr/bin/env bash
# The example programs, on a signal with sound, captions and one wrong bit.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"
examples=$project/docs/examples

make_show() {
  for _ in {1..20}; do printf '\xfc\x94\x2c'; done >captions.bin
  launch cccombiner name=c schedule=false ! bt1120sdi mode=720p50 ! m.video sdimux name=m ! filesink location=show.sdi \
    videotestsrc num-buffers=5 ! video/x-raw,format=v210,width=1280,height=720,framerate=50/1 ! c.sink \
    filesrc location=captions.bin ! rawvideoparse format=gray8 width=12 height=1 framerate=50/1 \
    ! capssetter join=false replace=true caps=closedcaption/x-cea-708,format=cc_data,framerate=50/1 ! c.caption \
    audiotestsrc num-buffers=5 samplesperbuffer=960 ! audio/x-raw,channels=2,rate=48000 ! m.audio
  printf '\x55' | dd of=show.sdi bs=1 seek=$((2 * (3960 * 100 + 3000))) conv=notrunc status=none
}

# expect_capture COMMAND...
expect_capture() {
  local text
  text=$(timeout 60 "$@")
  expect_in "$text" 'signal: 720p50'
  expect_in "$text" 'status: frame 0, line 101: CRC error'
  expect_in "$text" '^5 pictures, 1 damaged, 5 with captions; [1-9][0-9]+ bytes of sound; 1 CRC errors'
}

test_capture_application() {
  make_show
  expect_capture "$SDI_BUILD_DIR/docs/examples/capture" show.sdi
}

test_capture_application_without_sound() {
  launch videotestsrc num-buffers=2 ! bt656enc ! filesink location=silent.sdi
  expect_output 0 '^2 pictures, 0 damaged, 0 with captions; 0 bytes' timeout 60 "$SDI_BUILD_DIR/docs/examples/capture" silent.sdi
}

test_capture_application_across_a_change_of_mode() {
  launch videotestsrc num-buffers=2 ! bt656enc ! filesink location=both.sdi
  launch videotestsrc num-buffers=2 ! bt1120sdi mode=720p50 ! filesink location=both.sdi append=true
  report=$(timeout 60 "$SDI_BUILD_DIR/docs/examples/capture" both.sdi)
  for line in '^signal: 625i50' '^signal: 720p50' '^4 pictures, 0 damaged'; do expect_in "$report" "$line"; done
}

test_capture_application_in_python() {
  [[ $(command -v gst-launch-1.0) == /usr/bin/* ]] || skip "The system's Python has the bindings of another GStreamer."
  make_show
  expect_capture /usr/bin/python3 "$examples/capture/capture.py" show.sdi
}

install_here() {
  meson install -C "$SDI_BUILD_DIR" --no-rebuild --quiet --destdir "$PWD/root"
  PKG_CONFIG_PATH=$(dirname "$(find "$PWD/root" -name gst-sdi-core.pc)"):${PKG_CONFIG_PATH:-}
  LD_LIBRARY_PATH=$(dirname "$(find "$PWD/root" -name libgst-sdi-core.so)")
  export PKG_CONFIG_PATH LD_LIBRARY_PATH PKG_CONFIG_SYSROOT_DIR=$PWD/root
}

# compile NAME PACKAGE
compile() {
  read -ra flags < <(pkg-config --cflags --libs "$2")
  c++ -std=c++20 "$examples/core/$1.cpp" "${flags[@]}" -o "$1"
}

test_core_library_through_pkg_config() {
  launch videotestsrc num-buffers=2 ! bt656enc ! sdiscramble ! filesink location=wire.bin
  install_here
  compile probe gst-sdi-core
  expect_output 0 '^frame 1: 625i50$' ./probe wire.bin
}

test_capture_library_through_pkg_config() {
  launch videotestsrc num-buffers=3 ! video/x-raw,width=16,height=8 ! bt656enc mode=custom ! sdipinsenc ! filesink location=bus.vcd
  install_here
  compile report gst-sdi-capture
  expect_output 0 '^custom 16x8.* 3 frames' ./report bus.vcd
}

test_verilator_bench_names_the_line_of_an_injected_error() {
  need_program verilator
  install_here
  verilator --cc --exe --build -j 0 "$examples"/verilator/{retimer.v,bench.cpp} \
    -CFLAGS "-std=c++20 $(pkg-config --cflags gst-sdi-core)" -LDFLAGS "$(pkg-config --libs gst-sdi-core)"
  expect_output 0 '^3 frames, clean; the sound is exact$' obj_dir/Vretimer
  expect_output 1 '^frame 1, line 100: CRC error$' obj_dir/Vretimer 100
}

run_tests
