#pragma once

#include <array>

#include "sdi/kernels/isa.h"
#include "sdi/raster/word.h"

namespace sdi {

/// The CRC registers of the C stream and the Y stream (BT.1120 Part 2 §4.1.4).
using CrcPair = std::array<std::uint32_t, 2>;

/// Shifts one zero bit into the register. Bit 0 holds x^17, so this multiplies by x modulo x^18 + x^5 + x^4
/// + 1.
constexpr std::uint32_t crc_times_x(std::uint32_t crc) {
  return (crc >> 1) ^ ((crc & 1U) != 0 ? 0x23000U : 0U);
}

/// Feeds interleaved C and Y words to the registers, least significant bit first.
CrcPair continue_crc(CrcPair crc, ConstWords words);

struct CrcKernels {
  /// The same as continue_crc() from zero.
  CrcPair (*line_crc)(ConstWords words);

  static const CrcKernels& scalar();
  void vectorize(Isa isa);
};

}  // namespace sdi
