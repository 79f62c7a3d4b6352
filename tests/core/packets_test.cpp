// Ancillary packets, their services, and EDH.

#include <gmock/gmock.h>

#include <random>

#include "sdi/anc/afd.h"
#include "sdi/anc/captions.h"
#include "sdi/anc/st2038.h"
#include "sdi/anc/timecode.h"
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
  write_packet(packet, {words, 1, Stream::luma}, 0);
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

TEST(Packets, RealTimecodesCountAndRealCdpsSum) {
  SKIP_WITHOUT_REFERENCE_DATA();
  for (const auto& [file, first, rate] : {std::tuple{"timecode_and_cdp.txt", 5, Rational{60000, 1001}},
                                          {"timecode_and_op47.txt", 5, Rational{25}},
                                          {"cea608_and_cdp_720p.txt", 3, Rational{}}}) {
    std::vector<int> counts;
    for (const Packet& packet : listed_packets(file, first)) {
      if (is_packet_type(packet, kCaptionDid, kCdpSdid)) {
        EXPECT_EQ(valid_cdp_size(sdi::bytes_of(packet)), packet.data.size());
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

TEST(Packets, St2038HasItsKnownBitsAndSurvivesAnyCut) {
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

TEST(Captions, WhatOneCdpCannotHoldGoesInTheNext) {
  CaptionPacker packer({60000, 1001});
  ByteVector triplets;
  for (std::uint8_t i = 0; i < 25; ++i) triplets.insert(triplets.end(), {0xFE, i, i});
  packer.add_cc_data(triplets);
  ByteVector carried;
  for (int picture = 0; picture < 3; ++picture) {
    const CaptionPacker::Output output = packer.take();
    const ByteVector cdp = sdi::bytes_of(output.first_field.at(0));
    ASSERT_EQ(valid_cdp_size(cdp), 43U);
    EXPECT_THAT(ConstBytes(cdp).subspan(3, 6), ElementsAre(0x7F, 0x43, 0, picture, 0x72, 0xEA));
    EXPECT_EQ(output.is_behind, picture < 2);
    carried.insert(carried.end(), &cdp[9], &cdp[39]);
  }
  carried.resize(triplets.size());
  EXPECT_EQ(carried, triplets);
  packer.add_cdps(triplets);
  EXPECT_EQ(packer.take().bytes_left_out, triplets.size());
}

TEST(Edh, CrcIsThatOfTheShiftRegister) {
  std::mt19937 random(1);
  EdhCrc crc;
  crc.feed(WordVector{0x200, 0x040, 0x200, 0x040});
  unsigned plain = 0x5018;
  for (int round = 0; round < 30; ++round) {
    ASSERT_EQ(crc.value(), plain) << round;
    WordVector words(random() % 700);
    for (Word& word : words) {
      word = static_cast<Word>(random() | (random() % 8 == 0 ? 0x3FC : 0));
      plain ^= (word & 0x3FC) == 0x3FC ? 0x3FF : word & 0x3FF;
      for (int bit = 0; bit < 10; ++bit) plain = plain >> 1 ^ (plain % 2 * 0x8408);
    }
    crc.feed(words);
  }
}

TEST(Edh, KernelsMatchTheirTwins) {
  const WordVector words = words_of(noise(6400, 2), Packing::u16le);
  for (const Isa isa : supported_isas()) {
    const auto table = kernels_for<AncKernels>(isa);
    EdhQuotient ours;
    EdhQuotient twin;
    for (const std::size_t blocks : {0, 1, 7, 45, 99}) {
      const Word mask = blocks == 7 ? 0x3FC : 0x3FF;
      table.divide_for_edh(ConstWords(words).subspan(1, 32 * blocks), mask, ours);
      AncKernels::scalar().divide_for_edh(ConstWords(words).subspan(1, 32 * blocks), mask, twin);
      EXPECT_TRUE(ours.ring == twin.ring && ours.size == twin.size) << name_of(isa);
    }
    for (std::size_t first = 0; first < 1500; first += 7) {
      const WordVector part(&words[first], &words[first + first % 150]);
      EXPECT_EQ(table.find_all_ones(part), AncKernels::scalar().find_all_ones(part)) << name_of(isa);
      EXPECT_EQ(table.find_even_all_ones(part), AncKernels::scalar().find_even_all_ones(part))
          << name_of(isa);
    }
  }
}

TEST(Edh, ARelayReportsAnErrorAndTheNextSaysAlready) {
  const Format format = format_named("525i5994");
  ByteVector frame = blank_frame(format, true);
  const auto report = [&] {
    return EdhReport::from(packets_in(format, frame).back().packet).value_or(EdhReport{});
  };
  EXPECT_EQ(report().active_picture_crc, 0x348A);
  frame[2 * (99 * 1716 + 900)] ^= 1;
  EXPECT_THAT(Embedder(format).embed(frame, nullptr, {}).faults, ElementsAre(Fault{FaultKind::edh, 272}));
  EXPECT_EQ(report().active_picture_flags, kEdhErrorHere);
  EXPECT_THAT(Embedder(format).embed(frame, nullptr, {}).faults, IsEmpty());
  EXPECT_EQ(report().full_field_flags, kEdhErrorAlready);
}

TEST(Edh, EightBitsAreCheckedOnlyFromAnEightBitSource) {
  const Format format = format_named("625i50", Packing::u8);
  ByteVector frames = joined({blank_frame(format, true), blank_frame(format, true)});
  frames[format.frame_bytes() + 99 * 1728 + 900] ^= 1;
  EXPECT_THAT(check_frames(format, frames), ElementsAre(Fault{FaultKind::edh, 318}));

  const Format wide = format_named("625i50");
  ByteVector frame = blank_frame(wide, true);
  Embedder(wide).embed(frame, nullptr, PlacedPackets{{filler(3), {12}}});
  EXPECT_THAT(check_frames(format, bytes_of(words_of(frame), Packing::u8)), IsEmpty());
}

}  // namespace
}  // namespace sdi::test
