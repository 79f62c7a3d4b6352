#pragma once

#include <algorithm>
#include <array>

#include "sdi/words/frame_lines.h"

namespace sdi {

/// CCR0, YCR0, CCR1, YCR1 (BT.1120 Table 23).
using CrcWords = std::array<Word, 4>;

/// One link's line CRC, which covers the active words before an EAV, the EAV and the line number
/// (BT.1120 Part 2 §4.1.4).
class LineCrc {
 public:
  void cover(ConstWords active) { after_active_ = kernels<CrcKernels>().line_crc(active); }
  void cover(const ConstLine& line, int link) {
    if (line.woven == nullptr) return cover(line.active(link));
    after_active_ = line.woven->crcs[link];
  }

  /// The CRC that belongs in `next_line`, of which only the EAV and line number are read.
  CrcWords words_for(ConstWords next_line) const {
    const auto [chroma, luma] = continue_crc(after_active_, next_line.first(LineLayout::kCrc));
    return {with_inverse_bit9(chroma), with_inverse_bit9(luma), with_inverse_bit9(chroma >> 9),
            with_inverse_bit9(luma >> 9)};
  }

  void renew(Words next_line) const { std::ranges::copy(words_for(next_line), &next_line[LineLayout::kCrc]); }

 private:
  CrcPair after_active_{};
};

}  // namespace sdi
