// ST 2022-6 in pcap and pcapng files.

#include <gmock/gmock.h>

#include "tests/support/capture_files.h"
#include "tests/support/datagrams.h"

namespace sdi::test::packet_files {
namespace {

using testing::Contains;
using testing::HasSubstr;

class PacketFiles : public testing::Test {
 protected:
  /// The first 80 datagrams of a frame, which hold its first 50 lines.
  std::vector<CapturedPacket> flow(unsigned port, unsigned link_type = 1, bool is_ipv6 = false,
                                   int tags = 0) {
    std::vector<CapturedPacket> packets;
    Datagrams datagrams = HbrmtSender{.ssrc = 7, .ticks_a_datagram = 550}.send(format_, frame_);
    datagrams.resize(80);
    packets.reserve(datagrams.size());
    for (const ByteVector& datagram : datagrams)
      packets.push_back(udp_packet(datagram, port, link_type, is_ipv6, tags));
    return packets;
  }

  bool has_the_lines(const OpenedFile& file) const {
    const std::size_t size = 50 * format_.line_words() * sizeof(Word);
    return file.frames.size() == frame_.size() &&
           std::equal(frame_.data(), &frame_[size], file.frames.data());
  }

 private:
  Format format_ = format_named("625i50");
  ByteVector frame_ = ramp_frames(format_, 1);
};

TEST_F(PacketFiles, EveryLinkTypeIsReadInEitherFormatAndByteOrder) {
  for (const unsigned link_type : {0, 1, 101, 113, 276}) {
    for (const bool is_odd : {false, true}) {
      const std::vector<CapturedPacket> packets = flow(5000, link_type, is_odd, is_odd ? 2 : 0);
      EXPECT_TRUE(has_the_lines(open_file(pcap_of(packets, is_odd)))) << link_type;
      EXPECT_TRUE(has_the_lines(open_file(pcapng_of(packets, !is_odd), {}, 7))) << link_type;
    }
  }
}

TEST_F(PacketFiles, AStrayDatagramOnAnotherInterfaceHidesNothing) {
  std::vector<CapturedPacket> packets = flow(5000);
  packets.insert(packets.begin(), flow(6000, 113)[3]);
  const OpenedFile file = open_file(pcapng_of(packets));
  EXPECT_EQ(file.format, "pcapng");
  EXPECT_TRUE(has_the_lines(file));
  EXPECT_THAT(file.findings.notes, Contains(HasSubstr("80 datagrams to port 5000")));
}

TEST_F(PacketFiles, ACutFileAndOtherTrafficAreNamed) {
  ByteVector cut = pcap_of(flow(5000));
  cut.resize(cut.size() - 100);
  EXPECT_TRUE(has_the_lines(open_file(cut)));
  EXPECT_THAT(open_file(cut).findings.warnings, Contains(HasSubstr("breaks off")));
  EXPECT_EQ(open_file(pcap_of({udp_packet(noise(100, 1), 53)})).findings.advice,
            "None of its 1 packets is ST 2022-6.");
}

}  // namespace
}  // namespace sdi::test::packet_files
