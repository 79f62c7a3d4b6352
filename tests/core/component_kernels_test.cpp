// The component kernels against their scalar twins, on every instruction set that the processor has.

#include <gtest/gtest.h>

#include <numeric>

#include "sdi/kernels/components.h"
#include "tests/support/signals.h"

namespace sdi::test {
namespace {

constexpr std::array<std::size_t, 8> kComponentWidths{0, 2, 14, 32, 34, 62, 130, 720};
constexpr std::array kWordLayouts{
    WordLayout::links_444_10,   WordLayout::links_444_12,   WordLayout::links_422_12,
    WordLayout::bus_444,        WordLayout::bus_422,        WordLayout::level_a_444_10,
    WordLayout::level_a_444_12, WordLayout::level_a_422_12, WordLayout::level_a_4224_12};

class ComponentKernelsTest : public testing::TestWithParam<Isa> {
 protected:
  using Rows = std::array<WordVector, 4>;

  /// Of the exact size, so that a sanitizer sees any access past the end. One word in eight keeps all 16 bits
  /// if `may_overflow`.
  WordVector random_words(std::size_t count, int depth, bool may_overflow) {
    const ByteVector bytes = noise(2 * count, ++seed_);
    WordVector words(count);
    for (std::size_t i = 0; i < count; ++i)
      words[i] = (bytes[2 * i] | bytes[2 * i + 1] << 8) &
                 (may_overflow && bytes[i] % 8 == 0 ? 0xFFFF : (1 << depth) - 1);
    return words;
  }
  Rows random_rows(std::size_t width, bool is_422, int depth, bool may_overflow) {
    Rows rows;
    for (std::size_t c = 0; c < 4; ++c)
      rows[c] = random_words(is_422 && (c == 1 || c == 2) ? width / 2 : width, depth, may_overflow);
    return rows;
  }
  static Components places(Rows& rows) {
    return {rows[0].data(), rows[1].data(), rows[2].data(), rows[3].data()};
  }
  static ConstComponents samples(const Rows& rows) {
    return {rows[0].data(), rows[1].data(), rows[2].data(), rows[3].data()};
  }

  const ComponentKernels& scalar_ = ComponentKernels::scalar();
  const ComponentKernels vector_ = kernels_for<ComponentKernels>(GetParam());
  unsigned seed_ = 0;
};

TEST_P(ComponentKernelsTest, PackAndUnpack) {
  for (const PixelLayout layout : {PixelLayout::one_byte, PixelLayout::four_bytes, PixelLayout::r210}) {
    for (const std::size_t width : kComponentWidths) {
      const Rows rows = random_rows(width, false, layout == PixelLayout::r210 ? 10 : 8, false);
      ByteVector expected = noise((layout == PixelLayout::one_byte ? 1 : 4) * width + 1, 1);
      Rows wanted = rows;
      Rows got = rows;
      scalar_.unpack(layout)(expected.data() + 1, places(wanted), width);
      vector_.unpack(layout)(expected.data() + 1, places(got), width);
      ASSERT_EQ(got, wanted) << width;

      ByteVector actual = expected;
      scalar_.pack(layout)(samples(rows), expected.data() + 1, width);
      vector_.pack(layout)(samples(rows), actual.data() + 1, width);
      ASSERT_EQ(actual, expected) << width;
    }
  }
}

TEST_P(ComponentKernelsTest, SpreadAndGather) {
  for (const WordLayout layout : kWordLayouts) {
    for (const std::size_t width : kComponentWidths) {
      const Rows rows = random_rows(width, is_subsampled(layout), has_low_bits(layout) ? 12 : 10, true);
      std::pair expected{random_words((is_level_a(layout) ? 4 : (is_bus(layout) ? 3 : 2)) * width, 16, false),
                         random_words(2 * width, 16, false)};
      Rows wanted = rows;
      Rows got = rows;
      scalar_.gather(layout)(expected.first.data(), expected.second.data(), places(wanted), width);
      vector_.gather(layout)(expected.first.data(), expected.second.data(), places(got), width);
      ASSERT_EQ(got, wanted) << width;

      auto actual = expected;
      scalar_.spread(layout)(samples(rows), expected.first.data(), expected.second.data(), width);
      vector_.spread(layout)(samples(rows), actual.first.data(), actual.second.data(), width);
      ASSERT_EQ(actual, expected) << width;
    }
  }
}

TEST_P(ComponentKernelsTest, RescalingGivesTheNearestCode) {
  const std::array<std::pair<Limits, Limits>, 5> ranges{{{{0, 255}, {64, 940}},
                                                         {{0, 1023}, {64, 940}},
                                                         {{0, 65535}, {64, 940}},
                                                         {{0, 255}, {256, 3760}},
                                                         {{0, 4095}, {256, 3760}}}};
  for (const auto& [full, narrow] : ranges) {
    for (const auto& [from, to] : {std::pair(full, narrow), std::pair(narrow, full)}) {
      WordVector codes(std::min(from.high + 70, 65536));
      std::iota(codes.begin(), codes.end(), 0);
      WordVector nearest;
      const std::int64_t steps = from.high - from.low;
      for (const Word code : codes) {
        const std::int64_t step = std::clamp(code, from.low, from.high) - from.low;
        nearest.push_back(static_cast<Word>(to.low + (2 * step * (to.high - to.low) + steps) / (2 * steps)));
      }
      vector_.rescale(codes, codes.data(), Scale::between(from, to));
      ASSERT_EQ(codes, nearest) << from.high << " to " << to.high;
    }
  }
}

TEST_P(ComponentKernelsTest, ShiftsAddAndDropLowBits) {
  for (const auto& [from, to] : {std::pair{8, 10}, {8, 12}, {10, 8}, {12, 10}, {16, 10}, {10, 16}}) {
    WordVector codes = random_words(131, from, false);
    WordVector shifted;
    for (const Word code : codes) shifted.push_back(static_cast<Word>((unsigned{code} << to) >> from));
    vector_.rescale(codes, codes.data(), Scale::shift(from, to));
    ASSERT_EQ(codes, shifted) << from << " to " << to;
  }
}

TEST_P(ComponentKernelsTest, StreamsAtAnyAlignment) {
  for (const std::size_t size : kComponentWidths) {
    for (const std::size_t offset : {0, 1, 16, 33, 63}) {
      const ByteVector from = noise(size, 1);
      ByteVector expected = noise(offset + size + 1, 2);
      ByteVector actual = expected;
      scalar_.stream(from, &expected[offset]);
      vector_.stream(from, &actual[offset]);
      ASSERT_EQ(actual, expected) << size << " " << offset;
    }
  }
}

TEST_P(ComponentKernelsTest, FindsEverySingleWrongBit) {
  WordVector words = random_words(150, 8, false);
  for (std::size_t i = 1; i < words.size(); i += 2) words[i] = parity_word(words[i]) | 0x8000;
  EXPECT_EQ(vector_.find_bad_parity(words), words.size());
  for (std::size_t i = 0; i < words.size(); ++i) {
    for (int bit = 0; bit < kWordBits; ++bit) {
      words[i] ^= 1 << bit;
      ASSERT_EQ(vector_.find_bad_parity(words), i % 2 == 1 ? i : words.size());
      words[i] ^= 1 << bit;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Each, ComponentKernelsTest, testing::ValuesIn(supported_isas()));

}  // namespace
}  // namespace sdi::test
