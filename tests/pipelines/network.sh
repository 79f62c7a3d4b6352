#!/usr/bin/env bash
# Multicast, SDP files and other programs' senders and receivers, in a network namespace that has only loopback.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"

if [[ -z ${SDI_HAS_OWN_NETWORK:-} ]]; then
  unshare -rn ip link set lo up 2>/dev/null || { echo "1..0 # SKIP A network namespace cannot be made."; exit; }
  SDI_HAS_OWN_NETWORK=1 exec unshare -rn bash "$0" "$@"
fi
ip link set lo up multicast on
ip route add 224.0.0.0/4 dev lo src 127.0.0.1

need_large_buffers() {
  (($(sysctl -n net.core.rmem_max) >= 4194304)) || skip "net.core.rmem_max is below 4 MiB."
}

# await_port PORT
await_port() {
  for _ in {1..600}; do
    [[ -n $(ss -Hlun "sport = :$1") ]] && return
    sleep 0.05
  done
  return 1
}

# receive PORT PIPELINE...: runs in the background until end_receiver.
receive() {
  timeout --foreground 60 gst-launch-1.0 -e "${@:2}" >receiver.log 2>&1 &
  receiver=$!
  await_port "$1"
  until grep -q 'New clock' receiver.log; do
    kill -0 "$receiver"
    sleep 0.05
  done
}

# Waits until every socket has been read dry, and then ends the stream.
end_receiver() {
  for _ in {1..600}; do
    ss -Hlun | awk '$2 != 0 { exit 1 }' && break
    sleep 0.05
  done
  kill -INT "$receiver"
  wait "$receiver" || { cat receiver.log; return 1; }
}

send_words() { launch filesrc location="$1" ! sdiparse ! rtphbrmtpay ! sdiudpsink "${@:2}"; }

test_two_multicast_paths_from_an_sdp_file_take_only_their_sender() {
  need_large_buffers
  launch videotestsrc num-buffers=2 pattern=ball ! bt656enc ! filesink location=sent.sdi
  launch videotestsrc num-buffers=1 ! bt656enc ! filesink location=other.sdi
  send_words other.sdi clients=239.1.1.1:5004,239.1.1.2:5006 multicast-iface=lo sdp-file=feed.sdp
  expect_in "$(<feed.sdp)" '^a=group:DUP primary secondary'
  expect_in "$(<feed.sdp)" '^a=source-filter: incl IN IP4 239.1.1.2 127.0.0.1'
  expect_in "$(<feed.sdp)" '^a=rtpmap:98 SMPTE2022-6/27000000'

  receive 5006 sdiudpsrc sdp-file=feed.sdp ! rtphbrmtdepay ! filesink location=got.sdi
  send_words other.sdi host=239.1.1.1 port=5004 bind-address=127.0.0.2
  send_words sent.sdi host=239.1.1.2 port=5006
  end_receiver
  cmp sent.sdi got.sdi
}

test_the_manuals_receiver_starts_from_the_senders_sdp_file() {
  need_large_buffers
  local recipe sender=(videotestsrc num-buffers=2 ! bt656enc ! rtphbrmtpay ! sdiudpsink port=5000 sdp-file=feed.sdp)
  launch "${sender[@]}"
  read -ra recipe < <(sed -n 's/^gst-launch-1.0 \(sdiudpsrc sdp-file.*\) ! autovideosink$/\1/p' "$project/docs/rtp.md")
  receive 5000 "${recipe[@]}" ! video/x-raw,format=UYVY ! filesink location=got.uyvy
  launch "${sender[@]}"
  end_receiver
  (($(stat -c %s got.uyvy) == 2 * 720 * 576 * 2))
}

test_a_route_that_refuses_offload_still_gets_the_datagrams() {
  need_large_buffers
  launch videotestsrc num-buffers=1 ! bt656enc ! filesink location=sent.sdi
  ip route add local 127.0.0.9 dev lo table local mtu lock 1000
  receive 5008 sdiudpsrc address=127.0.0.9 port=5008 ! rtphbrmtdepay ! filesink location=got.sdi
  send_words sent.sdi host=127.0.0.9 port=5008
  end_receiver
  cmp sent.sdi got.sdi
}

# Each row is FFmpeg's pixel format and GStreamer's.
formats_of_ffmpeg='uyvy422 UYVY
yuv422p10le I422_10LE
rgb24 RGB'

make_pictures() { ffmpeg -v error -y -f lavfi -i testsrc2=s=320x180:r=25 -frames 3 -pix_fmt "$1" -f rawvideo sent.raw; }

test_ffmpeg_receives_our_pictures() {
  need_large_buffers
  while read -r theirs ours <&3; do
    make_pictures "$theirs"
    sender=(multifilesrc location=sent.raw num-buffers=4 ! rawvideoparse format="${ours,,}" width=320 height=180
      ! rtp2110videopay ! sdiudpsink host=127.0.0.1 port=5010 sdp-file=video.sdp)
    launch "${sender[@]/i422_10le/i422-10le}"
    timeout 30 ffmpeg -v error -y -protocol_whitelist file,udp,rtp -buffer_size 4000000 -analyzeduration 1 -fpsprobesize 0 -i video.sdp \
      -frames 3 -fps_mode passthrough -pix_fmt "$theirs" -f rawvideo got.raw &
    await_port 5010
    launch "${sender[@]/i422_10le/i422-10le}"
    wait $!
    cmp sent.raw got.raw
  done 3<<<"$formats_of_ffmpeg"
}

test_we_receive_ffmpegs_pictures() {
  need_large_buffers
  while read -r theirs ours <&3; do
    make_pictures "$theirs"
    codec=rawvideo
    [[ $theirs != *p10le ]] || codec=bitpacked
    sender=(ffmpeg -v error -y -re -f rawvideo -pix_fmt "$theirs" -s 320x180 -r 25 -i sent.raw -c "$codec" -f rtp)
    "${sender[@]}" -sdp_file theirs.sdp rtp://127.0.0.1:5012
    # FFmpeg 5 writes RFC 4175's parameters alone, and not all of those.
    sed -E '/^a=fmtp/ { /exactframerate/! s/\r?$/; exactframerate=25\r/; /colorimetry/! s/\r?$/; colorimetry=BT709\r/ }' theirs.sdp >video.sdp
    receive 5012 sdiudpsrc sdp-file=video.sdp ! rtp2110videodepay ! video/x-raw,format="$ours" ! filesink location=got.raw
    "${sender[@]}" rtp://127.0.0.1:5012
    end_receiver
    cmp sent.raw got.raw
  done 3<<<"$formats_of_ffmpeg"
}

test_sound_goes_both_ways_between_ffmpeg_and_us() {
  need_large_buffers
  for bits in 16 24; do
    head -c $((bits * 6 * 4800 / 8)) <(seq 100000) >sent.raw
    sender=(multifilesrc location=sent.raw num-buffers=4 ! rawaudioparse pcm-format="s${bits}le" num-channels=6 sample-rate=48000
      ! rtp2110audiopay ! sdiudpsink host=127.0.0.1 port=5014 sdp-file=ours.sdp)
    launch "${sender[@]}"
    timeout 30 ffmpeg -v error -y -protocol_whitelist file,udp,rtp -analyzeduration 1 -i ours.sdp -t 0.1 -f "s${bits}le" got.raw &
    await_port 5014
    launch "${sender[@]}"
    wait $!
    cmp sent.raw got.raw

    sender=(ffmpeg -v error -y -re -f "s${bits}le" -ar 48000 -ac 6 -i sent.raw -af asetnsamples=48 -c "pcm_s${bits}be" -f rtp)
    "${sender[@]}" -sdp_file theirs.sdp rtp://127.0.0.1:5016
    receive 5016 sdiudpsrc sdp-file=theirs.sdp ! rtp2110audiodepay ! audio/x-raw,format="S${bits}LE" ! filesink location=got.raw
    "${sender[@]}" rtp://127.0.0.1:5016
    end_receiver
    cmp sent.raw got.raw
  done
}

run_tests
