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

  static void check_picture(const ConstLine& line, int link, Faults& faults);
  /// `packets` are those of this line.
  void check_blanking(const ConstLine& line, int link, Region region, std::span<const FoundPacket> packets,
                      FrameAnalysis& analysis);

 private:
  bool is_other_key_level(Word word, Word proper) const;

  Format format_;
  Blanking blanking_;
  std::vector<Word> words_;
};

}  // namespace sdi
