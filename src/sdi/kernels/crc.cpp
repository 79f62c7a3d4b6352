#include "sdi/kernels/crc.h"

namespace sdi {
namespace {

constexpr auto kCrcOfWord = [] {
  std::array<std::uint32_t, kWordMask + 1> table{};
  for (std::uint32_t word = 0; word < table.size(); ++word) {
    table[word] = word;
    for (int bit = 0; bit < kWordBits; ++bit) table[word] = crc_times_x(table[word]);
  }
  return table;
}();

}  // namespace

CrcPair continue_crc(CrcPair crc, ConstWords words) {
  auto [chroma, luma] = crc;
  for (std::size_t i = 0; i + 1 < words.size(); i += 2) {
    chroma = (chroma >> kWordBits) ^ kCrcOfWord[(chroma ^ words[i]) & kWordMask];
    luma = (luma >> kWordBits) ^ kCrcOfWord[(luma ^ words[i + 1]) & kWordMask];
  }
  return {chroma, luma};
}

const CrcKernels& CrcKernels::scalar() {
  static constexpr CrcKernels kTable{[](ConstWords words) { return continue_crc({}, words); }};
  return kTable;
}

}  // namespace sdi
