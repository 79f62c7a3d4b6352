#!/usr/bin/env bash
# recording.sh SECONDS FILE: records 625i50 from 127.0.0.1 to a compressed MOV, stopping the receiver for 400 ms now
# and then. The signal flashes and beeps every two seconds, so the file shows whether its sound is in step.
set -euo pipefail

seconds=$1
movie=$2
work=$(mktemp -d)
receiver=
sender=
clean_up() {
  for process in $receiver $sender; do kill -KILL "$process" 2>/dev/null || true; done
  rm -rf "$work"
}
trap clean_up EXIT
fail() { echo "$1" >&2; exit 1; }

make_clip() {
  ffmpeg -v error -f lavfi -i "color=black:s=16x16:r=25,drawbox=c=white:t=fill:enable='between(mod(n,50),25,27)'" \
    -f lavfi -i "aevalsrc='0.5*cos(2000*PI*t)*between(mod(n,96000),48000,53759)':s=48000:c=stereo:n=1920" \
    -t "$seconds" -c:v rawvideo -pix_fmt uyvy422 -c:a pcm_s16le "$work/marks.mov"
}

start_receiver() {
  gst-launch-1.0 -e sdiudpsrc address=127.0.0.1 port=0 ! rtphbrmtdepay latency=150 on-loss=black ! sdidemux name=d \
    d.video ! queue ! sdidec ! videoconvert ! jpegenc ! queue ! qtmux name=m ! filesink location="$movie" \
    d.audio ! queue ! audio/x-raw,channels=2 ! audioconvert ! m. >"$work/log" 2>&1 &
  receiver=$!
  until grep -q 'New clock' "$work/log"; do
    kill -0 "$receiver" 2>/dev/null || fail "$(<"$work/log")"
    sleep 0.05
  done
  port=$(ss -Hlunp | awk -v owner="pid=$receiver," 'index($0, owner) { sub(/.*:/, "", $4); print $4 }')
}

start_sender() {
  gst-launch-1.0 -q filesrc location="$work/marks.mov" ! qtdemux name=d \
    d.video_0 ! queue ! videoscale method=nearest-neighbour add-borders=false ! bt656enc mode=625i50 ! m.video \
    d.audio_0 ! queue ! m.audio sdimux name=m ! rtphbrmtpay ! sdiudpsink host=127.0.0.1 port="$port" &
  sender=$!
}

# The last seconds are left alone, so that the end of the signal is no part of a stop.
stop_now_and_then() {
  local end=$((SECONDS + seconds - 12))
  RANDOM=1
  stops=0
  while ((SECONDS < end)); do
    sleep "$((3 + RANDOM % 6)).$((RANDOM % 10))"
    kill -STOP "$receiver" || fail "$(<"$work/log")"
    sleep 0.4
    kill -CONT "$receiver"
    stops=$((stops + 1))
  done
}

# A stop that overflows the socket's buffer may cost the mark that it falls on, but moves no other.
judge() {
  local frames complaints
  frames=$(ffprobe -v error -count_frames -select_streams v -show_entries stream=nb_read_frames -of csv=p=0 "$movie" 2>"$work/complaints")
  complaints=$(<"$work/complaints")
  [[ -z $complaints ]] || fail "$complaints"
  ffmpeg -nostats -i "$movie" -vf blackdetect=d=0.2 -af silencedetect=d=0.2 -f null - 2>&1 |
    grep -oE '(black|silence)_end: ?[0-9.]+' |
    awk -F: -v seconds="$seconds" -v frames="$frames" -v stops="$stops" -v warnings="$(grep -c '^WARNING' "$work/log")" '
      function distance(a, b) { return a > b ? a - b : b - a }
      /^black/ { flashes[n++] = $2 }
      /^silence/ { beeps[m++] = $2 }
      END {
        marks = int(seconds / 2)
        i = j = 0
        for (k = 0; k < marks; k++) {
          due = flashes[0] + 2 * k
          while (i < n && flashes[i] < due - 0.02) i++
          while (j < m && beeps[j] < due - 0.2) j++
          if (i == n || j == m || flashes[i] > due + 0.02 || beeps[j] > due + 0.2) continue
          found++
          if (distance(flashes[i], beeps[j]) > worst) worst = distance(flashes[i], beeps[j])
        }
        printf "%d stops, %d warnings; %d frames for %d sent; %d of %d marks on time; sound at most %.1f ms from its picture\n",
          stops, warnings, frames, 25 * seconds, found, marks, 1000 * worst
        exit !(frames >= 25 * seconds && found > 0 && found >= marks - (warnings > 0 ? stops : 0) && worst <= 0.02)
      }'
}

make_clip
start_receiver
start_sender
stop_now_and_then
wait "$sender"
sender=
sleep 0.3
kill -INT "$receiver"
wait "$receiver" || fail "$(<"$work/log")"
receiver=
grep '^WARNING' "$work/log" | head -n 5 || true
judge
