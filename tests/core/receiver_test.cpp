// Clean signals, in every mode and packing and however they are cut up.

#include <gmock/gmock.h>

#include <cstring>
#include <random>

#include "tests/support/signals.h"

namespace sdi::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

void expect_exact(const Reception& reception, const Format& format, ConstBytes words) {
  const std::size_t size = 2 * format.frame_words();
  ASSERT_EQ(reception.frames.size(), words.size() / size);
  for (std::size_t i = 0; i < reception.frames.size(); ++i) {
    const Reception::Frame& frame = reception.frames[i];
    EXPECT_EQ(frame.signal.format.mode.name, format.mode.name);
    EXPECT_THAT(frame.faults, IsEmpty());
    EXPECT_EQ(std::memcmp(frame.bytes.data(), &words[i * size], size), 0) << "frame " << i;
  }
}

TEST(Receiver, FindsEveryModeInOneFrameOfWireBits) {
  for (const Mode& mode : standard_modes()) {
    SCOPED_TRACE(mode.name);
    const ByteVector words = ramp_frames(Format::of(mode), 1);
    const Reception reception = receive(scrambled(words));
    expect_exact(reception, Format::of(mode), words);
    EXPECT_EQ(reception.frames.at(0).signal.assumptions, "");
  }
}

TEST(Receiver, FindsEveryPackingAtAnyByteInAnyChunks) {
  std::mt19937 random(2);
  for (const char* const mode : {"525i5994", "720p24"}) {
    for (const Packing packing : kBinaryPackings) {
      if (packing == Packing::u8 && mode[0] == '7') continue;  // Eight bits cannot hold HD's CRCs.
      SCOPED_TRACE(std::string(mode) + " " + std::string(name_of(packing)));
      const Format format = format_named(mode, packing);
      const ByteVector frames = ramp_frames(format, 2);
      const Reception reception = receive(joined({noise(random() % 9, 3), frames}), {},
                                          [&] { return 1 + random() % (1U << random() % 20); });
      expect_exact(reception, format, bytes_of(words_of(frames, packing)));
      EXPECT_EQ(reception.frames.at(0).signal.format, format);
    }
  }
}

TEST(Receiver, LocksToWireBitsAtAnyOffsetInEitherPolarity) {
  const Format format = format_named("625i50");
  const ByteVector words = ramp_frames(format, 1);
  const ByteVector wire = joined({noise(4, 5), scrambled(words)});
  for (int offset = 0; offset < 20; ++offset) {
    SCOPED_TRACE(offset);
    ByteVector shifted = with_bits_cut(wire, 0, 32 - offset / 2);
    for (std::size_t i = 0; offset % 2 == 1 && i < shifted.size(); ++i) shifted[i] ^= 0xFF;
    expect_exact(receive(shifted, {.input = InputKind::wire_bits}), format, words);
  }
}

TEST(Receiver, SaysWhatItAssumesWithoutAPayloadId) {
  const std::vector<std::pair<const char*, const char*>> sent_and_assumed{{"1080psf30", "1080i5994"},
                                                                          {"1080p50", "1080p25"},
                                                                          {"1080p60", "1080p2997"},
                                                                          {"720p60", "720p5994"},
                                                                          {"1080psf24", "1080psf2398"}};
  for (const auto& [sent, assumed] : sent_and_assumed) {
    const Signal signal = receive(ramp_frames(format_named(sent), 1, false)).frames.at(0).signal;
    EXPECT_EQ(signal.format.mode.name, assumed);
    EXPECT_THAT(signal.assumptions, HasSubstr(sent));
  }
}

TEST(Receiver, AModeOverridesThePayloadIdAndTheConflictIsReported) {
  const Reception reception =
      receive(ramp_frames(format_named("1080i50"), 1), {.mode = find_mode("1080psf25")});
  EXPECT_EQ(reception.frames.at(0).signal.format.mode.name, "1080psf25");
  EXPECT_THAT(reception.frames.at(0).faults, testing::ElementsAre(Fault{FaultKind::payload_id, 10}));
}

TEST(Receiver, RefusesAModeWithAnotherRaster) {
  EXPECT_THROW(receive(ramp_frames(format_named("625i50"), 1), {.mode = find_mode("525i5994")}), Error);
}

TEST(Receiver, FindsNothingInNoise) { EXPECT_THAT(receive(noise(2'000'000, 7)).frames, IsEmpty()); }

}  // namespace
}  // namespace sdi::test
