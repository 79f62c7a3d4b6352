#include "sdi/kernels/scrambling.h"

namespace sdi {
namespace {

WireHistory scramble_bits(Bytes bits, WireHistory history, const void* /*upcoming*/) {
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
