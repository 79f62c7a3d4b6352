#!/usr/bin/env bash
# demo.sh [FILE]: sends two seconds of video to wire bits and back. Run it through ./dev demo.
set -euo pipefail

frames=50
picture_bytes=5529600
result=demo-output/result.png
mkdir -p "$(dirname $result)"
work=$(mktemp -d -p "$(dirname $result)")
trap 'rm -rf "$work"' EXIT

launch() { gst-launch-1.0 -q "$@"; }
as_pictures=("blocksize=$picture_bytes" ! rawvideoparse format=v210 width=1920 height=1080 colorimetry=bt709)

# timed WHAT PIPELINE...
timed() {
  local start=$EPOCHREALTIME
  launch "${@:2}"
  awk -v what="$1" -v frames="$count" -v from="${start/,/.}" -v to="${EPOCHREALTIME/,/.}" \
    'BEGIN { printf "%s: %d frames at %.1f times real time, start-up and files included\n", what, frames, frames / 25 / (to - from) }'
}

if [[ -n ${1:-} ]]; then
  source=(filesrc "location=$1" ! decodebin ! videoconvert ! videoscale ! videorate ! identity "eos-after=$((frames + 1))")
else
  source=(videotestsrc "num-buffers=$frames" horizontal-speed=8 ! 'video/x-raw,format=v210')
fi

sdi-probe --version
echo "Encoding ${1:-a test pattern} as 1080i50 ..."
# The pictures to compare are those that the interface can carry: a clip may hold reserved codes.
launch "${source[@]}" ! bt1120sdi mode=1080i50 ! bt1120dec ! video/x-raw,format=v210 ! filesink "location=$work/sent.v210"
count=$(($(stat -c %s "$work/sent.v210") / picture_bytes))

timed "Pictures to wire bits" filesrc "location=$work/sent.v210" "${as_pictures[@]}" \
  ! bt1120sdi mode=1080i50 slice-lines=16 ! sdiscramble ! filesink "location=$work/wire.bin"
timed "Wire bits to pictures" filesrc "location=$work/wire.bin" \
  ! sdidescramble slice-lines=16 ! bt1120dec ! filesink "location=$work/received.v210"

head -c $picture_bytes "$work/received.v210" >"$work/first.v210"
launch filesrc "location=$work/first.v210" "${as_pictures[@]}" ! videoconvert ! video/x-raw,format=RGB ! pngenc ! filesink location=$result
echo "The first picture back is in $result"

if cmp -s "$work/sent.v210" "$work/received.v210"; then
  echo "Exact: every sample came back unchanged."
else
  echo "NOT exact: the pictures differ."
  exit 1
fi
