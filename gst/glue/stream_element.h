#pragma once

#include <atomic>

#include "gst/glue/element.h"
#include "gst/glue/stream_output.h"

namespace sdi::gst {

/// The base of elements with one input and one output whose buffers are not cut alike, so that no base class
/// of GStreamer's fits. It owns the segments, gaps, latency and flow. The output's segments are in time,
/// whatever the input's are, and one file after another is one stream.
class StreamElement : public PlainElement {
 public:
  explicit StreamElement(GstElement* element);

 protected:
  static void class_init(Class* klass, const Caps& input_caps, const Caps& output_caps);

  // The streaming thread makes these calls.
  virtual void take_caps(const GstCaps* /*caps*/) {}
  /// `first_byte` is the place in the input, if that is a file.
  virtual void restart(std::int64_t /*first_byte*/) {}
  virtual void take_buffer(Buffer buffer) = 0;
  virtual void take_gap(GstClockTime start, GstClockTime end);
  /// The input breaks off here, before new caps, a segment, a gap or its end: what is held goes out.
  virtual void drain() {}
  /// After a flush: what is held is thrown away.
  virtual void discard() {}
  /// At EOS after the last drain(), unless there has been an error. It may throw an Error about the stream as
  /// a whole.
  virtual void end_stream() {}

  /// Before the first call of a stream, and after the last.
  virtual void begin() {}
  virtual void end() {}
  /// How long the element may keep its input back. Any thread may call this.
  virtual GstClockTime latency() const { return 0; }

  virtual GstStateChangeReturn change_state(GstStateChange transition);
  virtual bool sink_event(GstPad* pad, GstEvent* event);
  virtual bool sink_query(GstPad* pad, GstQuery* query);
  virtual bool source_event(GstPad* pad, GstEvent* event);
  virtual bool source_query(GstPad* pad, GstQuery* query);

  /// For an element that only looks at its input: its caps and events go on as they came.
  void make_transparent();
  void start_segment(const GstSegment& segment, guint32 seqnum, std::int64_t first_byte);
  /// Starts a segment for output that cannot wait for upstream's first events. If upstream's segment turns
  /// out to be equal, it is not sent again.
  void assume_segment();

  GstPad* sink_pad() const { return sink_; }
  GstPad* source_pad() const { return source_; }
  StreamOutput& output() { return stream_.output; }
  /// Null if none have come, as from filesrc.
  const GstCaps* input_caps() const { return stream_.caps.get(); }
  bool has_segment() const { return stream_.has_segment; }
  /// Whether the input's segment is in time. Any thread may ask.
  bool is_input_timed() const { return is_input_timed_; }

 private:
  struct Stream {
    StreamOutput output;
    Caps caps{};
    bool has_segment = false;
    bool has_assumed_segment = false;
    bool has_failed = false;
  };

  GstFlowReturn chain(GstPad* pad, GstBuffer* buffer);
  /// False for an event that the output replaces.
  bool follow(GstEvent* event);
  void take_segment(GstEvent* event);
  void finish();

  GstPad* sink_;
  GstPad* source_;
  Stream stream_;
  bool is_transparent_ = false;
  std::atomic<bool> is_input_timed_ = false;
};

}  // namespace sdi::gst
