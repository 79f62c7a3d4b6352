// Where sound and packets go at 2048 samples, on 3G level A, and at 2160 lines.

#include <gmock/gmock.h>

#include <map>
#include <set>

#include "sdi/anc/payload_id.h"
#include "sdi/anc/picture_packets.h"
#include "tests/support/embedding.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::Pair;

PcmSamples embed_channels(const Format& format, Bytes frame, int channels, int first_group = 0) {
  PcmSamples samples = pattern_samples(first_group, Cadence(format.frame_rate()).samples_in(0), channels);
  const AudioFrame audio{{channels, first_group}, 0, samples};
  EXPECT_EQ(Embedder(format).embed(frame, &audio, {}).samples_left_out, 0) << format.mode.name;
  return samples;
}

/// `later_byte_4` is the last byte of the ID on every link but the first. 05h marks the audio there as a
/// copy.
void put_payload_ids(const Format& format, Bytes frame, std::uint8_t later_byte_4 = 0x01) {
  FrameLines lines(format);
  const Line line = lines.edit(frame, 10);
  PayloadId id = PayloadId::of(format, true).value_or(PayloadId{});
  for (int link = 0; link < line.links; ++link) {
    write_payload_id(id, line, link);
    id.bytes[3] = later_byte_4;
  }
  lines.commit();
}

/// The DID words on line 9 as they travel, by their place in each group of words.
std::map<std::size_t, std::set<Word>> dids_on_line_9(const Format& format, ConstBytes frame) {
  const WordVector words = words_at(format, frame, 9, 0, format.line_words());
  const std::size_t step = 2UL * format.links;
  std::map<std::size_t, std::set<Word>> dids;
  for (std::size_t i = 8 * step; i + 3 * step < words.size(); ++i) {
    if (words[i] == 0 && words[i + step] == 0x3FF && words[i + 2 * step] == 0x3FF)
      dids[i % step].insert(words[i + 3 * step]);
  }
  return dids;
}

TEST(WideAudio, GroupsTravelInTheirStreamsUnderTheirDids) {
  const auto dids = [](const Format& format) {
    ByteVector frame = blank_frame(format);
    embed_channels(format, frame, 32);
    return dids_on_line_9(format, frame);
  };
  const std::set<Word> data{0x2E7, 0x1E6, 0x1E5, 0x2E4};
  const std::set<Word> control{0x1E3, 0x2E2, 0x2E1, 0x1E0};
  // The words are C4 C2 C3 C1 Y4 Y2 Y3 Y1.
  EXPECT_THAT(dids(format_on_links("2160p25", 4)),
              ElementsAre(Pair(1, data), Pair(3, data), Pair(5, control), Pair(7, control)));
  const std::set<Word> first_two{0x2E7, 0x1E6};
  const std::set<Word> last_two{0x1E5, 0x2E4};
  const auto narrow = dids(format_on_links("4kdcip30", 4));
  EXPECT_THAT((std::array{narrow.at(3), narrow.at(1), narrow.at(2), narrow.at(0)}),
              ElementsAre(first_two, last_two, first_two, last_two));
  EXPECT_THAT(dids(format_on_links("1080p25", 1, Mapping::rgb444_12)),
              ElementsAre(Pair(0, std::set<Word>{0x2E7, 0x1E6, 0x1E5, 0x2E4, 0x1A7, 0x2A6, 0x2A5, 0x1A4}),
                          Pair(1, std::set<Word>{0x1E3, 0x2E2, 0x2E1, 0x1E0, 0x2A3, 0x1A2, 0x1A1, 0x2A0})));
}

TEST(WideAudio, EveryFormatHasRoomForItsGroupsBesideAPayloadId) {
  for (const Format& format : standard_formats()) {
    if (format.lanes != 2 || format.mapping != multiplex_of(format).mappings[0]) continue;
    const GroupPlaces places(format);
    int on_a_link = 0;
    while (on_a_link < places.count() && places.link_of(on_a_link) == 0) ++on_a_link;
    EXPECT_GT(on_a_link, 0) << format.mode.name;
    const LineLayout layout(format);
    // A payload ID takes 11 words, and an audio packet 31.
    EXPECT_LE(11U + 31 * on_a_link * most_samples_in_a_line(format), (layout.sav - layout.hanc) / 2)
        << format.mode.name;
    if (format.links == 4) {
      EXPECT_EQ(places.count(), 8) << format.mode.name;
    }
  }
}

TEST(WideAudio, AllChannelsAndAPacketComeBack) {
  for (const auto& [format, channels] : {std::pair{format_on_links("2kdcip30", 1), 8},
                                         {format_on_links("2kdcip4795", 1), 32},
                                         {format_on_links("2kdcip5994", 1), 16},
                                         {format_on_links("2kdcipsf24", 2, Mapping::rgb444_12), 32},
                                         {format_on_links("720p5994", 1, Mapping::rgb444_10), 32},
                                         {format_on_links("1080i5994", 1, Mapping::ycbcr422_12), 32},
                                         {format_on_links("2160p30", 2, Mapping::ycbcr422_10, Link::a), 32},
                                         {format_on_links("2160p60", 1, Mapping::ycbcr422_10, Link::c), 16},
                                         {format_on_links("4kdcip2997", 4), 32},
                                         {packed_as(format_on_links("4kdcip5994", 4), Packing::v210), 32}}) {
    ByteVector frame = blank_frame(format);
    put_payload_ids(format, frame);
    const PlacedPacket packet{packet_of_bytes(0x41, 0x07, noise(255, 1)), {13}};
    Embedder(format).embed(frame, nullptr, {&packet, 1});
    const PcmSamples sent = embed_channels(format, frame, channels);
    const Extractor::Result found = Extractor(format).extract(frame);
    EXPECT_THAT(found.faults, IsEmpty()) << format.mode.name;
    EXPECT_TRUE(interleaved(found.audio) == sent) << format.mode.name;
    ASSERT_FALSE(found.packets.empty()) << format.mode.name;
    EXPECT_EQ(found.packets.back(), packet) << format.mode.name;
    EXPECT_THAT(check_frames(format, frame), IsEmpty()) << format.mode.name;
  }
}

/// Copies the first link's horizontal blanking to another link, except for the payload ID.
void copy_blanking(const Format& format, Bytes frame, int to) {
  FrameLines lines(format);
  for (int number = 1; number <= 1125; ++number) {
    const Line line = lines.edit(frame, number, FrameLines::Reach::through_sav);
    if (number != 10) std::ranges::copy(line.hanc(0), line.hanc(to).begin());
    if (number == 10) std::ranges::copy(line.hanc(0).subspan(22), line.hanc(to).begin() + 22);
    lines.commit();
  }
}

TEST(WideAudio, AudioMarkedAsACopyIsIgnoredUntilItIsReplaced) {
  const Format format = format_on_links("2160p60", 4);
  ByteVector frame = blank_frame(format);
  put_payload_ids(format, frame, 0x05);
  const PcmSamples sent = embed_channels(format, frame, 16);
  for (const int link : {1, 2}) copy_blanking(format, frame, link);
  const ReceivedAudio audio = Extractor(format).extract(frame).audio;
  EXPECT_TRUE(interleaved(audio) == sent);
  EXPECT_FALSE(audio.has_more_groups);

  const PcmSamples more = embed_channels(format, frame, 16, 4);
  ReceivedAudio both = Extractor(format).extract(frame).audio;
  ASSERT_EQ(both.groups.size(), 8U);
  both.groups.erase(both.groups.begin(), both.groups.begin() + 4);
  EXPECT_TRUE(interleaved(both) == more);

  put_payload_ids(format, frame);
  EXPECT_TRUE(Extractor(format).extract(frame).audio.has_more_groups);
}

TEST(WidePackets, CaptionsOnEverySubImageComeOnce) {
  const Packet captions = packet_of_bytes(0x61, 0x02, ByteVector{0x8C, 0x94, 0x2C});
  const Packet other = packet_of_bytes(0x50, 0x01, ByteVector{1});
  const PlacedPackets own{{captions, {9}}, {captions, {9}}, {other, {9}}, {other, {.line = 9, .link = 3}}};
  PlacedPackets all = own;
  all.push_back({captions, {.line = 9, .link = 3}});
  EXPECT_EQ(packets_of_picture(all, format_on_links("2160p30", 4), 0), own);
}

TEST(WidePackets, TheSecondSignalOfADualStreamKeepsItsOwn) {
  const Format format = format_on_links("720p50", 2);
  ByteVector frame = blank_frame(format);
  const PlacedPacket second{packet_of_bytes(0x50, 1, noise(3, 1)), {.line = 12, .link = 1}};
  Embedder(format).embed(frame, nullptr, {&second, 1});
  // Four of these fill a line.
  Embedder(format).embed(frame, nullptr, PlacedPackets(5, {packet_of_bytes(0x50, 1, noise(255, 2)), {12}}));
  const PlacedPackets found = packets_in(format, frame);
  ASSERT_EQ(found.size(), 6U);
  EXPECT_EQ(found[4], second);
  EXPECT_EQ(found[5].place, PacketPlace{13});
}

}  // namespace
}  // namespace sdi::test
