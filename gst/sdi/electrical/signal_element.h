#pragma once

#include <optional>

#include "gst/glue/element.h"
#include "gst/glue/frame_pool.h"

namespace sdi::gst {

/// A signal cut anywhere to another, with timestamps that count from the start of each unbroken stretch.
///
/// This is no GstBaseTransform because one frame of bits becomes a gigabyte of volts, which must leave in
/// pieces.
class SignalElement : public PlainElement {
 public:
  explicit SignalElement(GstElement* element);

 protected:
  static void class_init(Class* klass, const Caps& input_caps, const Caps& output_caps);

  /// A stretch of signal begins. Returns the output's caps.
  virtual Caps start(const GstCaps* input) = 0;
  /// Takes at most piece_bytes().
  virtual void process(ConstBytes input) = 0;
  /// The stretch has ended, other than by a flush.
  virtual void drain() {}
  /// After the last stretch. It may throw an Error on the stream as a whole.
  virtual void end_stream() {}
  /// What was sent before has been thrown away.
  virtual void flush() {}
  /// Forgets the last stream.
  virtual void reset() = 0;

  virtual std::size_t piece_bytes() const { return std::size_t{1} << 18; }
  /// How long the element may keep signal back. Any thread may call this.
  virtual GstClockTime latency() const { return GST_MSECOND; }
  /// For input with no caps, as from filesrc. Throws a NegotiationError that says what to add, if none will
  /// do.
  virtual Caps assumed_caps() const = 0;

  /// `start` and `end` are in seconds from the start of the stretch.
  void push(ConstBytes bytes, double start, double end);
  Buffer acquire(std::size_t size) { return pool_.acquire(size); }
  void push(Buffer buffer, double start, double end);

  GstPad* sink_pad() const { return sink_; }
  GstPad* source_pad() const { return src_; }
  bool is_upstream_live() const;

 private:
  /// Belongs to the streaming thread.
  struct Stream {
    Caps caps;
    Event segment;  ///< Waits for the output's caps.
    bool is_timed = false;
    bool has_segment = false;
    bool is_running = false;
    bool has_failed = false;
    bool is_discontinuous = true;
    GstClockTime origin = 0;
    GstClockTime end = 0;
    GstFlowReturn flow = GST_FLOW_OK;
  };

  GstStateChangeReturn change_state(GstStateChange transition);
  GstFlowReturn chain(GstPad* pad, GstBuffer* buffer);
  bool sink_event(GstPad* pad, GstEvent* event);
  bool sink_query(GstPad* pad, GstQuery* query);
  bool src_event(GstPad* pad, GstEvent* event);
  bool src_query(GstPad* pad, GstQuery* query);

  void take_segment(GstEvent* event);
  void begin_stretch(GstClockTime time);
  void end_stretch();
  void push_segment();

  GstPad* sink_;
  GstPad* src_;
  FramePool pool_;
  Stream stream_;
};

}  // namespace sdi::gst
