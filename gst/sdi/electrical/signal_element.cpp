#include "gst/sdi/electrical/signal_element.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace sdi::gst {

SignalElement::SignalElement(GstElement* element) : StreamElement(element) {
  GST_PAD_SET_ACCEPT_TEMPLATE(sink_pad());
}

void SignalElement::begin() {
  is_running_ = false;
  reset();
}

void SignalElement::take_buffer(Buffer buffer) {
  const GstClockTime time = is_input_timed() ? GST_BUFFER_PTS(buffer.get()) : GST_CLOCK_TIME_NONE;
  if (GST_BUFFER_IS_DISCONT(buffer.get()) && GST_CLOCK_TIME_IS_VALID(time)) drain();
  if (!is_running_) begin_stretch(time);
  const MappedBuffer input(buffer.get(), GST_MAP_READ);
  for (ConstBytes rest = input.bytes(); !rest.empty() && output().is_flowing();) {
    const ConstBytes piece = rest.first(std::min(rest.size(), piece_bytes()));
    rest = rest.subspan(piece.size());
    process(piece);
  }
}

void SignalElement::begin_stretch(GstClockTime time) {
  const Caps caps = start(input_caps() != nullptr ? input_caps() : assumed_caps().get());
  if (!output().set_caps(caps.get())) {
    if (GST_PAD_IS_FLUSHING(source_pad())) return output().stop_flow(GST_FLOW_FLUSHING);
    if (gst_pad_is_linked(source_pad()) && !gst_pad_peer_query_accept_caps(source_pad(), caps.get()))
      throw NegotiationError(fmt::format("The next element does not take {}.", text_of(caps.get())));
  }
  origin_ = GST_CLOCK_TIME_IS_VALID(time) ? time : end_;
  is_running_ = true;
  output().mark_discontinuity();
}

void SignalElement::announce() {
  if (input_caps() != nullptr && has_segment() && !gst_pad_has_current_caps(source_pad()))
    begin_stretch(GST_CLOCK_TIME_NONE);
  drain();
}

void SignalElement::take_gap(GstClockTime start, GstClockTime end) {
  announce();
  StreamElement::take_gap(start, end);
}

void SignalElement::drain() {
  if (std::exchange(is_running_, false)) finish_stretch();
}

void SignalElement::discard() {
  is_running_ = false;
  flush();
}

void SignalElement::end_stream() {
  announce();
  finish_stream();
}

void SignalElement::push(ConstBytes bytes, double start, double end) {
  if (bytes.empty()) return;
  Buffer buffer = acquire(bytes.size());
  gst_buffer_fill(buffer.get(), 0, bytes.data(), bytes.size());
  push(std::move(buffer), start, end);
}

void SignalElement::push(Buffer buffer, double start, double end) {
  const auto time_at = [this](double seconds) {
    return origin_ + static_cast<GstClockTime>(std::llround(std::max(seconds, 0.0) * GST_SECOND));
  };
  end_ = time_at(std::max(start, end));
  GST_BUFFER_PTS(buffer.get()) = time_at(start);
  GST_BUFFER_DURATION(buffer.get()) = end_ - time_at(start);
  output().push(std::move(buffer));
}

}  // namespace sdi::gst
