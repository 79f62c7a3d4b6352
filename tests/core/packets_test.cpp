// Ancillary packets: their words, their places in a frame, and ST 2038.

#include <gmock/gmock.h>

#include "sdi/anc/afd.h"
#include "sdi/anc/captions.h"
#include "sdi/anc/picture_packets.h"
#include "sdi/anc/st2038.h"
#include "sdi/anc/timecode.h"
#include "sdi/raster/multiplex.h"
#include "tests/support/embedding.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::SizeIs;

Packet filler(std::size_t count, std::uint8_t sdid = 1) {
  return packet_of_bytes(0x50, sdid, ByteVector(count, 0x55));
}

WordVector words_of_packet(const Packet& packet) {
  WordVector words(packet.size());
  EXPECT_TRUE(write_packet(packet, {words, 1, Stream::luma}, 0));
  return words;
}

/// The packets of a listing, whose words begin at column `first`, with or without the flag.
std::vector<Packet> listed_packets(const std::string& file, std::size_t first) {
  std::vector<Packet> packets;
  for (const auto& row : read_table(reference_path("captures/packets/" + file))) {
    WordVector words = words_in_row(row, first);
    if (words[0] != 0) words.insert(words.begin(), {0, 0x3FF, 0x3FF});
    const std::optional<Packet> packet = read_packet({words, 1, Stream::luma}, 0);
    EXPECT_TRUE(packet) << file << " " << row[0];
    packets.push_back(packet.value_or(Packet{}));
  }
  return packets;
}

TEST(Packets, RealLinesGiveThePacketsListedBesideThem) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const WordVector words = words_of(read_file(reference_path("captures/real/720p5994_lines1-25.u16le")));
  const auto rows = read_table(reference_path("captures/real/720p5994_lines1-25.anc.txt"));
  const Format format = format_named("720p5994");
  const LineLayout layout(format);
  std::vector<std::tuple<int, bool, int, WordVector>> found;
  Faults faults;
  for (int number = 1; number <= 25; ++number) {
    const ConstLine line{number, 1, &layout, {&words.at((number - 1) * layout.words)}};
    PacketReader(format).for_each(line, faults, [&](const PacketView& packet, const PacketPlace& place) {
      found.emplace_back(number, place.stream == Stream::luma, word_of(place, layout) / 2,
                         words_of_packet(packet.copy()));
    });
  }
  EXPECT_THAT(faults, IsEmpty());
  ASSERT_EQ(found.size(), rows.size());
  for (const auto& row : rows)
    EXPECT_THAT(found, testing::Contains(std::tuple(std::stoi(row[0]), row[1] == "Y", std::stoi(row[2]),
                                                    words_in_row(row, 3))));
}

TEST(Packets, RealTimecodesAreConsecutiveAndRealCdpsAreValid) {
  SKIP_WITHOUT_REFERENCE_DATA();
  int cdps = 0;
  for (const auto& [file, first, rate] : {std::tuple{"timecode_and_cdp.txt", 5, Rational{60000, 1001}},
                                          {"timecode_and_op47.txt", 5, Rational{25}},
                                          {"cea608_and_cdp_720p.txt", 3, Rational{}}}) {
    std::vector<int> counts;
    for (const Packet& packet : listed_packets(file, first)) {
      if (is_packet_type(packet, kCaptionDid, kCdpSdid)) {
        EXPECT_EQ(valid_cdp_size(sdi::bytes_of(packet)), packet.data.size());
        ++cdps;
      }
      const auto found = read_timecode(packet, rate);
      if (!found || found->kind == TimecodeKind::ltc ||
          (rate.num == 25 && found->kind != TimecodeKind::vitc1))
        continue;
      counts.push_back(found->timecode.seconds * (rate.num == 25 ? 25 : 60) + found->timecode.frames);
    }
    EXPECT_GE(counts.size(), rate.num == 0 ? 0U : 20U) << file;
    for (std::size_t i = 1; i < counts.size(); ++i) EXPECT_EQ(counts[i], counts[i - 1] + 1) << file;
  }
  EXPECT_GE(cdps, 20);
}

TEST(Packets, AreWrittenWithFlagCountAndChecksum) {
  EXPECT_THAT(words_of_packet({0x241, 0x101, {0x189, 0x2CA, 0x180, 0x101}}),
              ElementsAre(0, 0x3FF, 0x3FF, 0x241, 0x101, 0x104, 0x189, 0x2CA, 0x180, 0x101, 0x11A));
}

TEST(Packets, TimecodeHasItsKnownWordsAndFieldMarks) {
  const auto words = [](const Timecode& timecode, Rational rate, int field) {
    return words_of_packet(timecode_packet(timecode, rate, field).value_or(Packet{}));
  };
  EXPECT_THAT(words({12, 34, 56, 24, true}, {30000, 1001}, 0),
              ElementsAre(0, 0x3FF, 0x3FF, 0x260, 0x260, 0x110, 0x248, 0x200, 0x260, 0x200, 0x260, 0x200,
                          0x250, 0x200, 0x140, 0x200, 0x230, 0x200, 0x120, 0x200, 0x110, 0x200, 0x2C8));
  EXPECT_EQ(words({}, {25}, 1)[6 + 14], 0x180);
  EXPECT_EQ(words({}, {30}, 1)[6 + 6], 0x180);
  EXPECT_EQ(words({0, 0, 0, 49}, {50}, 0), words({0, 0, 0, 24}, {25}, 1));
  EXPECT_FALSE(timecode_packet({0, 0, 0, 25}, {25}, 0));
}

TEST(Packets, AfdHasItsKnownBytes) {
  const ActiveFormat format{0xA, true, {{true, 60, 420}}};
  EXPECT_THAT(sdi::bytes_of(format.packet()), ElementsAre(0x54, 0, 0, 0xC0, 0xC0, 60, 0xC1, 0xA4));
  EXPECT_EQ(ActiveFormat::from(format.packet()), format);
}

TEST(Packets, DamageCostsOnlyThatPacket) {
  const Format format = format_named("625i50");
  ByteVector frame = blank_frame(format);
  const PlacedPackets sent{{filler(9, 1), {12}}, {filler(9, 2), {12}}, {filler(9, 3), {12}}};
  Embedder(format).embed(frame, nullptr, sent);
  const std::size_t first = 11 * 1728 + 288;
  for (const std::size_t word : {3, 5, 8, 15}) {
    WordVector words = words_of(frame);
    words[first + 16 + word] ^= 0x40;
    std::ranges::copy(std::array<Word, 6>{0, 0x3FF, 0x3FF, 0x250, 0x101, 0x2FA}, &words[first + 1400]);
    const Extractor::Result found = Extractor(format).extract(bytes_of(words));
    EXPECT_THAT(found.packets,
                ElementsAre(sent[0], PlacedPacket{sent[2].packet, {.line = 12, .offset = 32}}));
    EXPECT_THAT(found.faults, ElementsAre(Fault{FaultKind::packet_checksum, 12, 304},
                                          Fault{FaultKind::packet_overrun, 12, 1688}));
  }
}

TEST(Packets, FillLinkAThenLinkBThenLaterLinesAndSkipTheSwitch) {
  const Format format = packed_as(format_on_links("1080i50", 2, Mapping::ycbcr444_10), Packing::v210);
  ByteVector frame = blank_frame(format);
  // Seven of these fill a stream's active words.
  PlacedPackets sent(15, {filler(255), {6}});
  sent.push_back({filler(1, 2), {8, Region::hanc, Stream::chroma}});
  sent.insert(sent.end(), 15, {filler(255, 3), {20}});
  sent.push_back({{0x250, 0x101, {0x3FF}}, {9}});
  EXPECT_THAT(Embedder(format).embed(frame, nullptr, sent).packets_left_out, SizeIs(2));
  const PlacedPackets found = packets_in(format, frame);
  ASSERT_THAT(found, SizeIs(30));
  EXPECT_EQ(found[6].place, (PacketPlace{6, Region::vanc, Stream::luma, 0, 6 * 262}));
  EXPECT_EQ(found[7].place, (PacketPlace{6, Region::vanc, Stream::luma, 1, 0}));
  EXPECT_EQ(found[14].place, (PacketPlace{8}));
  EXPECT_EQ(found[15].place, (PacketPlace{9, Region::hanc, Stream::chroma}));
  EXPECT_THAT(check_frames(format, frame), IsEmpty());
}

TEST(Packets, TheLastLinesCrcIsRenewedInTheNextFrame) {
  const Format format = format_named("720p50");
  ByteVector frames = joined({blank_frame(format), blank_frame(format)});
  Embedder embedder(format);
  embedder.embed(Bytes(frames).first(format.frame_bytes()), nullptr, PlacedPackets{{filler(3), {750}}});
  EXPECT_THAT(check_frames(format, frames), SizeIs(1));
  embedder.embed(Bytes(frames).last(format.frame_bytes()), nullptr, {});
  EXPECT_THAT(check_frames(format, frames), IsEmpty());
}

TEST(Packets, ADeletedPacketIsReused) {
  WordVector words(60, 0x200);
  const Space space(words, 1, Stream::luma);
  insert_packet(packet_of_bytes(0x80, 0, ByteVector(12)), space);
  write_packet(filler(1, 1), space, 19);
  insert_packet(filler(2, 2), space);
  EXPECT_EQ(read_packet(space.read_only(), 0), filler(2, 2));
  EXPECT_EQ(read_packet(space.read_only(), 9), packet_of_bytes(0x80, 0, ByteVector(3)));
  EXPECT_EQ(read_packet(space.read_only(), 19), filler(1, 1));
}

TEST(Packets, St2038HasItsKnownBitsAndMayBeCutShortAnywhere) {
  const Format format = format_named("720p50");
  const PlacedPackets sent{{{0x241, 0x107, {0x108}}, {10, Region::hanc, Stream::chroma}}, {filler(4), {12}}};
  const ByteVector bytes = to_st2038(sent, format);
  // C, line 10, offset 1288, then 241 107 101 108 151.
  EXPECT_THAT(ConstBytes(bytes).first(10),
              ElementsAre(0x02, 0x02, 0x94, 0x22, 0x41, 0x41, 0xD0, 0x14, 0x21, 0x51));
  for (std::size_t size = 0; size <= bytes.size(); ++size) {
    PlacedPackets found;
    Faults faults;
    read_st2038(ByteVector(bytes.data(), bytes.data() + size), format, found, faults);
    EXPECT_EQ(found, PlacedPackets(sent.begin(), sent.begin() + (size == bytes.size() ? 2
                                                                 : size >= 10         ? 1
                                                                                      : 0)));
    EXPECT_EQ(faults.empty(), size == 0 || size == 10 || size == bytes.size());
  }
}

TEST(Packets, St2038WithoutParityIsGivenIt) {
  const Format format = format_named("1080i50");
  const Packet right{0x161, 0x102, {0x18C, 0x194, 0x12C}};
  for (const Packet& sent : {Packet{0x061, 0x002, right.data}, Packet{0x061, 0x002, {0x8C, 0x94, 0x2C}}}) {
    PlacedPackets found;
    Faults faults;
    read_st2038(to_st2038(PlacedPackets{{sent, {9}}}, format), format, found, faults);
    EXPECT_THAT(found, ElementsAre(PlacedPacket{right, {9}}));
    EXPECT_THAT(faults, IsEmpty());
  }
}

TEST(Packets, EachOfTwoPicturesHasItsOwnField) {
  const Format format = format_on_links("1080p50", 2);
  EXPECT_EQ(place_in_frame({9}, format, 0).line, 9);
  EXPECT_EQ(place_in_frame({9}, format, 1).line, 571);
  EXPECT_EQ(place_in_frame({0}, format, 1).line, 571);
  const PlacedPackets packets{{{0x250, 0x101, {}}, {9}}, {{0x250, 0x102, {}}, {572}}};
  EXPECT_THAT(packets_of_picture(packets, format, 0), ElementsAre(packets[0]));
  EXPECT_THAT(packets_of_picture(packets, format, 1), ElementsAre(PlacedPacket{packets[1].packet, {10}}));
}

}  // namespace
}  // namespace sdi::test
