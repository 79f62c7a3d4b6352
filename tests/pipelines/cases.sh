#!/usr/bin/env bash
# Files that other programs wrote: lab tools' layouts, boards' faults, unusual signals and ST 2110.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"
# shellcheck source=tests/pipelines/probing.sh
source "$(dirname "$0")/probing.sh"

# unpack FOLDER/NAME
unpack() { xz -dc "$SDI_REFERENCE_DATA/$1.xz" >"$(basename "$1")"; }

test_each_layout_gives_the_words_of_the_plain_file() {
  need_reference_data
  local path file
  for path in "$SDI_REFERENCE_DATA"/cases/files/*.xz; do unpack "cases/files/$(basename "$path" .xz)"; done
  for file in *.sd8.* *.sd10.* *.hd10.*; do
    echo "$file"
    probe 0 "$file"
    [[ $(checksums "$file") == "$(checksums "plain.$(cut -d. -f2 <<<"$file").bin")" ]]
    rm -f decoded.raw
    launch filesrc location="$file" ! decodebin ! video/x-raw ! filesink location=decoded.raw
    [[ -s decoded.raw ]]
  done
  for file in *.480i.csv; do
    probe 0 --png line.png "$file"
    expect_in "$output" 'Component video, 480i5994'
  done
}

test_each_board_and_signal_gets_its_verdict() {
  need_reference_data
  local file status pattern
  while read -r file status pattern; do
    unpack "cases/$file"
    probe "$status" "$(basename "$file")"
    expect_in "$output" "$pattern"
  done <<'END'
boards/ila_1024_samples 0 SAV: F=0 V=1 H=0 \(ABh\), 284 words after
boards/hd_y5_stuck_low 1 ^pin D5 of the Y lane is stuck low
boards/hd_c_one_clock_late 1 ^the C lane is one clock late
boards/every_word_twice 1 ^every word is there twice
boards/byte_on_low_pins_of_ten 1 ^eight bits are on the low pins of ten
boards/one_pin_inverted 1 ^pin D5 is inverted
boards/one_pin_a_clock_late 1 ^pin D6 is one clock late
boards/analyser_too_slow 1 sampling is too slow
boards/fragment_1080p60 0 1080p60
boards/ntsc_480_active_lines 1 ^V is low on lines 23-262
boards/ntsc_with_pal_line_length 1 where 525i5994 has 1716
boards/picture_only_uyvy 2 UYVY picture with no timing references
boards/v210_padded_lines 0 ^525i59.94.*pad each line
signals/525i_on_a_16_bit_bus 0 ^525i59.94 on a parallel bus of two lanes
signals/240p_with_f_always_1 0 ^custom 720x240
signals/no_codes_in_vertical_blanking 0 ^custom 320x240
signals/blanking_all_10h 1 vertical blanking
signals/extra_byte_in_every_code 1 an extra byte
signals/top_bit_of_xy_low 1 ^the top bit of XY
signals/linux_cooked_v2 0 ST 2022-6
signals/header_without_parity 1 wrong parity
END
}

test_st2110_flows_are_listed() {
  need_reference_data
  local folder=$SDI_REFERENCE_DATA/captures/st2110
  unpack captures/st2110/eemebe_t_1080i59.pcap
  probe 0 eemebe_t_1080i59.pcap
  expect_in "$output" '1920x1080 interlaced, 29.97 frames a second, 4:2:2 in 10 bits.* 0 lost; sender type narrow \(bursts of 2, a buffer of 7, 0 late'
  probe 0 "$folder/l16_48000_2ch_1ms_first200.pcap"
  expect_in "$output" '2 channels of L16, 48 kHz, 1 ms a datagram; 200 datagrams, 0 lost'
  probe 0 "$folder/anc_with_timecode+CC+AFD.pcap"
  expect_in "$output" '^ST 2110 ancillary'
  probe 1 "$folder/ST2022-7-Audio_dropped_in_both.pcap"
  [[ $(grep -c '^ST 2110 audio.* [1-9][0-9]* lost' <<<"$output") == 2 ]]
}

run_tests
