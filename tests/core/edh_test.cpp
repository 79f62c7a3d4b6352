// Error detection and handling in SD (BT.1304).

#include <gmock/gmock.h>

#include <random>

#include "tests/support/embedding.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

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

TEST(Edh, OneRelayFlagsAnErrorAsHereAndTheNextAsAlreadyFound) {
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
  Embedder(wide).embed(frame, nullptr, PlacedPackets{{packet_of_bytes(0x50, 1, ByteVector(3, 0x55)), {12}}});
  EXPECT_THAT(check_frames(format, bytes_of(words_of(frame), Packing::u8)), IsEmpty());
}

}  // namespace
}  // namespace sdi::test
