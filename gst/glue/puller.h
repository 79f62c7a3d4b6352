#pragma once

#include "gst/glue/element.h"

namespace sdi::gst {

/// Pulls a file through a sink pad in large blocks, and hands them to the pad's chain and event functions
/// with the events that a pushing source would send. So the element needs no code of its own for pull mode.
class Puller {
 public:
  Puller(const Element& element, GstPad* sink) : element_(&element), sink_(sink) {}

  bool can_pull() const;
  /// For the pad's activatemode function.
  bool set_active(bool is_active);
  /// Does what a source does with a seek in bytes. Takes the event.
  bool seek(GstEvent* event);

 private:
  bool start_task();
  void pull_block();
  void send(GstEvent* event) const;

  const Element* element_;
  GstPad* sink_;
  // Under the pad's stream lock.
  bool owes_stream_start_ = true;
  bool owes_segment_ = true;
  bool is_segment_seek_ = false;
  gint64 next_byte_ = 0;
  guint32 seqnum_ = GST_SEQNUM_INVALID;
};

}  // namespace sdi::gst
