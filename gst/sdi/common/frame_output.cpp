#include "gst/sdi/common/frame_output.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "gst/sdi/common/repairs_meta.h"
#include "gst/sdi/common/word_caps.h"

namespace sdi::gst {
namespace {

std::string decoding_advice(const Format& format) {
  const Multiplex& multiplex = multiplex_of(format);
  if (multiplex.sharing == Sharing::signals)
    return "It is a dual stream: sdilinksplit gives its two signals.";
  if (multiplex.cables > 1) return "It is one link of several: join them with sdilinkjoin.";
  if (is_uhd(format.mode)) return "bt2077dec decodes it.";
  if (format.mode.family == Family::bt1120) return "bt1120dec decodes it.";
  return format.links == 2 ? "bt799demux decodes it." : "bt656dec decodes it.";
}

/// The same words as a custom raster, for a 2048-sample signal: pipelines have long asked for it so.
Format as_custom(Format format) {
  if (format.mode.raster.active_samples == 2048 && format.links == 1)
    format.mode = custom_mode(format.mode.family, format.raster(), format.frame_rate());
  return format;
}

/// The frame in which a signal is lost comes out only after the loss is known.
bool lacks_its_end(const ReceivedFrame& frame) {
  return std::ranges::any_of(frame.faults, [&](const Fault& fault) {
    return fault.kind == FaultKind::missing_lines &&
           fault.line - fault.amount > frame.signal.format.raster().total_lines;
  });
}

}  // namespace

void FrameOutput::restart(Timeline timeline) {
  timeline_ = std::move(timeline);
  is_signal_lost_ = false;
}

void FrameOutput::negotiate(const Signal& signal) {
  const bool is_asked = gst_pad_check_reconfigure(pad_);
  if (!is_asked && signal_ && signal_->format == signal.format) return;
  Caps downstream(gst_pad_peer_query_caps(pad_, nullptr));
  // playbin answers with its sinks' caps until it has plugged a decoder.
  if (!gst_caps_can_intersect(downstream.get(), parse_caps("video/x-sdi").get()))
    downstream.reset(gst_caps_new_any());
  std::optional<Format> fitted = fit_to(signal.format, downstream.get());
  if (!fitted) fitted = fit_to(as_custom(signal.format), downstream.get());
  if (!fitted) {
    const Format& format = signal.format;
    throw NegotiationError(
        fmt::format("The signal is mode={}, links={}, interface={}, mapping={}, which downstream does not "
                    "take. {}{}",
                    format.mode.name, format.links, name_of(format.interface), name_of(format.mapping),
                    decoding_advice(format), signal.assumptions.empty() ? "" : " " + signal.assumptions));
  }
  format_ = *fitted;
  signal_ = signal;
}

FrameMemory FrameOutput::open_frame(const Signal& signal) {
  if (!signal_ || signal_->format.frame_words() != signal.format.frame_words() ||
      gst_pad_needs_reconfigure(pad_))
    negotiate(signal);
  mapping_.reset();
  buffer_.reset();
  buffer_ = output_->acquire(packed_size(format_.packing, signal.format.frame_words()));
  return {mapping_.emplace(buffer_.get(), GST_MAP_READWRITE).bytes(), format_.packing};
}

void FrameOutput::push_caps(const Format& format) {
  if (sent_format_ == format && gst_pad_has_current_caps(pad_)) return;
  sent_format_ = format;
  const Caps caps = caps_for_peer(format, pad_);
  mark_undemuxed(caps.get());
  output_->set_caps(caps.get());
}

void FrameOutput::deliver(const ReceivedFrame& frame) {
  mapping_.reset();
  Buffer buffer = std::move(buffer_);
  const Timeline::Slot slot = timeline_.place(frame);
  last_number_ = slot.number;
  if (!lacks_its_end(frame) && std::exchange(is_signal_lost_, false))
    element_->inform(fmt::format("The signal is back, as {}.", frame.signal.format.mode.name));
  if (on_frame) on_frame(frame, slot);
  if (!output_->is_flowing()) return;

  negotiate(frame.signal);
  push_caps(packed_as(format_, frame.memory.packing));
  if (slot.end <= output_->segment().start) return;
  if (slot.start >= output_->segment().stop) return output_->stop_flow(GST_FLOW_EOS);

  if (std::exchange(told_assumptions_, frame.signal.assumptions) != frame.signal.assumptions &&
      !told_assumptions_.empty()) {
    element_->inform(told_assumptions_);
  }
  fault_log_->record_frame(slot.number, frame.faults);
  push_gap_until(slot.start);

  GST_BUFFER_PTS(buffer.get()) = GST_BUFFER_DTS(buffer.get()) = slot.start;
  GST_BUFFER_DURATION(buffer.get()) = slot.end - slot.start;
  GST_BUFFER_OFFSET(buffer.get()) = slot.number;
  GST_BUFFER_OFFSET_END(buffer.get()) = slot.number + 1;
  if (has_damage(frame.faults)) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_CORRUPTED);
  attach_repairs(buffer.get(), frame.faults);
  output_->push(std::move(buffer));
}

void FrameOutput::report(const Fault& fault) {
  if (fault.kind == FaultKind::signal_lost &&
      (!output_->sent_until() || std::exchange(is_signal_lost_, true)))
    return;
  fault_log_->record(last_number_ + (buffer_ && output_->sent_until() ? 1 : 0), fault);
}

void FrameOutput::pass_time(std::int64_t bit) {
  const std::optional<GstClockTime> time = timeline_.settled_time(bit);
  if (is_signal_lost_ && time) push_gap_until(*time);
}

void FrameOutput::push_gap_until(GstClockTime time) {
  if (output_->push_gap(time)) timeline_.skip_to(time);
}

}  // namespace sdi::gst
