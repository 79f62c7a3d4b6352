#pragma once

#include "sdi/kernels/weaving.h"
#include "sdi/picture/picture.h"
#include "sdi/words/frame_lines.h"

namespace sdi {

/// The usual UHD picture, 3840 samples of v210, straight to and from four links in two-sample interleave.
class WovenRows {
 public:
  static bool suits(const Format& format, const PictureFormat& picture);

  WovenRows() = default;
  WovenRows(const WovenRows&) = delete;
  WovenRows& operator=(const WovenRows&) = delete;
  ~WovenRows();

  /// Each codes `row` and the next, and sets the line's CRCs.
  void send(const ConstPicture& picture, int row, WovenWords& line);
  void take(WovenWords& line, const Picture& picture, int row);

 private:
  std::array<CrcPair, kSubImages> crcs_of_remainder();

  alignas(kCacheLine) std::array<Word, kWovenPiece> remainder_{};
};

}  // namespace sdi
