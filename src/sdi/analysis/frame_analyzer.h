#pragma once

#include "sdi/analysis/level_checker.h"
#include "sdi/codec/checks.h"
#include "sdi/words/frame_lines.h"

namespace sdi {

/// Runs every check on consecutive whole frames.
class FrameAnalyzer {
 public:
  /// `packing` is that of the frames. `origin.packing` is the one that the words first came in.
  FrameAnalyzer(const Format& origin, Packing packing);

  const Format& origin() const { return origin_; }

  /// `repairs` are the faults that a receiver found, and are part of the result. `are_lines_checked` spares
  /// the timing references, line numbers, CRCs and EDH a second check. Throws Error for a frame of the wrong
  /// size.
  FrameAnalysis analyse(ConstBytes frame, const Faults& repairs, bool are_lines_checked);

 private:
  void check_content(const ConstLine& line, bool has_slipped, FrameAnalysis& analysis);
  void find_packets(const ConstLine& line, FrameAnalysis& analysis);
  bool is_misplaced(const PacketView& packet, const PacketPlace& place, std::size_t end_of_previous) const;
  void check_packet(const ConstLine& line, const PacketView& packet, const PacketPlace& place,
                    FrameAnalysis& analysis) const;
  void check_payload_id(const PacketView& packet, const PacketPlace& place, FrameAnalysis& analysis) const;

  Format origin_;
  Format format_;
  FrameLines lines_;
  LineChecks checks_;
  LevelChecker levels_;
  Spaces spaces_;
  PacketReader packets_;
  Faults damaged_packets_;  ///< Those of the line in hand.
};

}  // namespace sdi
