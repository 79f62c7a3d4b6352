#pragma once

#include "sdi/kernels/isa.h"
#include "sdi/raster/word.h"

namespace sdi {

/// The last ten bits on the wire, the oldest lowest. They are all that the scrambler and NRZI remember.
using WireHistory = std::uint16_t;

/// One bit through s[n] = d[n] ^ s[n-5] ^ s[n-9] and o[n] = s[n] ^ o[n-1] (BT.656 Part 3 §2).
constexpr unsigned scramble_bit(unsigned data, WireHistory& history) {
  const unsigned scrambled = history ^ (history >> 1U);  // Bit k is s[n - 9 + k].
  const unsigned level = (data ^ (scrambled >> 4) ^ scrambled ^ (history >> 9U)) & 1U;
  history = static_cast<WireHistory>(history >> 1U | level << 9);
  return level;
}

struct ScramblingKernels {
  /// Turns data bits, least significant first, into wire bits in place. Returns the new history.
  /// `upcoming` is memory that the caller will read next, to be fetched meanwhile. It is never read.
  WireHistory (*scramble)(Bytes bits, WireHistory history, const void* upcoming);

  /// Fills `words` from wire bits. `first_bit`, below 8, is where the ten bits before the first word begin.
  /// `wire` may be longer than the words need, which is faster.
  void (*descramble)(ConstBytes wire, int first_bit, Words words);

  static const ScramblingKernels& scalar();
  void vectorize(Isa isa);
};

}  // namespace sdi
