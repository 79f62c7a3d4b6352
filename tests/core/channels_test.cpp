// Which embedded channel is which, and replacing single channels.

#include <gmock/gmock.h>

#include "sdi/audio/channel_order.h"
#include "tests/support/embedding.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

ReceivedAudio audio_of_groups(std::initializer_list<int> numbers, std::size_t count = 1920) {
  ReceivedAudio audio;
  for (const int number : numbers) {
    const int first = number * kGroupChannels + 1;
    audio.groups.push_back({number, {count, GroupSample{first, first + 1, first + 2, first + 3}}});
  }
  return audio;
}

PcmSamples channels_of(const ReceivedAudio& audio, const std::vector<int>& channels) {
  PcmSamples samples;
  interleave(audio, channels, audio.size(), samples);
  return samples;
}

TEST(Channels, AGroupThatGoesKeepsItsPlaceAndOneThatComesIsLast) {
  ChannelOrder order;
  order.follow(audio_of_groups({1, 2}), false);
  const ReceivedAudio later = audio_of_groups({0, 2}, 1);
  order.follow(later, false);
  EXPECT_THAT(order.channels(), ElementsAre(5, 6, 7, 8, 9, 10, 11, 12, 1, 2, 3, 4));
  EXPECT_THAT(channels_of(later, order.channels()), ElementsAre(0, 0, 0, 0, 9, 10, 11, 12, 1, 2, 3, 4));
  EXPECT_EQ(order.present_groups(), 0b101U);
}

TEST(Channels, OneDamagedFrameAddsNoGroup) {
  ChannelOrder order;
  order.follow(audio_of_groups({0}), false);
  order.follow(audio_of_groups({0, 3}), true);
  EXPECT_EQ(order.channels().size(), 4U);
  order.follow(audio_of_groups({0, 3}), true);
  EXPECT_EQ(order.channels().size(), 8U);
}

TEST(Channels, DataIsKnownByItsStatusOrByItsBursts) {
  for (const char* const mode : {"625i50", "720p50"}) {
    const Format format = format_named(mode);
    PcmSamples samples = pattern_samples(0, Cadence(format.frame_rate()).samples_in(0), 8);
    // Dolby E in 20 bits on channels 7 and 8, after its guard band.
    for (std::size_t i = 0; i < 40; ++i) samples[8 * i + 6] = samples[8 * i + 7] = 0;
    samples[8 * 40 + 6] = 0x6F872000;
    samples[8 * 40 + 7] = 0x54E1F000;
    ByteVector frame = blank_frame(format);
    const AudioFrame audio{{.channels = 8, .non_pcm_pairs = 0b10}, 0, samples};
    Embedder(format).embed(frame, &audio, {});
    ChannelOrder order;
    order.follow(Extractor(format).extract(frame).audio, false);
    EXPECT_EQ(order.non_pcm_pairs(), 0b1010U) << mode;
    for (int i = 0; i < 26; ++i) order.follow(audio_of_groups({0, 1}), false);
    EXPECT_EQ(order.non_pcm_pairs(), 0U) << mode;
  }
}

TEST(Channels, AMapReplacesItsChannelsAndNoOthers) {
  for (const char* const mode : {"525i5994", "625i50", "720p5994"}) {
    const Format format = format_named(mode);
    const Cadence cadence(format.frame_rate());
    const ByteVector blank = blank_frame(format, true);
    Embedder first(format);
    Embedder second(format);
    Extractor before(format);
    Extractor after(format);
    for (int number = 0; number < 3; ++number) {
      ByteVector frame = blank;
      const PcmSamples old = pattern_samples(cadence.first_sample(number), cadence.samples_in(number), 12);
      const AudioFrame old_audio{{.channels = 12, .non_pcm_pairs = 0b100}, number, old};
      first.embed(frame, &old_audio, {});
      const ReceivedAudio came = before.extract(frame).audio;
      ASSERT_TRUE(interleaved(came) == old) << mode;

      const PcmSamples given = pattern_samples(99'000 + cadence.first_sample(number), came.size(), 4);
      const AudioFrame audio{{.channels = 4, .map = {8, 7, 1, 14}}, number, given};
      EXPECT_EQ(second.embed(frame, &audio, {}).samples_left_out, 0) << mode;
      const Extractor::Result found = after.extract(frame);
      EXPECT_THAT(found.faults, IsEmpty()) << mode;
      const std::vector kept{2, 3, 4, 5, 6, 9, 10, 11, 12, 13, 15, 16};
      EXPECT_TRUE(channels_of(found.audio, kept) == channels_of(came, kept)) << mode;
      EXPECT_TRUE(channels_of(found.audio, {8, 7, 1, 14}) == given) << mode;
      EXPECT_EQ(found.audio.groups.at(1).non_pcm_pairs, 1U) << mode;
    }
  }
}

TEST(Channels, AMapKeepsEverySampleWhereTheSourceHasAnotherCadence) {
  const Format format = format_named("525i5994");
  const Cadence cadence(format.frame_rate());
  Embedder first(format);
  Embedder second(format);
  Extractor extractor(format);
  PcmSamples kept;
  PcmSamples replaced;
  for (int number = 0; number < 10; ++number) {
    ByteVector frame = blank_frame(format);
    const PcmSamples old = pattern_samples(std::ssize(kept) / 2, cadence.samples_in(number + 1), 2);
    const AudioFrame old_audio{{2}, number + 1, old};
    first.embed(frame, &old_audio, {});
    const PcmSamples given = pattern_samples(cadence.first_sample(number), cadence.samples_in(number), 1);
    const AudioFrame audio{{.channels = 1, .map = {3}}, number, given};
    EXPECT_EQ(second.embed(frame, &audio, {}).samples_left_out, 0);
    const ReceivedAudio found = extractor.extract(frame).audio;
    std::ranges::copy(channels_of(found, {1, 2}), std::back_inserter(kept));
    std::ranges::copy(channels_of(found, {3}), std::back_inserter(replaced));
  }
  EXPECT_TRUE(kept == pattern_samples(0, 16016, 2));
  EXPECT_TRUE(replaced == pattern_samples(0, 16016, 1));
}

TEST(Channels, AWrongMapIsRefusedWithItsReason) {
  for (const auto& [map, reason] : {std::pair{std::vector{7}, "has 1 numbers, and the audio has 2"},
                                    {{7, 7}, "channel 7 twice"},
                                    {{0, 1}, "channel 0"},
                                    {{16, 17}, "has channels 1 to 16"}}) {
    const AudioLayout layout{.channels = 2, .map = map};
    EXPECT_THAT([&] { layout.validate(format_named("1080i50")); },
                testing::ThrowsMessage<Error>(testing::HasSubstr(reason)));
  }
}

}  // namespace
}  // namespace sdi::test
