# shellcheck shell=bash
# The signals that the manual's recipes start from, and what to check in their results.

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

# block_after PAGE TEXT: the first block of commands after a line of the manual that begins with TEXT.
block_after() {
  awk -v text="$2" 'index($0, text) == 1 { found = 1 } found && /^```/ { if (inside) exit; inside = 1; next } inside' "$manual/$1"
}
manual=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../../docs")

# The second byte of each pair that make_feed sent, among the bytes of standard input.
pairs_in() { od -An -v -tx1 | tr -d '\n' | grep -oP ' fc c1 \K4.(?= f[9acd])' | xargs; }

# take_apart FILE: leaves FILE.pictures, FILE.sound and FILE.captions.
take_apart() {
  launch filesrc location="$1" ! sdiparse ! sdidemux name=d d.audio ! audio/x-raw,format=S24LE ! filesink location="$1.sound" \
    d.video ! sdidec ! video/x-raw,format=v210 ! ccextractor name=c ! queue ! filesink location="$1.pictures" \
    c.caption ! queue ! filesink location="$1.captions" async=false
}

# gateway TEXT MODE: that recipe of the page on ST 2110.
gateway() {
  local encoder=bt1120sdi
  [[ $2 != 625i50 ]] || encoder=bt656enc
  block_after st2110.md "$1" | sed "s/bt1120sdi/$encoder/"
}

timecodes_of() { sdi-probe --json "$1" | tr -d ' \n' | grep -oE '"timecode":\{[^}]*'; }

# expect_same_programme FILE FILE: in step, too, since each part begins with the first frame.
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
