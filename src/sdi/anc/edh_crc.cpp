#include "sdi/anc/edh_crc.h"

#include <algorithm>

namespace sdi {
namespace {

/// Table n holds the CRC of a word that n zero words follow.
constexpr auto kEdhTables = [] {
  std::array<std::array<std::uint16_t, kWordMask + 1>, 4> tables{};
  for (unsigned word = 0; word <= kWordMask; ++word) {
    unsigned crc = word;
    for (auto& table : tables) {
      for (int bit = 0; bit < kWordBits; ++bit) crc = (crc >> 1) ^ ((crc & 1U) != 0 ? 0x8408U : 0U);
      table[word] = static_cast<std::uint16_t>(crc);
    }
  }
  return tables;
}();

}  // namespace

void EdhCrc::feed(ConstWords words) {
  constexpr std::size_t kBlock = EdhQuotient::kBlockWords;
  const auto divide = kernels<AncKernels>().divide_for_edh;
  if (partial_size_ > 0) {
    const std::size_t taken = std::min(words.size(), kBlock - partial_size_);
    std::copy_n(words.begin(), taken, partial_block_.begin() + partial_size_);
    partial_size_ += taken;
    if (partial_size_ < kBlock) return;
    divide(partial_block_, mask_, quotient_);
    words = words.subspan(taken);
  }
  partial_size_ = words.size() % kBlock;
  divide(words.first(words.size() - partial_size_), mask_, quotient_);
  std::ranges::copy(words.last(partial_size_), partial_block_.begin());
}

std::uint16_t EdhCrc::value() const {
  using Q = EdhQuotient;
  unsigned crc = 0;
  for (std::size_t age = 0; age < Q::kBlocks; ++age) {
    // The last blocks are the remainder, once what they did to each other is undone.
    const std::size_t index = quotient_.size - Q::kBlocks + age;
    Q::Block block = quotient_[index];
    for (const std::size_t distance : {Q::kNear, Q::kFar}) {
      if (age < distance) continue;
      const auto& earlier = quotient_[index - distance];
      for (std::size_t i = 0; i < block.size(); ++i) block[i] ^= earlier[i];
    }
    for (std::size_t i = 0; i < block.size(); i += 4) {
      crc = kEdhTables[3][(crc ^ block[i]) & kWordMask] ^ kEdhTables[2][(crc >> kWordBits) ^ block[i + 1]] ^
            kEdhTables[1][block[i + 2]] ^ kEdhTables[0][block[i + 3]];
    }
  }
  for (std::size_t i = 0; i < partial_size_; ++i)
    crc = (crc >> kWordBits) ^ kEdhTables[0][(crc ^ edh_word(partial_block_[i], mask_)) & kWordMask];
  return static_cast<std::uint16_t>(crc);
}

}  // namespace sdi
