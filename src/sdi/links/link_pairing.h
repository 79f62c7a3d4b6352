#pragma once

#include <deque>
#include <memory>

#include "sdi/links/link_frame.h"

namespace sdi {

/// A frame from one cable, or a gap in it. Times are in nanoseconds.
struct LinkArrival {
  std::shared_ptr<void> memory;
  std::optional<LinkFrame> frame;
  std::optional<std::int64_t> time;
  std::int64_t duration = 0;
};

/// The arrivals on one cable.
class LinkQueue {
 public:
  virtual ~LinkQueue() = default;
  virtual std::optional<std::int64_t> next_time() const = 0;
  /// Holds up to `count` frames of one format. False if it must wait for more.
  virtual bool look_ahead(std::size_t count) = 0;
  virtual const std::deque<LinkArrival>& held() const = 0;
  /// Whether the frames that are held are the last.
  virtual bool holds_all() const = 0;
};

/// How the frames of two links line up.
struct Pairing {
  /// Link B's time less link A's, for frames that belong together. Nothing if they must be paired in order.
  std::optional<std::int64_t> offset;
  /// Frames to drop first: of link A, or if negative of link B.
  int lead = 0;
  /// Both links were timed by one clock, so their timestamps give the skew.
  bool has_common_clock = false;
  /// The match lay at the edge of the frames seen, so a better one may lie beyond.
  bool must_look_again = false;
};

/// Lines up two inputs that each have a frame, by their timestamps and, unless those are live, by their
/// pictures. Nothing until it has seen enough frames.
std::optional<Pairing> align_links(LinkQueue& a, LinkQueue& b, const Format& pair, bool is_live);

/// In nanoseconds (BT.799 Part 2 §2, BT.1120 Part 2 §4.5.4).
constexpr std::int64_t skew_limit(Family family) { return family == Family::bt656 ? 10 : 40; }

}  // namespace sdi
