#pragma once

#include <gst/base/gstaggregator.h>

#include <deque>
#include <optional>

#include "gst/glue/handles.h"
#include "gst/sdi/common/running_time.h"

namespace sdi::gst {

/// Removes the maximum from upstream's answer to a latency query. A live appsrc gives a maximum of 0.
/// GstAggregator would then take the stream for one that is not live, and wait for ever on an idle pad.
void ignore_latency_limit(GstPad* sink);

/// A gap that stands for the end of the segment on `pad`. GstAggregator moves on only while each pad has
/// data.
Event segment_end_marker(GstAggregatorPad* pad);

/// The buffers of an aggregator's pad, with their running times.
///
/// A time far ahead would stop the pad until then, so it is believed only when the buffers after it agree.
/// Otherwise the buffer is given no time, and follows the one before it.
class MuxPad {
 public:
  struct Item {
    Buffer buffer;
    std::optional<Nanoseconds> time;  ///< Negative before the segment.

    bool is_gap() const;
    Nanoseconds duration() const;
  };

  /// `pad` may be null. `most_doubted` is the longest run of buffers, or of frames in slices, whose times may
  /// all be wrong.
  MuxPad(Object<GstAggregatorPad> pad, std::size_t most_doubted)
      : pad_(std::move(pad)), most_doubted_(most_doubted) {}

  GstAggregatorPad* get() const { return pad_.get(); }

  /// The next buffer, if there is one and it is clear where it belongs. The stream has got as far as `now`.
  std::optional<Item> peek(Nanoseconds now);
  void drop();
  /// Leaves a buffer that has been used in the pad until drop_spent(). Without it GstAggregator would wait
  /// for the next before it lets the rest of a frame's slices through.
  void mark_spent() { is_spent_ = true; }
  void drop_spent();
  /// The time of the next buffer, right or wrong.
  std::optional<Nanoseconds> next_time() const;
  /// Whether no more will come in this segment.
  bool has_ended() const { return held_.empty() && is_at_end(); }
  /// Buffers with a wrong time, since the last call.
  int take_strays();

  /// Ends the doubt about any buffers that are held. False if there are none.
  bool believe();
  /// Takes each GAP event, to see whether it is a segment_end_marker().
  void follow(GstEvent* event);
  bool is_at_segment_end() const { return is_at_segment_end_; }
  bool will_end_segment() const;
  /// Goes on to the next segment.
  void pass_segment_end();
  void flush();

 private:
  bool is_at_end() const { return is_at_segment_end_ || gst_aggregator_pad_is_eos(get()); }
  std::optional<Item> head() const;

  Object<GstAggregatorPad> pad_;
  std::size_t most_doubted_;
  std::deque<Item> held_;  ///< Taken from the pad to see what follows.
  bool is_in_doubt_ = false;
  bool is_spent_ = false;
  bool is_at_segment_end_ = false;
  int strays_ = 0;
};

}  // namespace sdi::gst
