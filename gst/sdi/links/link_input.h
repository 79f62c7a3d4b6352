#pragma once

#include <gst/base/gstaggregator.h>

#include "gst/glue/handles.h"
#include "sdi/links/link_pairing.h"

namespace sdi::gst {

inline GstBuffer* buffer_of(const LinkArrival& arrival) {
  return static_cast<GstBuffer*>(arrival.memory.get());
}

/// A sink pad of sdilinkjoin, and the frames taken from it to look ahead. It belongs to the aggregator's
/// thread.
class LinkInput : public LinkQueue {
 public:
  explicit LinkInput(GstAggregatorPad* pad) : pad_(pad) {}

  GstPad* pad() const { return GST_PAD(pad_); }
  void set_format(const Format& format) { format_ = format; }

  /// The oldest arrival that has not been dropped, if there is one.
  std::optional<LinkArrival> head() const { return held_.empty() ? peek_pad() : held_.front(); }
  void drop_head();
  std::optional<GstClockTimeDiff> next_time() const override;
  bool has_ended() const { return held_.empty() && gst_aggregator_pad_is_eos(pad_); }

  bool look_ahead(std::size_t count) override;
  const std::deque<LinkArrival>& held() const override { return held_; }
  bool holds_all() const override { return gst_aggregator_pad_is_eos(pad_); }

  void flush() { held_.clear(); }

 private:
  std::optional<LinkArrival> peek_pad() const;
  std::optional<GstClockTimeDiff> running_time_of(GstBuffer* buffer) const;

  GstAggregatorPad* pad_;
  std::optional<Format> format_;
  std::deque<LinkArrival> held_;
};

}  // namespace sdi::gst
