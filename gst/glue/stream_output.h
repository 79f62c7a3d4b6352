#pragma once

#include <optional>
#include <vector>

#include "gst/glue/frame_pool.h"

namespace sdi::gst {

/// What a source pad owes downstream: caps before the segment and the other sticky events, gaps, the DISCONT
/// flag, and the flow. It belongs to the streaming thread.
class StreamOutput {
 public:
  explicit StreamOutput(GstPad* pad) : pad_(pad) { gst_segment_init(&segment_, GST_FORMAT_TIME); }

  /// Does nothing if they are the pad's already. False if downstream refuses them or is flushing.
  bool set_caps(const GstCaps* caps);
  /// The same, and acquire() then uses downstream's pool if it offers one.
  bool set_caps_and_find_pool(const GstCaps* caps);
  Buffer acquire(std::size_t size) { return pool_.acquire(size); }

  /// The segment event is held until the pad has caps.
  void start_segment(const GstSegment& segment, guint32 seqnum);
  const GstSegment& segment() const { return segment_; }

  /// Drops the buffer if an earlier one failed.
  void push(Buffer buffer);
  /// Tells downstream that no buffer will come before `end`. The gap begins where the last buffer ended, or
  /// else at `start`. False if there is none to tell of.
  bool push_gap(GstClockTime end, GstClockTime start = GST_CLOCK_TIME_NONE);
  /// Any other event from upstream.
  bool forward(Event event);
  /// Pushes an event unchanged, for an element that passes its input through. A serialized one discards the
  /// held events.
  bool pass(Event event);

  /// The next buffer does not follow the last.
  void mark_discontinuity() { is_discont_ = true; }
  /// The end of the segment's last buffer or gap, if there has been one.
  std::optional<GstClockTime> sent_until() const { return sent_until_; }

  /// Whether buffers are still wanted.
  bool is_flowing() const { return flow_ == GST_FLOW_OK; }
  void stop_flow(GstFlowReturn flow) { flow_ = flow; }
  /// The first flow other than OK since the last call.
  GstFlowReturn take_flow();

 private:
  void hold(Event event);
  void push_held_events();

  GstPad* pad_;
  FramePool pool_;
  GstSegment segment_{};
  std::vector<Event> held_;
  std::optional<GstClockTime> sent_until_;
  bool is_discont_ = true;
  GstFlowReturn flow_ = GST_FLOW_OK;
};

}  // namespace sdi::gst
