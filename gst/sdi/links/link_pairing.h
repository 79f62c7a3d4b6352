#pragma once

#include "gst/sdi/links/link_input.h"

namespace sdi::gst {

/// How the frames of two links line up.
struct Alignment {
  /// Link B's time less link A's, for frames that belong together. Nothing if they must be paired in order.
  std::optional<GstClockTimeDiff> offset;
  /// Frames to drop first: of link A, or if negative of link B.
  int lead = 0;
  /// Both links were timed by one clock, so their timestamps give the skew.
  bool has_common_clock = false;
  /// The match lay at the edge of the frames seen, so a better one may lie beyond.
  bool must_look_again = false;
};

/// Lines up two inputs that each have a frame, by their timestamps and, unless those are live, by their
/// pictures. Nothing until it has seen enough frames.
std::optional<Alignment> align_links(LinkInput& a, LinkInput& b, const Format& pair, bool is_live);

}  // namespace sdi::gst
