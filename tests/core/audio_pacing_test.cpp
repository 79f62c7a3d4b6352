// Keeping the count of audio samples in step with the frames.

#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "sdi/audio/audio_pacer.h"
#include "sdi/audio/frame_cutter.h"
#include "tests/support/embedding.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;

TEST(Cutter, SamplesThatComeAfterTheirLineHasLeftAreDropped) {
  const FrameSlot slot = FrameSlot::at(0, format_named("625i50"), std::nullopt);
  FrameCutter cutter;
  cutter.set_channels(1);
  PcmSamples samples(1920);
  cutter.take(slot, 500, 1, samples);
  const FrameCutter::Cut cut = cutter.cut({0, 1920}, slot);
  EXPECT_EQ(cut.first, 500);
  std::ranges::fill(cut.to, 7);
  cutter.take(slot, 2000, 1, samples);
  cutter.finish(slot);
  EXPECT_EQ(std::ranges::find(samples, 7) - samples.begin(), 500);
  EXPECT_EQ(samples.back(), 7);
  const FrameCutter::Counts counts = cutter.take_counts();
  EXPECT_EQ(std::pair(counts.silent, counts.dropped), std::pair(500UL, 500UL));
}

TEST(Pacer, TouchesNoSampleOfALockedStreamWhoseTimesJitter) {
  const Rational rate{30000, 1001};
  const Cadence cadence(rate);
  std::mt19937 random(1);
  AudioPacer pacer;
  for (int frame = 0; frame < 100'000; ++frame) {
    const AudioPacer::Span span{duration_of(frame, rate) + static_cast<int>(random() % 2'000'000),
                                duration_of(1, rate)};
    const AudioPacer::Piece piece = pacer.pace(span, cadence.samples_in(frame), kAudioRate, 25'000'000);
    ASSERT_EQ(piece.slipped, 0);
    ASSERT_EQ(piece.is_discontinuous, frame == 0);
  }
}

TEST(Pacer, KeepsTheCountOfSamplesWithTheFramesOfAnotherClockForHours) {
  for (const int ppm : {-1000, -50, 50, 1000}) {
    AudioPacer pacer;
    const Nanoseconds period = 40'000'000 + 40 * ppm;
    std::int64_t count = 0;
    for (int frame = 0; frame < 250'000; ++frame) {
      ASSERT_NEAR(duration_of(count, {kAudioRate}), frame * period, frame < 200'000 ? 25.1e6 : 4.1e6) << ppm;
      const AudioPacer::Piece piece = pacer.pace({frame * period, 40'000'000}, 1920, kAudioRate, 25'000'000);
      ASSERT_NEAR(piece.time, frame * period, 1e6);
      ASSERT_LE(std::abs(piece.slipped), 4);
      count += static_cast<std::int64_t>(piece.samples);
    }
  }
}

TEST(Pacer, DataSlipsBetweenItsBursts) {
  ReceivedAudio audio{{{0, {}}}};
  for (int i = 1; i <= 100; ++i) audio.groups[0].samples.push_back({i == 31 ? 30 : i, 0, i > 90 ? 0 : i, 0});
  slip(audio, -1, 0b10);
  const std::vector<GroupSample>& samples = audio.groups[0].samples;
  ASSERT_EQ(samples.size(), 99U);
  EXPECT_THAT(samples[30], ElementsAre(32, 0, 31, 0));
  EXPECT_THAT(samples[89], ElementsAre(91, 0, 90, 0));
}

}  // namespace
}  // namespace sdi::test
