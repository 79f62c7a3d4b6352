#pragma once

#include "sdi/anc/kernels.h"

namespace sdi {

/// The CRC of BT.1304: x^16 + x^12 + x^5 + 1, from zero, each word least significant bit first.
class EdhCrc {
 public:
  /// Only the bits of each word that are in `mask` count.
  explicit EdhCrc(Word mask = kWordMask) : mask_(mask) {}

  void feed(ConstWords words);
  std::uint16_t value() const;
  void restart() { *this = EdhCrc(mask_); }

 private:
  EdhQuotient quotient_;
  std::array<Word, EdhQuotient::kBlockWords> partial_block_{};
  std::size_t partial_size_ = 0;
  Word mask_;
};

}  // namespace sdi
