// The waveform kernels against their scalar twins, on every instruction set that the processor has.

#include <gmock/gmock.h>

#include <functional>
#include <random>

#include "sdi/j182/kernels.h"

namespace sdi::j182 {
namespace {

/// Every array that a kernel may read or write, each of its exact size.
struct KernelData {
  explicit KernelData(std::size_t count)
      : planes{volts(count), volts(count), volts(count)},
        wide(volts(2 * count + 32)),
        weights(volts(std::size_t{5} * 32)),
        words(2 * count),
        bytes(12 * count + 1) {
    for (Word& word : words) word = static_cast<Word>(random() % 1024);
    for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random());
  }

  std::vector<float> volts(std::size_t count) {
    std::vector<float> values(count);
    // With so few bits no sum is rounded, so the twins must agree exactly.
    for (float& value : values) value = static_cast<float>(random() % 321) / 128 - 1.25F;
    return values;
  }
  Channels channels() { return {planes[0].data(), planes[1].data(), planes[2].data()}; }

  std::mt19937 random{1};
  std::array<std::vector<float>, 3> planes;
  std::vector<float> wide;
  std::vector<float> weights;
  std::vector<Word> words;
  std::vector<std::uint8_t> bytes;
};

TEST(J182Kernels, MatchTheirTwins) {
  using K = const WaveKernels&;
  using D = KernelData&;
  std::vector<std::function<void(K, D, int)>> calls{
      [](K k, D d, int n) { k.split_s16(&d.bytes[1], d.channels(), n); },
      [](K k, D d, int n) { k.merge_s16(d.channels(), &d.bytes[1], n); },
      [](K k, D d, int n) { k.merge_f32(d.channels(), &d.bytes[1], n); },
      [](K k, D d, int n) {
        k.split_422(d.words.data(), d.channels(), n / 2, {0.25, -16}, {0.5, -256});
      },
      [](K k, D d, int n) {
        const std::vector<Word> from = d.words;
        k.merge_422(from.data(), &from[1], &from[n], d.words.data(), n / 2);
      },
      [](K k, D d, int n) {
        k.quantise(d.wide.data(), d.words.data(), n, {512, 512, 0.125, 4, 1019});
      },
      [](K k, D d, int n) {
        k.mix(d.channels(), n, {1, 2, 3, -1, 0.5, 4, 0, -2, 0.25});
      },
      [](K k, D d, int n) {
        const std::vector<float> from = d.wide;
        k.interpolate(from.data(), d.weights.data(), d.wide.data(), n);
      },
      [](K k, D d, int n) { k.unzip(d.wide.data(), d.planes[0].data(), d.planes[1].data(), n); },
      [](K k, D d, int n) { k.convolve(d.wide.data(), d.weights.data(), d.planes[0].data(), n); }};
  for (const int taps : {16, 32}) {
    calls.emplace_back([=](K k, D d, int n) {
      k.resample(d.wide.data(), {d.weights.data(), taps, 4}, 0xF0000000, 0x1B0000001, d.planes[0].data(), n);
    });
  }
  calls.emplace_back([](K k, D d, int n) {
    k.resample_blocks({d.wide.data(), &d.wide[1], &d.wide[5]}, {d.weights.data(), 48, 2}, 0xF0000000,
                      0x4B0000001, d.channels(), n / kBlockOutputs);
  });
  calls.emplace_back([](K k, D d, int n) {
    std::vector<std::int16_t> weights(d.weights.size());
    std::ranges::transform(d.weights, weights.begin(),
                           [](float weight) { return static_cast<std::int16_t>(weight * 128); });
    k.repeat_block(d.words.data(), weights.data(), {11, 19, 10}, {0.5, 1}, d.planes[0].data(), n / 19);
  });
  for (const auto& layout : {std::pair{1, 1}, {1, 3}, {1, 4}, {2, 2}, {2, 8}}) {
    calls.emplace_back([=](K k, D d, int n) {
      k.widen(&d.bytes[1], layout.first, layout.second, d.wide.data(), n, {0.5, 1});
    });
  }

  for (const Isa isa : supported_isas()) {
    for (const int count : {1, 2, 15, 16, 33, 64, 100, 150, 257}) {
      for (std::size_t call = 0; call < calls.size(); ++call) {
        KernelData expected(count);
        KernelData actual = expected;
        calls[call](WaveKernels::scalar(), expected, count);
        calls[call](kernels_for<WaveKernels>(isa), actual, count);
        ASSERT_TRUE(actual.planes == expected.planes && actual.wide == expected.wide &&
                    actual.words == expected.words && actual.bytes == expected.bytes)
            << name_of(isa) << ", call " << call << ", count " << count;
      }
    }
  }
}

}  // namespace
}  // namespace sdi::j182
