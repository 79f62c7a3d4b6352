#include "sdi/raster/timing.h"

#include <gtest/gtest.h>

#include <string_view>

namespace sdi::test {
namespace {

TEST(Timing, XyzWordsAreThoseOfTable15) {
  constexpr std::array<Word, 8> kWords{0x200, 0x274, 0x2AC, 0x2D8, 0x31C, 0x368, 0x3B0, 0x3C4};
  for (unsigned fvh = 0; fvh < 8; ++fvh) {
    EXPECT_EQ(encode_xyz({{(fvh & 4U) != 0, (fvh & 2U) != 0}, (fvh & 1U) != 0}), kWords.at(fvh));
  }
}

TEST(Timing, CorrectionIsThatOfTable16) {
  // A row for each received P3 to P0, and in it the corrected FVH for each received FVH.
  constexpr std::array<std::string_view, 16> kTable{
      "000-0--7", "0--7-777", "0--3-5--", "--2-4--7", "0--3--6-", "-1--4--7", "-3334--3", "4--3444-",
      "0----56-", "-12----7", "-52-55-5", "2-22-52-", "-16-6-66", "11-1-16-", "---3-56-", "-12-4---"};
  for (unsigned protection = 0; protection < 16; ++protection) {
    std::string row;
    for (unsigned fvh = 0; fvh < 8; ++fvh) {
      const std::optional<TimingCode> code =
          correct_xyz(static_cast<Word>(0x200U | fvh << 6 | protection << 2));
      row += code ? static_cast<char>('0' + ((encode_xyz(*code) >> 6) & 7)) : '-';
    }
    EXPECT_EQ(row, kTable.at(protection));
  }
}

TEST(Timing, TwoLowBitsAreIgnored) {
  const TimingReading reading = read_timing(std::array<Word, 4>{0x3FC, 0x003, 0x001, 0x277});
  EXPECT_TRUE(reading.is_exact_eav());
  EXPECT_EQ(reading.code.flags, (LineFlags{false, false}));
}

TEST(Timing, StreamsThatDisagreeAreUnreadable) {
  EXPECT_EQ(read_timing(std::array<Word, 8>{0x3FF, 0x3FF, 0, 0, 0, 0, 0x274, 0x2D8}).state,
            TimingReading::State::lost);
}

TEST(Timing, LineNumbersAreThoseOfTable22) {
  EXPECT_EQ(encode_line_number(1), (std::array<Word, 2>{0x204, 0x200}));
  EXPECT_EQ(encode_line_number(1125), (std::array<Word, 2>{0x194, 0x220}));
  EXPECT_EQ(decode_line_number(0x194, 0x220), 1125);
  EXPECT_EQ(decode_line_number(0x200, kBlankLuma), 0);
}

}  // namespace
}  // namespace sdi::test
