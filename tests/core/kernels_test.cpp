// Every vector kernel against its scalar twin, on every instruction set that the processor has.

#include <gtest/gtest.h>

#include <random>

#include "sdi/kernels/aligned_words.h"
#include "sdi/kernels/crc.h"
#include "sdi/kernels/packing.h"
#include "sdi/kernels/samples.h"
#include "sdi/kernels/scrambling.h"
#include "sdi/kernels/weaving.h"
#include "tests/support/signals.h"

namespace sdi::test {
namespace {

constexpr std::array<std::size_t, 16> kLengths{0,  1,  2,   3,   7,   31,   32,   33,
                                               95, 96, 130, 481, 512, 1440, 2561, 3840};

class Kernels : public testing::TestWithParam<Isa> {
 protected:
  /// Half are extreme values, and the unused high bits are noise. Vectors are of the exact size, so that a
  /// sanitizer sees any access past their end.
  WordVector random_words(std::size_t count) {
    constexpr std::array<Word, 8> kExtremes{0x000, 0x003, 0x004, 0x200, 0x3FB, 0x3FC, 0x3FF, 0xFFFF};
    WordVector words(count);
    for (Word& word : words)
      word = random_() % 2 == 0 ? kExtremes.at(random_() % 8) : static_cast<Word>(random_());
    return words;
  }
  ByteVector random_bytes(std::size_t count) { return noise(count, random_()); }

  std::mt19937 random_{1};
};

TEST_P(Kernels, Pack) {
  for (const Packing packing : kBinaryPackings) {
    for (const std::size_t length : kLengths) {
      const WordVector words = random_words(length);
      ByteVector expected(packed_size(packing, length) + 1);
      ByteVector actual = expected;
      PackingKernels::scalar().pack(packing)(words, expected.data() + 1);
      kernels_for<PackingKernels>(GetParam()).pack(packing)(words, actual.data() + 1);
      ASSERT_EQ(actual, expected) << name_of(packing) << " " << length;
    }
  }
}

TEST_P(Kernels, Unpack) {
  for (const Packing packing : kBinaryPackings) {
    for (const std::size_t length : kLengths) {
      for (int bit = 0; bit < 8; ++bit) {
        const bool is_bitwise = group_of(packing).words == 4;
        const int first_bit = is_bitwise ? bit : 0;
        const ByteVector bytes =
            random_bytes(is_bitwise ? (bit + 10 * length + 7) / 8 : packed_size(packing, length));
        const Limits limits = bit % 2 == 0 ? kAnyCode : kLegalCodes;
        WordVector expected(length);
        WordVector actual(length);
        PackingKernels::scalar().unpack(packing)(bytes, first_bit, expected, limits);
        kernels_for<PackingKernels>(GetParam()).unpack(packing)(bytes, first_bit, actual, limits);
        ASSERT_EQ(actual, expected) << name_of(packing) << " " << length << " " << bit;
      }
    }
  }
}

TEST_P(Kernels, InterleaveAndBack) {
  const auto table = kernels_for<WeavingKernels>(GetParam());
  for (const std::size_t length : kLengths) {
    const WordVector first = random_words(length);
    const WordVector second = random_words(length);
    WordVector expected(2 * length);
    WordVector actual(2 * length);
    WeavingKernels::scalar().interleave(first.data(), second.data(), expected);
    table.interleave(first.data(), second.data(), actual);
    ASSERT_EQ(actual, expected);
    std::pair apart{WordVector(length), WordVector(length)};
    table.deinterleave(expected, apart.first.data(), apart.second.data());
    ASSERT_EQ(apart, std::pair(first, second));
  }
}

TEST_P(Kernels, InterleaveFourAndBack) {
  const auto table = kernels_for<WeavingKernels>(GetParam());
  for (const std::size_t length : kLengths) {
    const std::array links{random_words(length), random_words(length), random_words(length),
                           random_words(length)};
    const std::array from{links[0].data(), links[1].data(), links[2].data(), links[3].data()};
    WordVector expected(4 * length);
    WordVector actual(4 * length);
    WeavingKernels::scalar().interleave_four(from, expected);
    table.interleave_four(from, actual);
    ASSERT_EQ(actual, expected);
    std::array<WordVector, 4> apart;
    apart.fill(WordVector(length));
    table.deinterleave_four(expected, {apart[0].data(), apart[1].data(), apart[2].data(), apart[3].data()});
    ASSERT_EQ(apart, links);
  }
}

TEST_P(Kernels, DealAndCollect) {
  const auto table = kernels_for<WeavingKernels>(GetParam());
  for (const std::size_t run : {4, 8}) {
    for (const std::size_t runs : kLengths) {
      const WordVector row = random_words(2 * run * runs);
      std::pair expected{WordVector(run * runs), WordVector(run * runs)};
      std::pair actual = expected;
      WeavingKernels::scalar().deal(row, run, expected.first.data(), expected.second.data());
      table.deal(row, run, actual.first.data(), actual.second.data());
      ASSERT_EQ(actual, expected);
      WordVector back(row.size());
      table.collect(expected.first.data(), expected.second.data(), run, back);
      ASSERT_EQ(back, row);
    }
  }
}

TEST_P(Kernels, FindPreamble) {
  for (std::size_t place = 0; place < 100; ++place) {
    WordVector words(100, kBlankChroma);
    words[place] = 0x3FD;
    words[std::min<std::size_t>(place + 2, 99)] = 0x002;
    EXPECT_EQ(kernels_for<PackingKernels>(GetParam()).find_preamble(words), place < 98 ? place : 100);
  }
}

TEST_P(Kernels, FindEachReservedCodeAnywhere) {
  const auto table = kernels_for<PackingKernels>(GetParam());
  for (const std::size_t place : {0, 31, 150, 164}) {
    WordVector words(165, kBlankLuma);
    for (Word code = 0; code < 0x800; ++code) {
      words[place] = code;
      ASSERT_EQ(table.holds_reserved(words), code % 0x400 < 4 || code % 0x400 >= 0x3FC)
          << place << " " << code;
    }
  }
}

TEST_P(Kernels, MultiplexAndDemultiplex) {
  const auto table = kernels_for<SampleKernels>(GetParam());
  for (const SampleLayout layout : {SampleLayout::uyvy, SampleLayout::yuy2, SampleLayout::y210,
                                    SampleLayout::planar8, SampleLayout::planar10}) {
    for (const std::size_t pairs : kLengths) {
      const std::size_t plane = 8 * pairs + 1;
      const ByteVector samples = random_bytes(3 * plane);
      WordVector expected(4 * pairs);
      WordVector actual(4 * pairs);
      const ConstRow row{samples.data(), &samples[plane], &samples[2 * plane]};
      SampleKernels::scalar().multiplex(layout)(row, expected, kLegalCodes);
      table.multiplex(layout)(row, actual, kLegalCodes);
      ASSERT_EQ(actual, expected) << pairs;

      const WordVector words = random_words(4 * pairs);
      ByteVector wanted = samples;
      ByteVector got = samples;
      SampleKernels::scalar().demultiplex(layout)(words, {wanted.data(), &wanted[plane], &wanted[2 * plane]});
      table.demultiplex(layout)(words, {got.data(), &got[plane], &got[2 * plane]});
      ASSERT_EQ(got, wanted) << pairs;
    }
  }
}

TEST_P(Kernels, LineCrc) {
  for (const std::size_t samples : {0, 16, 239, 240, 241, 256, 416, 720, 1280, 1920, 1922, 8192, 8300}) {
    const WordVector words = random_words(2 * samples);
    EXPECT_EQ(kernels_for<CrcKernels>(GetParam()).line_crc(words), CrcKernels::scalar().line_crc(words))
        << samples;
  }
}

TEST_P(Kernels, EightCrcs) {
  for (const std::size_t rounds : {1, 2, 4, 7}) {
    const WordVector words = random_words(rounds * kCrcFar);
    EXPECT_EQ(kernels_for<CrcKernels>(GetParam()).eight_crcs(words), CrcKernels::scalar().eight_crcs(words))
        << rounds;
  }
}

TEST_P(Kernels, WeaveAndBack) {
  const auto table = kernels_for<WeavingKernels>(GetParam());
  // Stores pass the caches only where they are aligned.
  for (const std::size_t offset : {0, 4}) {
    for (const std::size_t size : {kWovenPiece, 3 * kWovenPiece}) {
      const auto stride = static_cast<std::ptrdiff_t>(packed_size(Packing::v210, size / 2) + 128);
      const ByteVector rows = random_bytes(2 * stride - 128);
      std::pair expected{AlignedWords(offset + size), WordVector(kWovenPiece)};
      std::pair actual = expected;
      WeavingKernels::scalar().weave(rows.data(), stride, Words(expected.first).last(size), true,
                                     expected.second.data());
      table.weave(rows.data(), stride, Words(actual.first).last(size), true, actual.second.data());
      ASSERT_EQ(actual, expected);
      EXPECT_EQ(CrcKernels::scalar().eight_crcs(actual.second),
                CrcKernels::scalar().eight_crcs(Words(actual.first).last(size)));

      const WordVector words = random_words(size);
      expected.first = actual.first = AlignedWords(offset + rows.size() / 2);
      WeavingKernels::scalar().unweave(words, reinterpret_cast<std::uint8_t*>(&expected.first[offset]),
                                       stride, expected.second.data());
      table.unweave(words, reinterpret_cast<std::uint8_t*>(&actual.first[offset]), stride,
                    actual.second.data());
      ASSERT_EQ(actual, expected);
    }
  }
}

TEST_P(Kernels, Scramble) {
  for (const std::size_t length : {0, 1, 255, 256, 4095, 4096, 4097, 9000}) {
    for (const WireHistory history :
         {WireHistory{0}, WireHistory{0x3FF}, static_cast<WireHistory>(random_() % 1024)}) {
      ByteVector expected = random_bytes(length);
      ByteVector actual = expected;
      WireHistory last = history;
      for (std::uint8_t& byte : expected) {
        for (int bit = 0; bit < 8; ++bit) scramble_bit(byte >> bit, last);
        byte = static_cast<std::uint8_t>(last >> 2);
      }
      ASSERT_EQ(kernels_for<ScramblingKernels>(GetParam()).scramble(actual, history, nullptr), last);
      ASSERT_EQ(actual, expected) << length;
    }
  }
}

TEST_P(Kernels, Descramble) {
  for (const std::size_t length : kLengths) {
    for (int bit = 0; bit < 8; ++bit) {
      const ByteVector wire = random_bytes((bit + 10 * (length + 1) + 7) / 8);
      WordVector expected(length);
      WordVector actual(length);
      ScramblingKernels::scalar().descramble(wire, bit, expected);
      kernels_for<ScramblingKernels>(GetParam()).descramble(wire, bit, actual);
      ASSERT_EQ(actual, expected) << length << " " << bit;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Each, Kernels, testing::ValuesIn(supported_isas()), [](const auto& isa) {
  return isa.param == Isa::avx512_icl ? std::string("avx512_icl") : std::string(name_of(isa.param));
});

}  // namespace
}  // namespace sdi::test
