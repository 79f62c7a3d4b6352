#include "tests/support/datagrams.h"

#include "sdi/receiver/frame_collector.h"
#include "sdi/rtp/packetizer.h"

namespace sdi::test {

Datagrams HbrmtSender::send(const Format& format, ConstBytes frames) {
  HbrmtPacketizer packetizer(format);
  packetizer.set_frame_count(frame_count);
  Datagrams datagrams;
  for (; !frames.empty(); frames = frames.subspan(format.frame_bytes()), ++frame_count) {
    for (packetizer.push(frames.first(format.frame_bytes())); packetizer.ready() > 0;
         timestamp += ticks_a_datagram) {
      ByteVector& datagram = datagrams.emplace_back(kRtpHeaderBytes + HbrmtPacketizer::kBytes);
      const bool marker = packetizer.write(Bytes(datagram).last<HbrmtPacketizer::kBytes>());
      write_rtp_header({sequence++, timestamp, ssrc, 98, marker}, datagram.data());
    }
  }
  return datagrams;
}

Reception receive_datagrams(const Datagrams& datagrams) {
  Reception reception;
  FrameCollector collector;
  collector.on_frame = [&](const ReceivedFrame& frame) {
    reception.frames.push_back(
        {frame.signal, frame.faults, {frame.memory.bytes.begin(), frame.memory.bytes.end()}});
  };
  collector.on_fault = [&](const Fault& fault) { reception.other_faults.push_back(fault); };
  Receiver receiver({.input = InputKind::words, .packing = Packing::packed_be}, collector);
  HbrmtDepacketizer depacketizer;
  for (const ByteVector& datagram : datagrams) depacketizer.push(datagram, receiver);
  depacketizer.finish(receiver);
  receiver.finish();
  return reception;
}

}  // namespace sdi::test
