#pragma once

#include <array>
#include <cstdint>

namespace sdi {

/// The block that AES3 sends in a channel's C bits, one bit a sample.
struct ChannelStatus {
  static constexpr int kBits = 192;

  /// Professional use at 48 kHz. `depth` is 16, 20 or 24.
  static ChannelStatus professional(int depth, bool is_pcm);

  /// Sets the last byte to the CRC of the others.
  void seal();
  bool bit(int index) const { return (bytes[index / 8] >> (index % 8) & 1) != 0; }

  std::array<std::uint8_t, kBits / 8> bytes{};
};

}  // namespace sdi
