#pragma once

#include "sdi/words/frame_lines.h"

namespace sdi {

/// One cable of `pair`. `link` is 0 for link A.
Format format_of_link(Format pair, int link);

/// A frame of two links to a frame of each. No word changes but those of the payload ID.
class LinkSplitter {
 public:
  LinkSplitter(const Format& pair, std::array<Packing, kPairLinks> packings);

  const Format& format(int link) const { return formats_[link]; }

  /// Leaves out a link whose memory is empty. Throws Error if a frame has the wrong size.
  void split(ConstBytes frame, std::array<Bytes, kPairLinks> links);

 private:
  std::array<Format, kPairLinks> formats_;
  FrameLines lines_;
  std::array<FrameLines, kPairLinks> writers_;
};

}  // namespace sdi
