#pragma once

#include <gst/base/gstaggregator.h>

#include <deque>

#include "gst/glue/handles.h"
#include "sdi/links/link_frame.h"

namespace sdi::gst {

/// A frame from one cable, or a gap in it.
struct Arrival {
  Buffer buffer;
  std::optional<LinkClaim> claim;        ///< Nothing for a gap.
  std::optional<GstClockTimeDiff> time;  ///< Running time.
  GstClockTimeDiff duration = 0;
};

/// An Arrival's frame, for as long as this lives.
class MappedLink {
 public:
  MappedLink(const Arrival& arrival, const LinkClaim& claim);

  const LinkFrame& frame() const { return frame_; }

 private:
  MappedBuffer mapped_;
  LinkFrame frame_;
};

/// A sink pad of sdilinkjoin, and the frames taken from it to look ahead. It belongs to the aggregator's
/// thread.
class LinkInput {
 public:
  explicit LinkInput(GstAggregatorPad* pad) : pad_(pad) {}

  GstPad* pad() const { return GST_PAD(pad_); }
  void set_format(const Format& format) { format_ = format; }

  /// The oldest arrival that has not been dropped, if there is one.
  std::optional<Arrival> head() const;
  void drop_head();
  /// That arrival's time, without a look at its words.
  std::optional<GstClockTimeDiff> next_time() const;
  bool has_ended() const { return held_.empty() && gst_aggregator_pad_is_eos(pad_); }

  /// Holds up to `count` frames of one format. False if it must wait for more.
  bool look_ahead(std::size_t count);
  const std::deque<Arrival>& held() const { return held_; }
  /// Whether the frames that are held are the last.
  bool holds_all() const { return gst_aggregator_pad_is_eos(pad_); }

  void flush() { held_.clear(); }

 private:
  std::optional<Arrival> peek_pad() const;
  std::optional<GstClockTimeDiff> running_time_of(GstBuffer* buffer) const;

  GstAggregatorPad* pad_;
  std::optional<Format> format_;
  std::deque<Arrival> held_;
};

}  // namespace sdi::gst
