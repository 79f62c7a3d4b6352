#pragma once

#include "sdi/links/link_frame.h"
#include "sdi/raster/blanking.h"
#include "sdi/words/frame_lines.h"
#include "sdi/words/line_crc.h"

namespace sdi {

/// A frame of each link to a frame of both. No word that came changes but those of the payload ID.
class LinkJoiner {
 public:
  explicit LinkJoiner(const Format& pair) : pair_(pair), blanking_(pair), writer_(pair) {}

  const Format& format() const { return pair_; }

  /// Where `b` is null or lacks lines, link B is made up from link A: colour from the samples on either side,
  /// an opaque key, and at 1080p50 and 60 the neighbouring row. Throws Error if a frame has the wrong size.
  void join(const LinkFrame& a, const LinkFrame* b, Bytes frame);

 private:
  void make_up_picture(const Line& line, const LinkFrame& a, FrameLines& lines_of_a) const;

  Format pair_;
  Blanking blanking_;
  FrameLines writer_;
};

}  // namespace sdi
