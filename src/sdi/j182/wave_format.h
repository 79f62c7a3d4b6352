#pragma once

#include <cstddef>

namespace sdi::j182 {

/// F32LE is in volts, and S16LE has 32768 to the volt.
enum class SampleType { f32, s16 };

/// Interleaved samples of Y', P'B and P'R, or of Y' alone.
struct WaveFormat {
  SampleType type = SampleType::f32;
  int rate = 0;
  int channels = 3;

  /// Of one sample of every channel.
  std::size_t bytes() const { return static_cast<std::size_t>(channels) * (type == SampleType::f32 ? 4 : 2); }
  bool operator==(const WaveFormat&) const = default;
};

}  // namespace sdi::j182
