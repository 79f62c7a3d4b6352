#pragma once

#include <cstddef>
#include <variant>

#include "sdi/picture/picture.h"

namespace sdi::j182 {

/// F32LE is in volts, and S16LE has 32768 to the volt.
enum class SampleType { f32, s16 };

/// Interleaved samples of Y', P'B and P'R, or of Y' alone.
struct WaveFormat {
  SampleType type = SampleType::f32;
  int rate = 0;  ///< Samples a second, of each channel.
  int channels = 3;

  /// Of one sample of every channel.
  std::size_t bytes() const { return static_cast<std::size_t>(channels) * (type == SampleType::f32 ? 4 : 2); }
  bool operator==(const WaveFormat&) const = default;
};

/// The level sets of J.182's Table 1. They differ at 480 lines only.
enum class Levels {
  appendix_ii,       ///< White at 700 mV and sync at -300 mV, as every other system has.
  appendix_i,        ///< White at 714 mV and sync at -286 mV.
  appendix_i_setup,  ///< The same, with black at 7.5 IRE.
};

/// A 4:4:4 picture whose samples are whole bytes, or little-endian pairs of them above eight bits.
/// Its planes are Y, Cb, Cr or R, G, B, and may be interleaved. `format.pixels` is not used.
template <class Byte>
struct FullPicture : BasicPicture<Byte> {
  int depth = 8;
  int pitch = 1;  ///< The bytes from one sample to the next.
  bool is_rgb = false;
};

/// 4:2:2 of 8 or 10 bits, or 4:4:4.
template <class Byte>
using AnyPicture = std::variant<BasicPicture<Byte>, FullPicture<Byte>>;
using Source = AnyPicture<const std::uint8_t>;
using Target = AnyPicture<std::uint8_t>;

}  // namespace sdi::j182
