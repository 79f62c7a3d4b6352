#pragma once

#include "gst/glue/stream_element.h"

namespace sdi::gst {

/// The base of elements that turn one signal into another, in buffers cut anywhere. Timestamps count from the
/// start of each stretch: a run of input with no gap, discontinuity or change of caps.
///
/// This is no GstBaseTransform because one frame of bits becomes a gigabyte of volts, which must leave in
/// pieces.
class SignalElement : public StreamElement {
 public:
  explicit SignalElement(GstElement* element);

 protected:
  /// A stretch of signal begins. Returns the output's caps.
  virtual Caps start(const GstCaps* input) = 0;
  /// Takes at most piece_bytes().
  virtual void process(ConstBytes input) = 0;
  /// The stretch has ended, other than by a flush.
  virtual void finish_stretch() {}
  /// After the last stretch. It may throw an Error on the stream as a whole.
  virtual void finish_stream() {}
  /// What was sent before has been thrown away.
  virtual void flush() {}
  /// Forgets the last stream.
  virtual void reset() = 0;

  virtual std::size_t piece_bytes() const { return std::size_t{1} << 18; }
  GstClockTime latency() const override { return GST_MSECOND; }
  /// For input with no caps, as from filesrc. Throws a NegotiationError that says what to add, if none will
  /// do.
  virtual Caps assumed_caps() const = 0;

  /// `start` and `end` are in seconds from the start of the stretch.
  void push(ConstBytes bytes, double start, double end);
  Buffer acquire(std::size_t size) { return output().acquire(size); }
  void push(Buffer buffer, double start, double end);

 private:
  void begin() override;
  void restart(std::int64_t /*first_byte*/) override { end_ = output().segment().start; }
  void take_buffer(Buffer buffer) override;
  void take_gap(GstClockTime start, GstClockTime end) override;
  void drain() override;
  void discard() override;
  void end_stream() override;

  void begin_stretch(GstClockTime time);
  /// Gives caps to an output that has had no stretch.
  void announce();

  bool is_running_ = false;
  GstClockTime origin_ = 0;
  GstClockTime end_ = 0;
};

}  // namespace sdi::gst
