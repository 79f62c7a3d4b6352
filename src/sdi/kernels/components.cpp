#include "sdi/kernels/components.h"

#include <algorithm>

namespace sdi {
namespace {

template <PixelLayout L>
void unpack_pixels(const std::uint8_t* pixels, const Components& to, std::size_t width) {
  for (std::size_t x = 0; x < width; ++x) {
    if constexpr (L == PixelLayout::one_byte) {
      to[0][x] = pixels[x];
    } else if constexpr (L == PixelLayout::four_bytes) {
      for (std::size_t c = 0; c < 4; ++c) to[c][x] = pixels[4 * x + c];
    } else {
      std::uint32_t pixel = 0;
      for (std::size_t i = 0; i < 4; ++i) pixel = pixel << 8 | pixels[4 * x + i];
      to[0][x] = (pixel >> 10) & kWordMask;
      to[1][x] = pixel & kWordMask;
      to[2][x] = (pixel >> 20) & kWordMask;
    }
  }
}

template <PixelLayout L>
void pack_pixels(const ConstComponents& from, std::uint8_t* pixels, std::size_t width) {
  for (std::size_t x = 0; x < width; ++x) {
    if constexpr (L == PixelLayout::one_byte) {
      pixels[x] = static_cast<std::uint8_t>(from[0][x]);
    } else if constexpr (L == PixelLayout::four_bytes) {
      for (std::size_t c = 0; c < 4; ++c) pixels[4 * x + c] = static_cast<std::uint8_t>(from[c][x]);
    } else {
      const std::uint32_t pixel = from[2][x] << 20 | from[0][x] << 10 | from[1][x];
      for (std::size_t i = 0; i < 4; ++i)
        pixels[4 * x + i] = static_cast<std::uint8_t>(pixel >> (24 - 8 * i));
    }
  }
}

/// Where the ten top bits of each sample of pixel `x` travel. Null for a sample that the layout lacks.
template <WordLayout L, class W>
BasicComponents<W> words_of_pixel(W* link_a, W* link_b, std::size_t x) {
  const bool is_even = x % 2 == 0;
  if constexpr (L == WordLayout::bus_444) {
    return {&link_a[3 * x], &link_a[3 * x + 1], &link_a[3 * x + 2], nullptr};
  } else if constexpr (L == WordLayout::bus_422) {
    return {&link_a[3 * x], is_even ? &link_a[3 * x + 2] : nullptr, is_even ? &link_a[3 * x + 5] : nullptr,
            &link_a[3 * x + 1]};
  } else if constexpr (L == WordLayout::links_422_12) {
    return {&link_a[2 * x + 1], is_even ? &link_a[2 * x] : nullptr, is_even ? &link_a[2 * x + 2] : nullptr,
            &link_b[2 * x]};
  } else {
    W* const pair = (is_even ? link_a : link_b) + x / 2 * 4;
    return {&link_a[2 * x + 1], pair, pair + 2, has_low_bits(L) ? nullptr : &link_b[2 * x + 1]};
  }
}

template <WordLayout L>
constexpr std::size_t sample_index(std::size_t component, std::size_t x) {
  return is_subsampled(L) && (component == 1 || component == 2) ? x / 2 : x;
}

template <WordLayout L>
void spread_components(const ConstComponents& from, Word* link_a, Word* link_b, std::size_t width) {
  for (std::size_t x = 0; x < width; ++x) {
    const Components words = words_of_pixel<L>(link_a, link_b, x);
    unsigned low_bits = 0;
    for (std::size_t c = 0; c < words.size(); ++c) {
      if (words[c] == nullptr) continue;
      const bool is_deep = has_low_bits(L) && c < 3;
      const Limits legal = is_deep ? kLegalCodes12 : kLegalCodes;
      const Word sample = std::clamp(from[c][sample_index<L>(c, x)], legal.low, legal.high);
      *words[c] = is_deep ? sample >> 2 : sample;
      if (is_deep) low_bits |= (sample & 3U) << (6 - 2 * c);
    }
    if (has_low_bits(L)) link_b[2 * x + 1] = parity_word(low_bits);
  }
}

template <WordLayout L>
void gather_components(const Word* link_a, const Word* link_b, const Components& to, std::size_t width) {
  for (std::size_t x = 0; x < width; ++x) {
    const ConstComponents words = words_of_pixel<L>(link_a, link_b, x);
    for (std::size_t c = 0; c < words.size(); ++c) {
      if (words[c] == nullptr) continue;
      unsigned sample = *words[c] & kWordMask;
      if (has_low_bits(L) && c < 3) sample = sample << 2 | ((link_b[2 * x + 1] >> (6 - 2 * c)) & 3U);
      to[c][sample_index<L>(c, x)] = static_cast<Word>(sample);
    }
  }
}

/// The lowest bit of the three that each of a pixel's words has of a 12-bit sample, and of the six.
constexpr std::array kThreeBitsAt{6, 9, 0, 3};
constexpr std::array kSixBitsAt{6, 6, 0, 0};

template <WordLayout L>
void spread_level_a(const ConstComponents& from, Word* words, Word* /*link_b*/, std::size_t width) {
  for (std::size_t x = 0; x < width; ++x) {
    const auto sample = [&](std::size_t c) -> unsigned {
      const Limits legal = has_low_bits(L) && c < 3 ? kLegalCodes12 : kLegalCodes;
      return std::clamp(from[c][sample_index<L>(c, x)], legal.low, legal.high);
    };
    for (std::size_t i = 0; i < 4; ++i) {
      const auto three = [&](unsigned bits) { return bits >> kThreeBitsAt[i] & 7U; };
      if constexpr (L == WordLayout::level_a_444_10) {
        words[4 * x + i] = sample((i + 3) % 4);
      } else if constexpr (L == WordLayout::level_a_444_12) {
        words[4 * x + i] =
            with_inverse_bit9(three(sample(2)) << 6 | three(sample(0)) << 3 | three(sample(1)));
      } else {
        const unsigned key = L == WordLayout::level_a_4224_12 ? three(sample(3) << 2) : 0;
        words[4 * x + i] =
            with_inverse_bit9(key << 6 | (sample(i % 2 == 1 ? 0 : 1 + x % 2) >> kSixBitsAt[i] & 0x3FU));
      }
    }
  }
}

template <WordLayout L>
void gather_level_a(const Word* words, const Word* /*link_b*/, const Components& to, std::size_t width) {
  for (std::size_t x = 0; x < width; ++x) {
    const Word* const pixel = &words[4 * x];
    const auto from_threes = [&](int at) {
      unsigned sample = 0;
      for (std::size_t i = 0; i < 4; ++i) sample |= (pixel[i] >> at & 7U) << kThreeBitsAt[i];
      return static_cast<Word>(sample);
    };
    if constexpr (L == WordLayout::level_a_444_10) {
      for (std::size_t i = 0; i < 4; ++i) to[(i + 3) % 4][x] = pixel[i] & kWordMask;
    } else if constexpr (L == WordLayout::level_a_444_12) {
      to[0][x] = from_threes(3);
      to[1][x] = from_threes(0);
      to[2][x] = from_threes(6);
    } else {
      to[0][x] = (pixel[1] & 0x3F) << 6 | (pixel[3] & 0x3F);
      to[1 + x % 2][x / 2] = (pixel[0] & 0x3F) << 6 | (pixel[2] & 0x3F);
      if (L == WordLayout::level_a_4224_12) to[3][x] = from_threes(6) >> 2;
    }
  }
}

void rescale_samples(ConstWords from, Word* to, const Scale& scale) {
  const std::uint64_t half = scale.rounds ? std::uint64_t{1} << (Scale::kFractionBits - 1) : 0;
  for (std::size_t i = 0; i < from.size(); ++i) {
    const std::uint64_t steps = std::clamp(from[i], scale.input.low, scale.input.high) - scale.input.low;
    to[i] = static_cast<Word>(scale.offset + ((steps * scale.factor + half) >> Scale::kFractionBits));
  }
}

std::size_t first_bad_parity(ConstWords words) {
  for (std::size_t i = 1; i < words.size(); i += 2) {
    if ((words[i] & kWordMask) != parity_word(words[i] & 0xFFU)) return i;
  }
  return words.size();
}

void copy_bytes(ConstBytes from, std::uint8_t* to) { std::ranges::copy(from, to); }

}  // namespace

const ComponentKernels& ComponentKernels::scalar() {
  using enum PixelLayout;
  using enum WordLayout;
  static constexpr ComponentKernels kTable{
      {unpack_pixels<one_byte>, unpack_pixels<four_bytes>, unpack_pixels<r210>},
      {pack_pixels<one_byte>, pack_pixels<four_bytes>, pack_pixels<r210>},
      {spread_components<links_444_10>, spread_components<links_444_12>, spread_components<links_422_12>,
       spread_components<bus_444>, spread_components<bus_422>, spread_level_a<level_a_444_10>,
       spread_level_a<level_a_444_12>, spread_level_a<level_a_422_12>, spread_level_a<level_a_4224_12>},
      {gather_components<links_444_10>, gather_components<links_444_12>, gather_components<links_422_12>,
       gather_components<bus_444>, gather_components<bus_422>, gather_level_a<level_a_444_10>,
       gather_level_a<level_a_444_12>, gather_level_a<level_a_422_12>, gather_level_a<level_a_4224_12>},
      rescale_samples,
      first_bad_parity,
      copy_bytes};
  return kTable;
}

}  // namespace sdi
