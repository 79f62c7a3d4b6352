#pragma once

#include <array>

#include "sdi/kernels/isa.h"
#include "sdi/raster/word.h"

namespace sdi {

/// The CRC registers of the C stream and the Y stream (BT.1120 Part 2 §4.1.4).
using CrcPair = std::array<std::uint32_t, 2>;

/// Those of four links, in the order in which they travel.
using EightCrcs = std::array<CrcPair, 4>;

/// Shifts one zero bit into the register, whose bit 0 holds x^17.
/// That multiplies by x, modulo x^18 + x^5 + x^4 + 1.
constexpr std::uint32_t crc_times_x(std::uint32_t crc) {
  return (crc >> 1) ^ ((crc & 1U) != 0 ? 0x23000U : 0U);
}

/// Feeds interleaved C and Y words to the registers, least significant bit first.
CrcPair continue_crc(CrcPair crc, ConstWords words);

// With y = x^10, the CRC's polynomial divides y^240 + y^64 + y^12 + 1. Dividing a stream by that takes only
// XORs of whole words, at these distances in the multiplex, and leaves 240 samples with the same CRC.
// It also divides y^60 + y^16 + y^3 + 1. Four links have four times the words to a sample, so the same
// distances serve their multiplex, and leave 60 samples.
inline constexpr std::size_t kCrcNear = 2 * std::size_t{176};
inline constexpr std::size_t kCrcMiddle = 2 * std::size_t{228};
inline constexpr std::size_t kCrcFar = 2 * std::size_t{240};

struct CrcKernels {
  /// The same as continue_crc() from zero.
  CrcPair (*line_crc)(ConstWords words);
  /// The same for the multiplex of four links, in a multiple of kCrcFar words.
  EightCrcs (*eight_crcs)(ConstWords words);

  static const CrcKernels& scalar();
  void vectorize(Isa isa);
};

}  // namespace sdi
