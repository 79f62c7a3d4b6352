#include "gst/sdi/common/frame_output.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "gst/sdi/common/repairs_meta.h"
#include "gst/sdi/common/slices.h"
#include "gst/sdi/common/word_caps.h"
#include "sdi/anc/payload_id.h"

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

/// A 2048-sample signal as a custom raster with the same words, for pipelines that ask for it as mode=custom.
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
  sending_.reset();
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
  Caps downstream = frames_accepted_by_peer(pad_);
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
  slice_lines_ = slice_lines_for_peer(wanted_slice_lines_, format_, pad_);
  signal_ = signal;
}

BufferShape FrameOutput::shape_of(const Format& format, Packing packing) const {
  const Format packed = packed_as(format, packing);
  return {packed, slice_lines_ > 0 ? packed.slice_lines(slice_lines_) : 0};
}

/// The first slices are held until the payload ID, on which the caps depend. Unless the input is live, they
/// also wait for the first active line, which shows that the frame has a picture.
int FrameOutput::lines_held_at_start(const BufferShape& shape) const {
  const Raster raster = shape.format.raster();
  if (shape.slice_lines == 0) return raster.total_lines;
  const int last =
      std::max(first_payload_id_line(raster), timeline_.options().is_live ? 1 : raster.active[0].first);
  return std::min((last + shape.slice_lines - 1) / shape.slice_lines * shape.slice_lines, raster.total_lines);
}

/// A line is known to be whole only when the next has begun, and that is counted as a slice more.
double FrameOutput::held_part(const Format& format) const {
  const BufferShape shape = shape_of(format, format_.packing);
  return std::min(1.0, 1.0 * (lines_held_at_start(shape) + shape.slice_lines) / format.raster().total_lines);
}

Bytes FrameOutput::lend(Buffer buffer) {
  buffer_ = std::move(buffer);
  return mapping_.emplace(buffer_.get(), GST_MAP_READWRITE).bytes();
}

FrameMemory FrameOutput::open_frame(const Signal& signal) {
  if (!signal_ || signal_->format.frame_words() != signal.format.frame_words() ||
      gst_pad_needs_reconfigure(pad_))
    negotiate(signal);
  mapping_.reset();
  buffer_.reset();
  sending_.reset();
  const BufferShape shape = shape_of(signal.format, format_.packing);
  const std::size_t size = shape.format.slice_bytes(lines_held_at_start(shape));
  return {lend(shape.slice_lines > 0 ? cutter_.acquire_slice(size) : output_->acquire(size)),
          format_.packing};
}

bool FrameOutput::can_send_in_slices(const ReceivedFrame& frame) const {
  const bool is_as_before = signal_->format == frame.signal.format && slice_lines_ > 0 &&
                            cutter_.shape() == shape_of(format_, frame.memory.packing);
  const bool may_be_stub = is_cut(frame) || (frame.is_stub && !timeline_.options().is_live);
  return is_as_before && !may_be_stub && output_->sent_until() && !is_covering_ && !is_signal_lost_ &&
         !timeline_.is_in_doubt(FrameGrid::from(frame));
}

Bytes FrameOutput::pass_slice(const ReceivedFrame& frame) {
  const Format format = packed_as(frame.signal.format, frame.memory.packing);
  if (!sending_) {
    drain();
    if (!can_send_in_slices(frame)) {
      Buffer whole = output_->acquire(format.frame_bytes());
      gst_buffer_fill(whole.get(), 0, frame.memory.bytes.data(), frame.memory.bytes.size());
      mapping_.reset();
      return lend(std::move(whole)).subspan(frame.memory.bytes.size());
    }
    sending_ = place(frame).value();
    is_covering_ = false;
  }
  mapping_.reset();
  send_lines(frame, *sending_, std::move(buffer_));
  const int lines_left = format.raster().total_lines - frame.lines.last;
  return lend(cutter_.acquire_slice(format.slice_bytes(std::min(cutter_.shape()->slice_lines, lines_left))));
}

void FrameOutput::deliver(const ReceivedFrame& frame) {
  mapping_.reset();
  if (sending_) return send_last_slice(frame);
  if (frame.is_stub) return;
  drain();
  waiting_ = Frame{frame, std::move(buffer_)};
  waiting_->received.lines.first = 1;
  if (is_covering_ || !timeline_.is_in_doubt(FrameGrid::from(frame))) drain();
}

void FrameOutput::send_last_slice(ReceivedFrame frame) {
  const Timeline::Slot slot = *std::exchange(sending_, std::nullopt);
  // The second field has shown that the caps were wrong for this frame.
  if (frame.signal.format != signal_->format) {
    frame.faults.push_back({FaultKind::payload_id});
    GST_BUFFER_FLAG_SET(buffer_.get(), GST_BUFFER_FLAG_CORRUPTED);
  }
  if (frame.is_stub && frame.faults.empty()) {
    timeline_.take_back();
    GST_BUFFER_FLAG_SET(buffer_.get(), GST_BUFFER_FLAG_CORRUPTED);
  }
  note_signal(frame, slot);
  send_lines(frame, slot, std::move(buffer_));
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
  const std::optional<Timeline::Slot> slot = place(frame);
  if (!slot) {
    for (const Fault& fault : frame.faults) fault_log_->record(last_number_, fault);
    return;
  }
  is_covering_ = false;
  note_signal(frame, *slot);
  if (!output_->is_flowing()) return;
  negotiate(frame.signal);
  cutter_.set_caps(shape_of(format_, frame.memory.packing));
  send_lines(frame, *slot, std::move(buffer));
}

void FrameOutput::note_signal(const ReceivedFrame& frame, const Timeline::Slot& slot) {
  last_was_whole_ = !lacks_its_end(frame);
  if (last_was_whole_) {
    const std::string_view mode = frame.signal.format.mode.name;
    if (std::exchange(is_signal_lost_, false))
      element_->inform(fmt::format("The signal {}, as {}.", has_had_signal_ ? "is back" : "has come", mode));
    status_->set_locked(mode);
  }
  has_had_signal_ = true;
  if (on_frame) on_frame(frame, slot);
}

void FrameOutput::send_lines(const ReceivedFrame& frame, const Timeline::Slot& slot, Buffer buffer) {
  if (!output_->is_flowing() || slot.end <= output_->segment().start) return;
  if (slot.start >= output_->segment().stop) return output_->stop_flow(GST_FLOW_EOS);
  GST_BUFFER_PTS(buffer.get()) = GST_BUFFER_DTS(buffer.get()) = slot.start;
  GST_BUFFER_DURATION(buffer.get()) = slot.end - slot.start;
  GST_BUFFER_OFFSET(buffer.get()) = slot.number;
  GST_BUFFER_OFFSET_END(buffer.get()) = slot.number + 1;
  if (!sending_) attach_verdict(frame, slot.number, buffer.get());
  filler_.note_lines(buffer.get(), frame.lines, sending_ || !is_cut(frame));
  cutter_.push(std::move(buffer), frame.lines);
}

void FrameOutput::attach_verdict(const ReceivedFrame& frame, std::uint64_t number, GstBuffer* buffer) {
  if (std::exchange(told_assumptions_, frame.signal.assumptions) != frame.signal.assumptions &&
      !told_assumptions_.empty()) {
    element_->inform(told_assumptions_);
  }
  fault_log_->record_frame(number, frame.faults);
  if (has_damage(frame.faults)) GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
  if (frame.is_stub) GST_BUFFER_FLAG_SET(buffer, kNoPictureFlag);
  attach_repairs(buffer, frame.faults);
}

void FrameOutput::report(const Fault& fault) {
  drain();
  if (fault.kind == FaultKind::signal_lost) {
    if (is_signal_lost_ || !output_->sent_until()) return;
    lose_signal();
  }
  const bool is_of_next = buffer_ || (fault.kind == FaultKind::signal_lost && last_was_whole_);
  fault_log_->record(last_number_ + (is_of_next && !sending_ && output_->sent_until() ? 1 : 0), fault);
  if (output_->sent_until()) output_->forward(lone_fault_event({fault, buffer_ != nullptr}));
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
  const Caps downstream = frames_accepted_by_peer(pad_);
  const auto taken = std::ranges::find_if(
      formats, [&](const Format& format) { return fit_to(format, downstream.get()).has_value(); });
  expected_ = {taken != formats.end() ? *taken : formats.front(), start};
}

void FrameOutput::cover_until(GstClockTime time) {
  drain();
  time = std::min(time, output_->segment().stop);
  const GstClockTime start = output_->sent_until().value_or(expected_ ? expected_->start : time);
  if (time <= start || sending_ || !output_->is_flowing()) return;
  if (!cutter_.shape() && expected_) {
    // The format is only a guess, so its caps are not sent until there is time for a whole frame.
    if (FrameGrid{.rate = expected_->format.frame_rate()}.frames_in(time - start) < 1) return;
    if (!signal_) negotiate({.format = expected_->format});
    cutter_.set_caps(shape_of(format_, format_.packing));
  }
  filler_.fill(start, time);
  is_covering_ = true;
}

}  // namespace sdi::gst
