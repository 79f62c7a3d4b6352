#!/usr/bin/env bash
# sdi-probe, as a user runs it.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"
# shellcheck source=tests/pipelines/probing.sh
source "$(dirname "$0")/probing.sh"

# words FILE PACKING [ELEMENT...]
words() {
  launch sditestsrc mode=525i5994 pattern=ramp num-buffers=3 ! "video/x-sdi,packing=$2" ! "${@:3}" ${3:+!} filesink location="$1"
}

test_report() {
  words dump.bin u8 sdiimpair early-v=true fault=short-line frame=1 interval=0 line=131
  probe 1 dump.bin
  expect_in "$output" '^525i59.94, 8-bit words, 3 frames; V bit as in BT.656-3$'
  expect_in "$output" '^frame 1, line 131: line is 1 word short$'
  expect_in "$output" '^To view it: gst-launch-1.0 filesrc location=dump.bin ! sdiparse ! bt656dec ! videoconvert ! autovideosink$'
  probe 1 --json - <dump.bin
  expect_in "$(tr -d ' \n' <<<"$output")" '"frame":1,"kind":"line-length","line":131,.*"word":null.*"frames":3,.*"mode":"525i5994",.*"packing":"u8"'
}

test_each_kind_of_file_is_named_and_plays() {
  words words.hex hex
  words wire.bin u16le sdiscramble
  words swapped.bin u16le sdiimpair swap-pins=3:8
  probe 0 words.hex
  expect_in "$output" 'words in hex text, 3 frames'
  mv played.raw expected.raw
  probe 0 wire.bin
  expect_in "$output" 'wire bits, 3 frames'
  cmp played.raw expected.raw
  probe 1 swapped.bin
  expect_in "$output" '^pins D3 and D8 are swapped$'
  cmp played.raw expected.raw
}

test_awkward_file_names() {
  words plain.bin u8
  # shellcheck disable=SC2016
  for name in 'a b.bin' "it's \"x\" ! \$(false),(=);\\.bin" $'line\nbreak\033.bin' 'é.bin'; do
    cp plain.bin "$name"
    probe 0 "$name"
    [[ $output != *$'\033'* ]]
    [[ -s played.raw ]]
  done
}

test_stuck_pin() {
  words stuck.bin u8 sdiimpair stuck-high=0x200
  probe 1 stuck.bin
  expect_in "$output" '^525i59.94, 8-bit words, 3 frames'
  expect_in "$output" '^pin D9 is stuck high \(bit 7 of each byte\)$'
  # The pin hides the EDH that the signal has.
  [[ $output != *'no EDH'* ]]
}

test_dump_shows_words_before_repair() {
  words dump.bin v210 sdiimpair fault=timing-lost frame=1 line=13 word=0
  probe 1 --dump 1:13 dump.bin
  expect_in "$output" 'EAV: unreadable'
  expect_in "$output" '^ +0  200 040 200 040$'
  expect_in "$output" '^ +4  000 3FF 3FF 241 101 104'
  probe 2 --dump 3:1 dump.bin
  probe 2 --dump 0:526 dump.bin
}

test_diff_across_packings() {
  words a.hex hex
  words b.bin u16be sdiscramble
  words c.bin packed-be sdiimpair fault=picture-bit frame=2 line=300 word=1001
  probe 0 --diff a.hex b.bin
  probe 1 --diff c.bin b.bin
  expect_in "$output" '^frame 2, line 300, word 1001: '
  sed -n 100000,299999p a.hex >part.hex
  probe 1 --diff part.hex b.bin
  expect_in "$output" 'part.hex ends'
}

test_png() {
  words dump.bin u8
  probe 0 --png view.png dump.bin
  launch filesrc location=view.png ! pngdec ! video/x-raw,width=858 ! fakesink
  probe 2 --png view.png --frame 3 dump.bin
  probe 2 --png missing/view.png dump.bin
}

test_misuse() {
  : >empty.bin
  head -c 300000 /dev/zero >zeros.bin
  printf '\xd4\xc3\xb2\xa1' >short.pcap
  for arguments in '' empty.bin zeros.bin short.pcap missing.bin . '--dump 1 zeros.bin' '--mode 4k zeros.bin' --unknown; do
    # shellcheck disable=SC2086
    probe 2 $arguments
    expect_in "$output" '^sdi-probe: '
  done
  probe 0 --help
}

test_endless_input_without_a_signal_ends_in_an_error() {
  expect_output 2 'first 256 MiB of -' sdi-probe - < <(yes "# $(printf '%0100d' 0)")
}

test_real_captures() {
  need_reference_data
  local real=$SDI_REFERENCE_DATA/captures/real
  probe 0 "$real/de1soc_525_8bit.bt656"
  expect_in "$output" '^525i59.94, 8-bit words, 20 lines'
  [[ -s played.raw ]]
  probe 0 - <"$real/720p5994_first74datagrams.pcap"
  expect_in "$output" '^720p59.94, ST 2022-6 in pcap, 25 lines'
  probe 0 "$real/720p5994_first74datagrams.pcap"
  [[ -s played.raw ]]
  probe 1 --diff "$real/720p5994_first74datagrams.pcap" "$real/720p5994_lines1-25.u16le"
  expect_in "$output" '^frame 0, line 25, .*pcap ends'
  opens_everywhere "$real/720p5994_first74datagrams.pcap"
}

test_foreign_files_are_named() {
  launch sditestsrc mode=625i50 num-buffers=1 ! filesink location=words.sdi
  xz -0 words.sdi
  launch audiotestsrc num-buffers=4 ! wavenc ! filesink location=wave.wav
  seq 1 500 >numbers.txt
  expect_output 2 'unpack it first' sdi-probe words.sdi.xz
  expect_output 2 j182dec sdi-probe wave.wav
  expect_output 2 'It is text' sdi-probe numbers.txt
}

# opens_everywhere FILE: with no fault, and with the same pictures.
opens_everywhere() {
  probe 0 "$1"
  rm -f parsed.sdi decoded.raw report.json
  launch filesrc location="$1" ! sdiparse ! filesink location=parsed.sdi
  cmp parsed.sdi played.sdi
  launch filesrc location="$1" ! decodebin ! videoconvert ! filesink location=decoded.raw
  [[ -s decoded.raw ]]
  launch filesrc location="$1" ! sdianalyze report=report.json ! fakesink
  expect_in "$(cat report.json)" '"fault_count": 0'
  [[ $(tr -d ' \n' <report.json) == *"$(checksums "$1")"* ]]
}

test_every_reader_opens_what_the_probe_opens() {
  launch videotestsrc num-buffers=2 ! video/x-raw,width=16,height=8 ! bt656enc mode=custom ! sdipinsenc ! filesink location=bus.vcd
  opens_everywhere bus.vcd
  launch sditestsrc mode=720p60 num-buffers=1 ! video/x-sdi,packing=u8 ! filesink location=hd.u8
  { echo 'c[7:0],y[7:0]'; od -An -v -tx1 -w2 -N 132000 hd.u8 | sed 's/ //; s/ /,/'; } >bus.csv
  opens_everywhere bus.csv
  timeout 60 gst-launch-1.0 filesrc location=bus.csv ! sdipinsparse ! bt1120dec ! fakesink >warnings.txt 2>&1
  if grep CRC warnings.txt; then return 1; fi
}

test_words_in_32_bit_containers_are_read() {
  launch sditestsrc mode=625i50 num-buffers=2 ! filesink location=words.sdi
  iconv -f UTF-16LE -t UTF-32LE words.sdi >wide.sdi
  probe 0 wide.sdi
  expect_in "$output" '^625i50, 10-bit words with 10 bits in each 32'
  [[ $(checksums wide.sdi) == "$(checksums words.sdi)" ]]
}

test_an_oscilloscopes_csv_of_a_cable_is_measured_and_decoded() {
  launch sditestsrc mode=625i50 num-buffers=1 ! sdiscramble ! filesink location=wire.bin
  head -c 110000 wire.bin | tail -c 12000 >part.bin
  launch filesrc location=part.bin ! video/x-sdi-serial ! sdidriver bit-rate=270000000 ! filesink location=volts.f32
  od -An -v -tf4 -w4 volts.f32 | awk 'BEGIN { print "x-axis,1\nsecond,Volt" } { printf "%.8e,%.3f\n", NR / 2.16e9, $1 }' >scope.csv
  probe 0 --png eye.png scope.csv
  expect_in "$output" "^The waveform's verdict: pass"
  expect_in "$output" '^625i50, wire bits'
  launch filesrc location=scope.csv ! sdiwaveparse ! sdieye location=eye.json ! fakesink
  expect_in "$(cat eye.json)" '^  "verdict": "pass"'
  launch filesrc location=scope.csv ! decodebin ! video/x-raw ! fakesink
  expect_output 1 'sdieye and sdireceiver take' launch filesrc location=scope.csv ! sdiwaveparse ! j182dec ! fakesink
}

run_tests
