// ST 2110's payloads, timestamps and pacing, against worked-out figures.

#include <gmock/gmock.h>

#include "sdi/st2110/anc_assembler.h"
#include "sdi/st2110/pacing.h"
#include "sdi/st2110/pixel_groups.h"
#include "sdi/st2110/stream_clock.h"
#include "sdi/st2110/video_assembler.h"
#include "tests/support/signals.h"

namespace sdi::st2110 {
namespace {

using test::ByteVector;
using testing::ElementsAre;

constexpr VideoFormat k1080p50{.width = 1920, .height = 1080, .rate = {50}};
constexpr VideoFormat k1080i5994{
    .width = 1920, .height = 1080, .rate = {30000, 1001}, .scan = Scan::interlaced};

TEST(St2110Time, TimestampsCountFromTheEpochInIntegers) {
  UnitCounter frames({25});
  frames.follow(1'356'998'400 * kSecond, 0);
  EXPECT_EQ(frames.timestamp(kVideoClockRate), 2'460'938'240U);

  // A frame of the year 2033, given with a container's rounding.
  UnitCounter fast({60000, 1001});
  const std::int64_t first = 120'000'000'000;
  for (std::int64_t frame = first; frame < first + 5; ++frame, fast.advance(1)) {
    fast.follow(time_of(frame, {60000, 1001}) / kMillisecond * kMillisecond, 8 * kMillisecond);
    EXPECT_EQ(fast.timestamp(kVideoClockRate), static_cast<std::uint32_t>(frame * 3003 / 2));
  }
}

TEST(St2110Time, StreamsLineUpByTimestampAcrossTheirWraps) {
  const auto bases = std::make_shared<TimeBases>();
  StreamClock pictures(bases, kVideoClockRate, 0);
  StreamClock sound(bases, 48'000, 0);
  for (std::int64_t second = 0; second < 100'000; ++second) {
    const std::int64_t sent = 1'700'000'000 + second;
    const std::int64_t time = pictures.time_of(sent * kVideoClockRate, (5 + second) * kSecond, second == 0);
    ASSERT_EQ(time, (5 + second) * kSecond);
    // It joins late, and takes 70 ms longer to come.
    if (second >= 60'000) {
      ASSERT_EQ(sound.time_of(sent * 48'000, time + 70 * kMillisecond, second == 60'000), time);
    }
  }
}

TEST(St2110Video, BlockModeCutsRowsAsWorkedOut) {
  const VideoPacketizer packetizer(k1080p50, PackingMode::block, kLargestPayload);
  const ByteVector row = black_row(k1080p50, false);
  EXPECT_THAT(std::span(row).first(5), ElementsAre(0x80, 0x04, 0x08, 0x00, 0x40));
  ByteVector payload(kLargestPayload);
  const auto write = [&](std::size_t i) {
    return packetizer.write(
        0, i, 0x5657D810, [&](int) { return row.data(); }, payload.data());
  };
  ASSERT_EQ(packetizer.datagrams(0), 4115U);
  EXPECT_EQ(write(4114), 8U + 360);
  EXPECT_EQ(write(3), 14U + 1260);
  EXPECT_THAT(std::span(payload).first(14),
              ElementsAre(0x56, 0x57, 0x03, 0xFC, 0, 0, 0x85, 0xE8, 0, 0xF0, 0, 1, 0, 0));
  EXPECT_EQ(VideoPacketizer(k1080i5994, PackingMode::block, kLargestPayload).datagrams(1), 2058U);
  EXPECT_EQ(VideoPacketizer(k1080i5994, PackingMode::general, kLargestPayload).datagrams(1), 2160U);
}

TEST(St2110Video, ASegmentOutsideThePictureIsNotCopied) {
  const VideoFormat format{.depth = 8, .width = 4, .height = 2, .rate = {25}};
  const auto frame_after = [&](const ByteVector& header) {
    ByteVector canvas(16);
    VideoAssembler::Frame seen;
    VideoAssembler assembler(
        format, 0, black_row(format, false), [&] { return Bytes(canvas); },
        [&](const VideoAssembler::Frame& frame) { seen = frame; });
    const auto take = [&](const ByteVector& segment, std::uint8_t value) {
      const ByteVector payload = test::joined({ByteVector(2), segment, ByteVector(8, value)});
      return assembler.take({{.payload = payload}}, 0);
    };
    EXPECT_TRUE(take({0, 8, 0, 0, 0, 0}, 1));
    EXPECT_FALSE(take(header, 2));
    assembler.finish();
    EXPECT_TRUE(seen.is_damaged);
    EXPECT_EQ(seen.concealed_rows, 1);
    return canvas;
  };
  // A row too far, a second field, too long, too far right, inside a group, half a group, and a row again.
  for (const ByteVector& header : {ByteVector{0, 8, 0, 2, 0, 0},
                                   {0, 8, 0x80, 0, 0, 0},
                                   {0, 12, 0, 1, 0, 0},
                                   {0, 8, 0, 1, 0, 2},
                                   {0, 4, 0, 1, 0, 1},
                                   {0, 2, 0, 1, 0, 0},
                                   {0, 8, 0, 0, 0, 0}})
    EXPECT_THAT(frame_after(header), ElementsAre(1, 1, 1, 1, 1, 1, 1, 1, 128, 16, 128, 16, 128, 16, 128, 16));
}

TEST(St2110Packets, APacketIsLaidOutAsRfc8331HasIt) {
  const AncPackets afd{
      {false, 9, 89, {0x241, 0x205, 0x108, 0x244, 0x200, 0x200, 0x200, 0x200, 0x200, 0x200, 0x200, 0x192}}};
  const ByteVector expected{0x00, 0xCC, 0x00, 0x14, 0x01, 0x80, 0x00, 0x00, 0x00, 0x90,
                            0x59, 0x00, 0x90, 0x60, 0x54, 0x22, 0x44, 0x80, 0x20, 0x08,
                            0x02, 0x00, 0x80, 0x20, 0x08, 0x01, 0x92, 0x00};
  ByteVector payload(kLargestPayload);
  payload.resize(write_anc(AncField::first, afd, 0xCC0000, payload.data()));
  EXPECT_EQ(payload, expected);
  EXPECT_TRUE(parse_anc(expected)->packets == afd);
  EXPECT_FALSE(parse_anc(std::span(expected).first(24))->is_whole);
  payload[5] = 0x40;
  EXPECT_FALSE(parse_anc(payload));
}

TEST(St2110Packets, FieldsAreToldByTheirLinesWhereTheSenderDoesNotSay) {
  std::vector<std::size_t> counts;
  AncAssembler assembler(std::nullopt,
                         [&](const AncAssembler::Frame& frame) { counts.push_back(frame.packets.size()); });
  for (int field = 1; field < 6; ++field) {
    const AncPackets packets{{false, field % 2 == 0 ? 9U : 571U, 0, {0x260, 0x260, 0x200, 0x2C0}}};
    ByteVector payload(kLargestPayload);
    payload.resize(write_anc(AncField::unspecified, packets, 0, payload.data()));
    EXPECT_TRUE(assembler.take({{.marker = true, .payload = payload}}, field * 20 * kMillisecond));
  }
  EXPECT_THAT(counts, ElementsAre(1, 2, 2));
}

TEST(St2110Pacing, TheLimitsAreThoseOfTheStandard) {
  const auto limits = [](const VideoFormat& format, std::size_t datagrams) {
    std::vector<std::size_t> all;
    for (const SenderType type : {SenderType::narrow, SenderType::narrow_linear, SenderType::wide})
      all.insert(all.end(),
                 {limits_of(type, format, datagrams).burst, limits_of(type, format, datagrams).buffer});
    return all;
  };
  EXPECT_THAT(limits(k1080i5994, 4320), ElementsAre(4, 8, 4, 8, 16, 720));
  EXPECT_THAT(limits(k1080p50, 4320), ElementsAre(5, 8, 5, 8, 16, 720));
  EXPECT_THAT(limits({.height = 1080, .rate = {60000, 1001}}, 4320), ElementsAre(6, 9, 5, 9, 16, 863));
  EXPECT_THAT(limits({.height = 2160, .rate = {50}}, 17280), ElementsAre(20, 32, 20, 32, 40, 2880));
}

TEST(St2110Pacing, BurstsAndEarlyOrLateSendersOverflowTheirBuckets) {
  const auto peaks = [](std::int64_t offset, std::size_t burst) {
    std::vector<std::int64_t> times;
    for (std::size_t i = 0; i < 4320; ++i)
      times.push_back(1'700'000'000 * kSecond + offset +
                      time_of(static_cast<std::int64_t>(i / burst * burst), {50 * 4320}));
    return peaks_of(SenderType::wide, k1080p50, 4320, times);
  };
  const BucketLevels wide = limits_of(SenderType::wide, k1080p50, 4320);
  EXPECT_TRUE(peaks(0, 16).is_within(wide));
  EXPECT_EQ(peaks(0, 17).burst, 17U);
  EXPECT_GT(peaks(-3 * kMillisecond, 1).buffer, wide.buffer);
  EXPECT_EQ(peaks(kMillisecond, 1).late, 4320U);
}

}  // namespace
}  // namespace sdi::st2110
