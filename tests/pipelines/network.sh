#!/usr/bin/env bash
# Multicast, SDP files and other programs' senders and receivers, in a network namespace that has only loopback.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"

if [[ -z ${SDI_HAS_OWN_NETWORK:-} ]]; then
  unshare -rn ip link set lo up 2>/dev/null || { echo "1..0 # SKIP A network namespace cannot be made."; exit; }
  SDI_HAS_OWN_NETWORK=1 exec unshare -rn bash "$0" "$@"
fi
manual=$(realpath "$(dirname "$0")/../../docs")
ip link set lo up multicast on
ip route add 224.0.0.0/4 dev lo src 127.0.0.1

need_large_buffers() {
  (($(sysctl -n net.core.rmem_max) >= 4194304)) || { echo "net.core.rmem_max is below 4 MiB."; exit 77; }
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
  read -ra recipe < <(sed -n 's/^gst-launch-1.0 \(sdiudpsrc sdp-file.*\) ! autovideosink$/\1/p' "$manual/rtp.md")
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

run_tests
