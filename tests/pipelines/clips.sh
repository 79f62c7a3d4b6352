#!/usr/bin/env bash
# Compressed clips to wire bits and back, judged by FFmpeg: the colours, and the order of the fields in time.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"

# make_clip SIZE FIELD_RATE MATRIX ORDER FFMPEG_OUTPUT_OPTION...: a red picture whose top left corner is a grey
# that gets brighter with each field.
make_clip() {
  ffmpeg -v error -f lavfi -i "color=0xC02020:s=$1:r=$2,format=rgb24" -f lavfi -i "color=s=64x64:r=$2,format=gray,geq=lum=40+20*N" \
    -filter_complex "overlay=format=rgb,scale=out_color_matrix=$3,format=yuv422p,interlace=scan=$4:lowpass=0" -frames:v 4 "${@:5}"
}

# there_and_back CLIP ENCODER ENCODER_PROPERTY DECODER: leaves back.uyvy and the decoder's caps.
there_and_back() {
  launch filesrc location="$1" ! decodebin ! videoconvert ! videoscale ! videorate ! "$2" "$3" ! sdiscramble ! filesink location=wire.bin
  gst-launch-1.0 -v filesrc location=wire.bin ! sdidescramble ! "$4" name=dec ! video/x-raw,format=UYVY ! filesink location=back.uyvy | grep 'dec.GstPad:src' >caps
}

# patch_means SIZE MATRIX FILTERS PIXEL_FORMAT: the mean of a patch in each picture that the filters give.
patch_means() {
  ffmpeg -v error -f rawvideo -pixel_format uyvy422 -video_size "$1" -i back.uyvy -vsync passthrough \
    -vf "$3,scale=1:1:flags=area+accurate_rnd+full_chroma_int:in_color_matrix=$2" -pix_fmt "$4" -f rawvideo - | od -An -v -tu1
}

# expect_picture SIZE MATRIX ORDER: the red is that of make_clip, and each field is brighter than the one before.
expect_picture() {
  expect_in "$(cat caps)" "height=.int.${1#*x}.*field-order=.string.${3:0:1}"
  patch_means "$1" "$2" crop=32:32:300:300 rgb24 |
    awk 'NR == 1 { print; ok = $1 > 187 && $1 < 197 && $2 > 27 && $2 < 37 && $3 > 27 && $3 < 37 } END { exit !ok }'
  patch_means "$1" "$2" "setfield=$3,separatefields,crop=16:8:16:12" gray |
    awk 'NR == 1 { print; ok = 1; for (i = 2; i <= 8; i++) if ($i < $(i - 1) + 10) ok = 0 } END { exit !ok }'
}

test_h264_hd() {
  make_clip 1920x1080 50 bt709 tff -c:v libx264 -preset ultrafast -flags +ildct -pix_fmt yuv422p -colorspace bt709 -color_primaries bt709 -color_trc bt709 clip.mp4
  there_and_back clip.mp4 bt1120sdi mode=1080i50 bt1120dec
  expect_picture 1920x1080 bt709 tff
}

test_hd_scaled_to_sd_becomes_bt601() {
  make_clip 1280x576 50 bt709 tff -c:v libx264 -preset ultrafast -flags +ildct -pix_fmt yuv422p -colorspace bt709 -color_primaries bt709 -color_trc bt709 clip.mp4
  there_and_back clip.mp4 bt656enc mode=625i50 bt656dec
  expect_picture 720x576 bt601 tff
}

test_mpeg2_625() {
  make_clip 720x576 50 bt601 tff -c:v mpeg2video -q:v 2 -flags +ildct+ilme -top 1 -pix_fmt yuv422p clip.ts
  there_and_back clip.ts bt656enc mode=auto bt656dec
  expect_picture 720x576 bt601 tff
}

test_mpeg2_525_top_field_first() {
  make_clip 720x480 60000/1001 bt601 tff -c:v mpeg2video -q:v 2 -flags +ildct+ilme -top 1 -pix_fmt yuv422p clip.ts
  there_and_back clip.ts bt656enc mode=auto bt656dec
  expect_picture 720x486 bt601 bff
}

test_dv_625_bottom_field_first() {
  make_clip 720x576 50 bt601 bff -c:v dvvideo -pix_fmt yuv422p clip.avi
  there_and_back clip.avi bt656enc mode=auto bt656dec
  expect_picture 720x576 bt601 tff
}

test_dv_525() {
  gst-inspect-1.0 --exists dvdemux || skip "This GStreamer has no dvdemux."
  make_clip 720x480 60000/1001 bt601 bff -c:v dvvideo -pix_fmt yuv411p clip.dv
  there_and_back clip.dv bt656enc mode=auto bt656dec
  expect_picture 720x486 bt601 bff
}

test_full_range_mjpeg() {
  make_clip 720x576 50 bt601 tff -c:v mjpeg -q:v 2 -pix_fmt yuvj422p clip.avi
  there_and_back clip.avi bt656enc mode=auto bt656dec
  expect_picture 720x576 bt601 tff
}

run_tests
