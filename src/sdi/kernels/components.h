#pragma once

#include <array>

#include "sdi/kernels/isa.h"
#include "sdi/raster/word.h"

namespace sdi {

/// One row of each component, a sample a word: Y or G, Cb or B, Cr or R, and the key.
template <class W>
using BasicComponents = std::array<W*, 4>;
using Components = BasicComponents<Word>;
using ConstComponents = BasicComponents<const Word>;

/// Pixels that are not rows of 16-bit samples already.
enum class PixelLayout {
  one_byte,    ///< Component 0 alone.
  four_bytes,  ///< Components 0 to 3 in that order.
  r210,        ///< 32 bits, big-endian: two unused, then R, G and B.
};

/// How components lie on active words.
enum class WordLayout {
  links_444_10,  ///< BT.799 Part 1 §2.3; BT.1120 Part 2 Appendix 1 §1 and §4.
  links_444_12,  ///< Appendix 1 §2 and §5.
  links_422_12,  ///< Appendix 1 §3.
  bus_444,       ///< BT.1120 Table 21: G, B, R.
  bus_422,       ///< Table 21: Y, the auxiliary channel, C.
  // 3G level A (SMPTE ST 425-1), with four words a pixel.
  level_a_444_10,   ///< Structure 2: A, G, B, R.
  level_a_444_12,   ///< Structure 3: each word has three bits of each component.
  level_a_422_12,   ///< Structure 4: each word has six bits of one.
  level_a_4224_12,  ///< The same, with three bits of the key above them.
};

constexpr bool is_subsampled(WordLayout layout) {
  return layout == WordLayout::links_422_12 || layout == WordLayout::bus_422 ||
         layout >= WordLayout::level_a_422_12;
}
constexpr bool is_level_a(WordLayout layout) { return layout >= WordLayout::level_a_444_10; }
constexpr bool is_bus(WordLayout layout) {
  return layout == WordLayout::bus_444 || layout == WordLayout::bus_422;
}
constexpr bool has_low_bits(WordLayout layout) {
  return layout == WordLayout::links_444_12 || layout == WordLayout::links_422_12 ||
         layout >= WordLayout::level_a_444_12;
}

/// The 12-bit codes whose top ten bits are legal.
inline constexpr Limits kLegalCodes12{16, 4079};

/// Clips a sample to `input`, and gives `offset` + (sample - input.low) * `factor`.
struct Scale {
  static constexpr int kFractionBits = 32;

  Limits input;
  Word offset;
  std::uint64_t factor;
  bool rounds;

  /// Takes the ends of `from` to the ends of `to`, and other codes to the nearest.
  static constexpr Scale between(Limits from, Limits to) {
    const std::uint64_t steps = from.high - from.low;
    const auto span = static_cast<std::uint64_t>(to.high - to.low) << kFractionBits;
    return {from, to.low, (span + steps - 1) / steps, true};
  }
  /// Adds or drops low bits.
  static constexpr Scale shift(int from_depth, int to_depth) {
    return {{0, static_cast<Word>((1 << from_depth) - 1)},
            0,
            std::uint64_t{1} << (kFractionBits + to_depth - from_depth),
            false};
  }
};

/// Rows of pixels to components, components to active words, and back. `width` is even for words.
struct ComponentKernels {
  using Unpack = void (*)(const std::uint8_t* pixels, const Components& to, std::size_t width);
  /// Samples must fit the layout's depth.
  using Pack = void (*)(const ConstComponents& from, std::uint8_t* pixels, std::size_t width);
  /// Clips to the legal codes. A bus and level A have only `link_a`.
  using Spread = void (*)(const ConstComponents& from, Word* link_a, Word* link_b, std::size_t width);
  /// Bits above a word's ten are ignored. The key is left alone if the layout has none.
  using Gather = void (*)(const Word* link_a, const Word* link_b, const Components& to, std::size_t width);

  std::array<Unpack, 3> unpackers;
  std::array<Pack, 3> packers;
  std::array<Spread, 9> spreaders;
  std::array<Gather, 9> gatherers;

  /// `to` may be `from`.
  void (*rescale)(ConstWords from, Word* to, const Scale& scale);
  /// The first odd i at which words[i] breaks the parity of BT.1120 Table 31, or words.size().
  std::size_t (*find_bad_parity)(ConstWords words);
  /// A copy that need not pass through the caches, for frames that would only push their own source out of
  /// them. Other threads may see it late, unless a full fence follows.
  void (*stream)(ConstBytes from, std::uint8_t* to);

  Unpack unpack(PixelLayout layout) const { return unpackers.at(static_cast<std::size_t>(layout)); }
  Pack pack(PixelLayout layout) const { return packers.at(static_cast<std::size_t>(layout)); }
  Spread spread(WordLayout layout) const { return spreaders.at(static_cast<std::size_t>(layout)); }
  Gather gather(WordLayout layout) const { return gatherers.at(static_cast<std::size_t>(layout)); }

  static const ComponentKernels& scalar();
  void vectorize(Isa isa);
};

}  // namespace sdi
