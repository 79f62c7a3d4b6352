# shellcheck shell=bash
# The signals that the manual's recipes start from.

# make_feed FILE MODE FRAMES: moving pictures with timecode, 16 channels that all differ, and a new caption pair in each
# frame of line 21.
make_feed() {
  local size rate encoder=bt1120sdi i
  case $2 in
    625i50) size=width=720,height=576 rate=25/1 encoder=bt656enc ;;
    1080i5994) size=width=1920,height=1080 rate=30000/1001 ;;
    720p5994) size=width=1280,height=720 rate=60000/1001 ;;
  esac
  for ((i = 0; i < $3; ++i)); do
    if [[ $2 == 720p5994 ]] && ((i % 2 == 1)); then printf '\xfd\x80\x80'; else printf '\xfc\xc1%b' "\\x$(printf %x $((0x41 + i)))"; fi
    printf '\xfa\0\0%.0s' 1 2 3
  done >captions.bin
  launch cccombiner name=c schedule=false ! $encoder mode="$2" ! m.video sdimux name=m ! filesink location="$1" \
    videotestsrc num-buffers="$3" pattern=ball ! video/x-raw,format=v210,"$size",framerate="$rate" ! timecodestamper set-internal-timecode=10:00:00:00 ! c.sink \
    filesrc location=captions.bin ! rawvideoparse format=gray8 width=12 height=1 framerate="$rate" \
    ! capssetter join=false replace=true caps=closedcaption/x-cea-708,format=cc_data,framerate="$rate" ! c.caption \
    audiotestsrc wave=white-noise ! audio/x-raw,format=S24LE,channels=16,channel-mask='(bitmask)0',rate=48000 ! m.audio
}
