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

bool is_cut(const ReceivedFrame& frame) {
  return std::ranges::count(frame.faults, FaultKind::missing_lines, &Fault::kind) > 0;
}

/// The frame in which a signal is lost comes out only after the loss is known.
bool lacks_its_end(const ReceivedFrame& frame) {
  return std::ranges::any_of(frame.faults, [&](const Fault& fault) {
    return fault.kind == FaultKind::missing_lines &&
           fault.line - fault.amount > frame.signal.format.raster().total_lines;
  });
}

}  // namespace

void FrameOutput::restart(const TimelineOptions& options) {
  timeline_ = Timeline(options);
  waiting_.reset();
  expected_.reset();
  is_signal_lost_ &= options.is_live;
  is_covering_ &= output_->sent_until().has_value();
}

void FrameOutput::mark(std::int64_t bit, GstClockTime time) {
  timeline_.mark(bit, time);
  if (waiting_ && !timeline_.is_in_doubt(FrameGrid::from(waiting_->received))) drain();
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
  drain();
  waiting_ = Frame{frame, std::move(buffer_)};
  if (is_covering_ || !timeline_.is_in_doubt(FrameGrid::from(frame))) drain();
}

void FrameOutput::drain() {
  if (std::optional<Frame> frame = std::exchange(waiting_, std::nullopt))
    send(frame->received, std::move(frame->buffer));
}

std::optional<Timeline::Slot> FrameOutput::place(const ReceivedFrame& frame) {
  const Timeline::Slot slot = timeline_.place(FrameGrid::from(frame));
  last_number_ = slot.number;
  const GstClockTime half_frame = (slot.end - slot.start) / 2;
  // The input's own timestamps leave holes wherever they jitter.
  const bool is_as_marked = timeline_.options().mode == TimestampMode::input;
  if (!is_as_marked || slot.start > output_->sent_until().value_or(0) + half_frame) cover_until(slot.start);

  const GstClockTime covered = output_->sent_until().value_or(slot.start);
  if (!is_covering_ || (is_as_marked && covered < slot.start)) return slot;
  if (timeline_.options().is_live && is_cut(frame) && slot.start + half_frame < covered) return std::nullopt;
  return std::abs(GST_CLOCK_DIFF(covered, slot.start)) > 1 ? timeline_.move_to(covered) : slot;
}

void FrameOutput::send(const ReceivedFrame& frame, Buffer buffer) {
  const std::optional<Timeline::Slot> placed = place(frame);
  if (!placed) {
    for (const Fault& fault : frame.faults) fault_log_->record(last_number_, fault);
    return;
  }
  const Timeline::Slot slot = *placed;
  is_covering_ = false;
  if (!lacks_its_end(frame)) {
    const std::string_view mode = frame.signal.format.mode.name;
    if (std::exchange(is_signal_lost_, false))
      element_->inform(fmt::format("The signal {}, as {}.", has_had_signal_ ? "is back" : "has come", mode));
    status_->set_locked(mode);
  }
  has_had_signal_ = true;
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

  GST_BUFFER_PTS(buffer.get()) = GST_BUFFER_DTS(buffer.get()) = slot.start;
  GST_BUFFER_DURATION(buffer.get()) = slot.end - slot.start;
  GST_BUFFER_OFFSET(buffer.get()) = slot.number;
  GST_BUFFER_OFFSET_END(buffer.get()) = slot.number + 1;
  if (has_damage(frame.faults)) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_CORRUPTED);
  attach_repairs(buffer.get(), frame.faults);
  filler_.note_frame(buffer.get(), packed_as(format_, frame.memory.packing), !is_cut(frame));
  output_->push(std::move(buffer));
}

void FrameOutput::report(const Fault& fault) {
  drain();
  if (fault.kind == FaultKind::signal_lost) {
    if (is_signal_lost_ || !output_->sent_until()) return;
    lose_signal();
  }
  fault_log_->record(last_number_ + (buffer_ && output_->sent_until() ? 1 : 0), fault);
}

void FrameOutput::miss_signal(const std::string& text) {
  if (has_had_signal_) report({FaultKind::signal_lost});
  if (is_signal_lost_) return;
  lose_signal();
  element_->warn(text);
}

void FrameOutput::lose_signal() {
  is_signal_lost_ = true;
  status_->set_lost();
}

void FrameOutput::expect(const std::vector<Format>& formats, GstClockTime start) {
  if (formats.empty()) return;
  const Caps downstream(gst_pad_peer_query_caps(pad_, nullptr));
  const auto taken = std::ranges::find_if(
      formats, [&](const Format& format) { return fit_to(format, downstream.get()).has_value(); });
  expected_ = {taken != formats.end() ? *taken : formats.front(), start};
}

void FrameOutput::cover_until(GstClockTime time) {
  drain();
  time = std::min(time, output_->segment().stop);
  const GstClockTime start = output_->sent_until().value_or(expected_ ? expected_->start : time);
  if (time <= start || !output_->is_flowing()) return;
  if (!sent_format_ && expected_) {
    // Caps on a guess go only with a frame.
    if (FrameGrid{.rate = expected_->format.frame_rate()}.frames_in(time - start) < 1) return;
    if (!signal_) negotiate({.format = expected_->format});
    push_caps(format_);
  }
  filler_.fill(sent_format_.value(), start, time);
  is_covering_ = true;
}

}  // namespace sdi::gst
