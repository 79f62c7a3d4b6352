#pragma once

#include "sdi/analysis/frame_analysis.h"
#include "sdi/anc/placed_packet.h"
#include "sdi/raster/blanking.h"

namespace sdi {

/// Checks that pictures hold no reserved codes, and that blanking is at its level between the packets.
/// It reports the first wrong word of each part of a line.
class LevelChecker {
 public:
  explicit LevelChecker(const Format& format);

  static void check_picture(const ConstLine& line, int link, FrameAnalysis& analysis);
  /// `packets` are those of this line.
  void check_blanking(const ConstLine& line, int link, Region region, std::span<const FoundPacket> packets,
                      FrameAnalysis& analysis);

 private:
  /// Where the standards allow two sets of blanking levels: the one that `found` is nearer to.
  ConstWords nearest_blanking(ConstWords found, int link, std::size_t first, FrameAnalysis& analysis) const;

  Format format_;
  Blanking blanking_;
  std::array<std::vector<Word>, kMaxLinks> other_blanking_;  ///< Empty where there is no choice.
  std::vector<Word> words_;
};

}  // namespace sdi
