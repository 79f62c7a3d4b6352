#include "gst/sdi/links/slice_gatherer.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "gst/sdi/common/word_caps.h"

namespace sdi::gst {
namespace {

Buffer buffer_that_owns(std::shared_ptr<GrowingFrame> frame) {
  using Owner = std::shared_ptr<GrowingFrame>;
  const Bytes bytes = frame->mapped.bytes();
  return Buffer(gst_buffer_new_wrapped_full(GST_MEMORY_FLAG_READONLY, bytes.data(), bytes.size(), 0,
                                            bytes.size(), new Owner(std::move(frame)),
                                            [](gpointer owner) { delete static_cast<Owner*>(owner); }));
}

}  // namespace

void SliceGatherer::watch(GstPad* pad, std::function<void(GstPad*)> on_lines) {
  reset();
  on_lines_ = std::move(on_lines);
  const int kinds =
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH;
  gst_pad_add_probe(pad, static_cast<GstPadProbeType>(kinds), probe, this, nullptr);
}

void SliceGatherer::reset() {
  shown_.set(nullptr);
  state_.reset();
}

GstPadProbeReturn SliceGatherer::probe(GstPad* pad, GstPadProbeInfo* info, gpointer self) noexcept {
  SliceGatherer& gatherer = *static_cast<SliceGatherer*>(self);
  const bool is_buffer = (info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0;
  try {
    if (!is_buffer) gatherer.note_event(GST_PAD_PROBE_INFO_EVENT(info));
    if (!is_buffer || !gatherer.state_) return GST_PAD_PROBE_OK;
    const Buffer slice(GST_PAD_PROBE_INFO_BUFFER(info));
    if (Buffer frame = gatherer.take(*gatherer.state_, slice.get())) {
      GST_PAD_PROBE_INFO_DATA(info) = frame.release();
      return GST_PAD_PROBE_OK;
    }
    gatherer.on_lines_(pad);
  } catch (...) {
    GST_PAD_PROBE_INFO_FLOW_RETURN(info) = gatherer.element_->post_current_exception();
  }
  return is_buffer ? GST_PAD_PROBE_HANDLED : GST_PAD_PROBE_OK;
}

void SliceGatherer::note_event(GstEvent* event) {
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_CAPS) {
    GstCaps* const caps = caps_in(event);
    const std::optional<Format> format = is_sliced(caps) ? declared_format(caps) : std::nullopt;
    if (state_ && state_->format == format) return;
    reset();
    if (format) state_ = std::make_unique<State>(*element_, *format);
  } else if ((type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_SEGMENT || type == GST_EVENT_GAP) && state_) {
    state_->last_start = GST_CLOCK_TIME_NONE;
    if (type != GST_EVENT_FLUSH_STOP) return;
    state_->follower.restart();
    shown_.set(nullptr);
  }
}

void SliceGatherer::begin_frame(State& state) {
  const FrameLabel& label = state.follower.label();
  state.frame =
      std::make_shared<GrowingFrame>(state.format, state.pool.acquire(state.format.frame_bytes()), label);
  const GstClockTime before = std::exchange(state.last_start, GST_CLOCK_TIME_NONE);
  if (GST_CLOCK_TIME_IS_VALID(before) && GST_CLOCK_TIME_IS_VALID(label.start) &&
      (label.flags & GST_BUFFER_FLAG_DISCONT) == 0) {
    const double frames = static_cast<double>(GST_CLOCK_DIFF(before, label.start)) / GST_SECOND *
                          state.format.frame_rate().value();
    constexpr double kJitter = 0.125;
    if (std::abs(frames - 1) < kJitter) state.frame->step = label.start - before;
  }
  shown_.set(state.frame);
}

Buffer SliceGatherer::take(State& state, GstBuffer* buffer) {
  const std::optional<SliceFollower::Slice> slice = state.follower.take(buffer);
  if (!slice) return nullptr;
  if (slice->is_first) {
    slice_lines_ = slice->lines.last;
    begin_frame(state);
  }
  std::ranges::copy(MappedBuffer(buffer, GST_MAP_READ).bytes(),
                    state.frame->mapped.bytes().data() + state.format.slice_bytes(slice->lines.first - 1));
  state.frame->lines = slice->lines.last;
  if (!slice->is_last) return nullptr;

  shown_.set(nullptr);
  Buffer frame = buffer_that_owns(std::move(state.frame));
  const FrameLabel& label = state.follower.label();
  if ((label.flags & kNoPictureFlag) != 0) return nullptr;
  state.last_start = label.start;
  label.apply(frame.get(), {1, slice->lines.last}, slice->lines.last);
  return frame;
}

}  // namespace sdi::gst
