#!/usr/bin/env bash
# demo.sh [FILE]: sends two seconds of video to wire bits and back. Run it through ./dev demo.
set -euo pipefail

frames=50
out=demo-output
mkdir -p $out
launch() { gst-launch-1.0 -q "$@"; }
now() { date +%s.%N; }

if [[ -n ${1:-} ]]; then
  source=(filesrc "location=$1" ! decodebin ! videoconvert ! videoscale ! videorate ! identity "eos-after=$((frames + 1))")
else
  source=(videotestsrc "num-buffers=$frames" horizontal-speed=8 ! 'video/x-raw,format=v210')
fi

echo "Encoding ${1:-a test pattern} as 1080i50 ..."
launch "${source[@]}" ! bt1120sdi mode=1080i50 ! filesink location=$out/sent.sdi
count=$(($(stat -c %s $out/sent.sdi) / (2640 * 1125 * 4)))
launch filesrc location=$out/sent.sdi ! sdiparse ! bt1120dec ! filesink location=$out/sent.v210
rm $out/sent.sdi

pictures=(filesrc "location=$out/sent.v210" blocksize=5529600 ! rawvideoparse format=v210 width=1920 height=1080 framerate=25/1)
start=$(now)
launch "${pictures[@]}" ! bt1120sdi mode=1080i50 ! sdiscramble ! filesink location=$out/wire.bin
middle=$(now)
launch filesrc location=$out/wire.bin ! sdidescramble ! bt1120dec ! filesink location=$out/received.v210
end=$(now)
launch filesrc location=$out/received.v210 blocksize=5529600 num-buffers=1 \
  ! rawvideoparse format=v210 width=1920 height=1080 colorimetry=bt709 ! videoconvert ! video/x-raw,format=RGB \
  ! pngenc ! filesink location=$out/result.png

speed() { awk -v frames="$count" -v from="$1" -v to="$2" 'BEGIN { printf "%.1f", frames / 25 / (to - from) }'; }
echo "Pictures to wire bits: $count frames at $(speed "$start" "$middle") times real time, start-up and files included"
echo "Wire bits to pictures: $count frames at $(speed "$middle" "$end") times real time"
echo "The bits are in $out/wire.bin ($(du -m $out/wire.bin | cut -f 1) MB), and the first picture back is in $out/result.png"

verdict=0
cmp -s $out/sent.v210 $out/received.v210 || verdict=1
rm $out/sent.v210 $out/received.v210
if ((verdict == 0)); then echo "Exact: every sample came back unchanged."; else echo "NOT exact: the pictures differ."; fi
exit $verdict
