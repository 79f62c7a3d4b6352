#pragma once

#include <vector>

#include "sdi/raster/word.h"

// Fields of any width, most significant bit first, as ST 2038 and RFC 8331 have them.
namespace sdi {

inline Word bits_at(ConstBytes bytes, std::size_t first, std::size_t count) {
  unsigned value = 0;
  for (std::size_t bit = first; bit < first + count; ++bit)
    value = value << 1 | (bytes[bit / 8] >> (7 - bit % 8) & 1U);
  return static_cast<Word>(value);
}

class BitWriter {
 public:
  void put(unsigned value, std::size_t count) {
    for (; count > 0; --count, ++written_) {
      if (written_ % 8 == 0) bytes.push_back(0);
      bytes.back() |= (value >> (count - 1) & 1U) << (7 - written_ % 8);
    }
  }
  /// Repeats `bit` up to a multiple of `unit_bytes`.
  void pad(unsigned bit, std::size_t unit_bytes) {
    while (written_ % (8 * unit_bytes) != 0) put(bit, 1);
  }

  std::vector<std::uint8_t> bytes;

 private:
  std::size_t written_ = 0;
};

}  // namespace sdi
