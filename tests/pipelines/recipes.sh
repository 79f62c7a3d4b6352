#!/usr/bin/env bash
# The manual's recipes for recording, for a change of rate and for ST 2110 lose nothing.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"
# shellcheck source=tests/pipelines/feeds.sh
source "$(dirname "$0")/feeds.sh"

# block_after PAGE TEXT: the first block of commands after a line of the manual that begins with TEXT.
block_after() {
  awk -v text="$2" 'index($0, text) == 1 { found = 1 } found && /^```/ { if (inside) exit; inside = 1; next } inside' "$project/docs/$1"
}

# The second byte of each pair that make_feed sent, among the bytes of standard input.
pairs_in() { od -An -v -tx1 | tr -d '\n' | grep -oP ' fc c1 \K4.(?= f[9acd])' | xargs; }

# take_apart FILE: leaves FILE.pictures, FILE.sound and FILE.captions.
take_apart() {
  launch filesrc location="$1" ! sdiparse ! sdidemux name=d d.audio ! audio/x-raw,format=S24LE ! filesink location="$1.sound" \
    d.video ! sdidec ! video/x-raw,format=v210 ! ccextractor name=c ! queue ! filesink location="$1.pictures" \
    c.caption ! queue ! filesink location="$1.captions" async=false
}

# gateway TEXT MODE: the recipe after TEXT on the page about ST 2110, with the encoder for MODE.
gateway() {
  local encoder=bt1120sdi
  [[ $2 != 625i50 ]] || encoder=bt656enc
  block_after st2110.md "$1" | sed "s/bt1120sdi/$encoder/"
}

timecodes_of() { sdi-probe --json "$1" | tr -d ' \n' | grep -oE '"timecode":\{[^}]*'; }

# expect_same_programme FILE FILE: pictures, sound, captions and timecode are the same, and so in step.
expect_same_programme() {
  take_apart "$1"
  take_apart "$2"
  for part in pictures sound captions; do
    [[ -s $1.$part ]]
    cmp "$1.$part" "$2.$part"
  done
  timecodes=$(timecodes_of "$1")
  [[ $(timecodes_of "$2") == "$timecodes" ]]
}

run_recipe() { block_after recipes.md "$1" >recipe.sh; timeout 100 bash -e recipe.sh; }

# record HEADING FILE
record() {
  make_feed feed.sdi 1080i5994 4
  take_apart feed.sdi
  run_recipe "$1"
  streams=$(ffprobe -v error -count_frames -show_entries stream=codec_type,channels,nb_read_frames:stream_tags=timecode -of compact "$2")
  expect_in "$streams" 'video.*nb_read_frames=4'
}

expect_exact_sound() {
  ffmpeg -v error -i "$1" -map 0:a -f s24le sound.raw
  cmp sound.raw feed.sdi.sound
}

expect_captions_and_timecode_in_pictures() {
  ffmpeg -v error -i "$1" -map 0:v -c copy -f h264 pictures.h264
  [[ $(pairs_in <pictures.h264 | xargs -n 1 | sort | xargs) == '41 42 43 44' ]]
  frames=$(ffprobe -v error -show_frames pictures.h264)
  expect_in "$frames" '=10:00:00.03'
}

test_a_mov_has_every_channel_captions_and_timecode() {
  record '### MOV' feed.mov
  expect_exact_sound feed.mov
  expect_in "$streams" 'timecode=10:00:00.00'
  launch filesrc location=feed.mov ! qtdemux ! closedcaption/x-cea-708 ! filesink location=captions.cdp
  [[ $(pairs_in <captions.cdp) == '41 42 43 44' ]]
}

test_an_mxf_has_every_channel_captions_and_timecode() {
  record '### MXF' feed.mxf
  expect_exact_sound feed.mxf
  expect_captions_and_timecode_in_pictures feed.mxf
}

test_a_transport_stream_has_every_channel_captions_and_timecode() {
  record '### Transport stream' feed.ts
  [[ $(ffprobe -v error -show_entries stream=channels -of flat feed.ts | grep -c '^streams.*=2$') == 8 ]]
  expect_captions_and_timecode_in_pictures feed.ts
}

test_interlacing_keeps_every_caption() {
  make_feed feed-60p.sdi 720p5994 12
  run_recipe '## Change the rate'
  expect_output 0 '^1080i59.94, .* 6 frames' sdi-probe interlaced.sdi
  launch filesrc location=interlaced.sdi ! sdiparse ! sdidec ! ccextractor name=c ! queue ! fakesink \
    c.caption ! queue ! filesink location=captions.cdp async=false
  [[ $(pairs_in <captions.cdp) == '41 43 45 47 49'* ]]
}

# Each socket becomes a file, so that a busy machine loses no datagram.
through_both_gateways() {
  make_feed feed.sdi "$1" 5
  launch filesrc location=feed.sdi ! sdiparse ! rtphbrmtpay ! gdppay ! filesink location=feed.gdp
  { gateway 'From ST 2022-6' "$1"; gateway 'And back' "$1"; } |
    sed -E 's/sdiudpsink [^!]*sdp-file=(\w+).sdp/gdppay ! filesink async=false location=\1.gdp/
            s/sdiudpsrc sdp-file=(\w+).sdp/filesrc location=\1.gdp ! gdpdepay/' >gateways.sh
  timeout 100 bash -e gateways.sh
  launch filesrc location=back.gdp ! gdpdepay ! rtphbrmtdepay ! filesink location=back.sdi
  expect_same_programme feed.sdi back.sdi
}

test_1080i_comes_back_through_the_st2110_gateways() { through_both_gateways 1080i5994; }
test_625i_comes_back_through_the_st2110_gateways() { through_both_gateways 625i50; }

run_tests
