#include "sdi/kernels/scrambling.h"

#include <bit>
#include <cstring>

namespace sdi {
namespace {

// With D a delay of one bit, scrambling divides by 1 + a, where a = D^5 + D^9, and NRZI then divides by 1 +
// D. Within 64 bits, dividing by 1 + a is multiplying by (1 + a)(1 + a^2)(1 + a^4)(1 + a^8), and likewise for
// 1 + D, so shifts and XORs do it.
std::uint64_t scramble_64(std::uint64_t bits, WireHistory history) {
  const std::uint64_t scrambled = (history ^ history >> 1U) & 0x1FFU;
  bits ^= scrambled ^ scrambled >> 4;
  for (const int power : {1, 2, 4}) bits ^= bits << 5 * power ^ bits << 9 * power;
  for (const int shift : {40, 1, 2, 4, 8, 16, 32}) bits ^= bits << shift;
  return (history >> 9U) != 0 ? ~bits : bits;
}

WireHistory scramble_bits(Bytes bits, WireHistory history, const void* /*upcoming*/) {
  for (; bits.size() >= 8 && std::endian::native == std::endian::little; bits = bits.subspan(8)) {
    std::uint64_t levels = 0;
    std::memcpy(&levels, bits.data(), 8);
    levels = scramble_64(levels, history);
    std::memcpy(bits.data(), &levels, 8);
    history = static_cast<WireHistory>(levels >> 54);
  }
  for (std::uint8_t& byte : bits) {
    unsigned levels = 0;
    for (int bit = 0; bit < 8; ++bit) levels |= scramble_bit(byte >> bit, history) << bit;
    byte = static_cast<std::uint8_t>(levels);
  }
  return history;
}

void descramble_words(ConstBytes wire, int first_bit, Words words) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::size_t bit = first_bit + kWordBits * i;
    const std::size_t at = bit / 8;
    const std::uint32_t last = bit % 8 > 4 ? wire[at + 3] : 0;
    const std::uint32_t levels =
        (wire[at] | wire[at + 1] << 8 | wire[at + 2] << 16 | last << 24) >> (bit % 8);
    const std::uint32_t scrambled = levels ^ (levels >> 1);
    words[i] = (scrambled ^ (scrambled >> 4) ^ (scrambled >> 9)) & kWordMask;
  }
}

}  // namespace

const ScramblingKernels& ScramblingKernels::scalar() {
  static constexpr ScramblingKernels kTable{scramble_bits, descramble_words};
  return kTable;
}

}  // namespace sdi
