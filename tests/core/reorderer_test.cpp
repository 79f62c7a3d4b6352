// The Reorderer, and the ST 2022-6 depacketizer behind it, through losses and restarts.

#include <gmock/gmock.h>

#include "sdi/receiver/frame_collector.h"
#include "tests/support/datagrams.h"

namespace sdi::test {
namespace {

using namespace std::chrono_literals;

struct Reordering {
  /// Datagram `number` of a sender whose timestamp steps by `ticks`.
  void push(int number, const Arrival& arrival = {}) {
    reorderer.push({static_cast<std::uint16_t>(number), origin + ticks * number, ssrc}, arrival);
  }
  void push_range(int first, int end) {
    for (int number = first; number < end; ++number) push(number);
  }
  std::size_t finish() {
    reorderer.finish();
    return out.size();
  }

  std::uint32_t ssrc = 1;
  std::uint32_t origin = 0;
  std::uint32_t ticks = 1100;
  std::vector<Reorderer::Delivery> out;
  Reorderer reorderer{[this](const Reorderer::Delivery& delivery) { out.push_back(delivery); }};
};

TEST(Reorderer, ARecordingPlayedAgainComesOutAgain) {
  for (const int length : {500, 40'000, 70'000}) {
    for (const std::uint32_t later_ssrc : {1, 2}) {
      Reordering stream;
      for (int play = 0; play < 3; ++play, stream.ssrc = later_ssrc) stream.push_range(0, length);
      EXPECT_EQ(stream.finish(), 3U * length);
      EXPECT_EQ(stream.reorderer.counts().restarts, 2U);
      EXPECT_EQ(stream.reorderer.counts().lost, 0U);
    }
  }
}

TEST(Reorderer, ASenderMayRestartIntoNumbersThatWereGivenUp) {
  Reordering stream;
  stream.reorderer.set_patience({.window = 100});
  stream.push_range(0, 1000);
  stream.push_range(3000, 4000);
  stream.push_range(1500, 1532);
  stream.push(4000);
  EXPECT_EQ(stream.reorderer.counts().late, 32U);
  stream.origin = 900'000'000;
  stream.push_range(1200, 2200);
  EXPECT_EQ(stream.finish(), 3001U);
  EXPECT_EQ(stream.reorderer.counts().restarts, 1U);
}

TEST(Reorderer, ASenderMayHoldItsTimestampPastAWrap) {
  for (const int lost : {65'536, 66'000}) {
    Reordering stream{.ticks = 0};
    stream.push_range(0, lost);
    stream.push_range(lost + 1, 70'000);
    EXPECT_EQ(stream.finish(), 69'999U);
    EXPECT_EQ(stream.reorderer.counts().lost, 1U);
  }
}

TEST(Reorderer, ADuplicateIsDroppedHoweverFarItLags) {
  for (const int skew : {3, 20'000, 40'000, 64'000, 66'000}) {
    Reordering stream;
    for (int number = 0; number < 80'000; ++number) {
      stream.push(number);
      if (number >= skew) stream.push(number - skew);
    }
    ASSERT_EQ(stream.finish(), 80'000U) << skew;
    EXPECT_EQ(stream.out.back().packet.timestamp, 79'999U * 1100);
    EXPECT_EQ(stream.reorderer.counts().restarts + stream.reorderer.counts().lost, 0U);
  }
}

TEST(Reorderer, TimeGoesOnEvenlyWhenEitherPathFails) {
  constexpr int kSkew = 4000;
  constexpr auto kStep = 10us;
  Reordering stream;
  stream.reorderer.set_patience({.window = 2 * kSkew});
  for (int now = 0; now < 50'000 + kSkew; ++now) {
    const bool is_fast_down = (now >= 10'000 && now < 20'000) || now == 25'000 || now >= 40'000;
    if (!is_fast_down) stream.push(now, {now * kStep, 0});
    if (now >= kSkew && (now < 32'000 || now >= 35'000)) stream.push(now - kSkew, {now * kStep, 1});
  }
  ASSERT_EQ(stream.finish(), 50'000U);
  for (int number = 0; number < 50'000; ++number)
    ASSERT_EQ(stream.out[number].time, number * kStep) << number;
  EXPECT_THAT(stream.reorderer.counts().lost_on_path, testing::ElementsAre(20'001, 3000));
}

TEST(HbrmtDepacketizer, ARestartInMidFrameIsNotSplicedWithTheOldFrame) {
  const Format format = format_named("625i50");
  // 135 datagrams are 86 lines exactly, so nothing in the words shows the cut.
  for (const int cut : {135, 540}) {
    Datagrams datagrams = HbrmtSender{.ssrc = 1}.send(format, ramp_frames(format, 2));
    const Datagrams later = HbrmtSender{.ssrc = 2}.send(format, ramp_frames(format, 2, true, 5));
    datagrams.resize(982 + cut);
    datagrams.insert(datagrams.end(), later.begin() + cut, later.end());
    const Reception reception = receive_datagrams(datagrams);
    ASSERT_EQ(reception.frames.size(), 4U);
    EXPECT_TRUE(has_damage(reception.frames[1].faults) && has_damage(reception.frames[2].faults));
    EXPECT_TRUE(reception.frames[3].bytes == ramp_frames(format, 1, true, 6));
  }
}

TEST(HbrmtDepacketizer, LongLossesKeepTheirPlaceAndAreNotFilledIn) {
  const Format format = format_named("1080i5994");
  const Datagrams frame = HbrmtSender{}.send(format, ramp_frames(format, 1));
  FrameCollector collector;
  std::size_t frames = 0;
  collector.on_frame = [&](const ReceivedFrame& /*frame*/) { ++frames; };
  Receiver receiver({.packing = Packing::packed_be}, collector);
  HbrmtDepacketizer depacketizer;
  for (std::uint32_t number = 0; number < 200 * 2900; number += 2900) {
    ByteVector datagram = frame[number % frame.size()];
    write_be16(number, &datagram[2]);
    write_be32(200 * number, &datagram[4]);
    datagram[kRtpHeaderBytes + 1] = static_cast<std::uint8_t>(number / frame.size());
    depacketizer.push(datagram, receiver);
  }
  depacketizer.finish(receiver);
  EXPECT_EQ(depacketizer.counts().lost, 199U * 2899);
  EXPECT_NEAR(receiver.position() / 8.0, 199.0 * 2900 / 4497 * 6'187'500, 100'000);
  EXPECT_EQ(frames, 0U);
}

}  // namespace
}  // namespace sdi::test
