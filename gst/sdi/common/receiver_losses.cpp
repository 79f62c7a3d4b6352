// How a ReceiverElement learns that time goes on while it has no signal: from gaps, from input that holds no
// frames, and from the clock.

#include <fmt/core.h>

#include <utility>

#include "gst/sdi/common/receiver_element.h"
#include "gst/sdi/common/word_caps.h"

namespace sdi::gst {
namespace {

GstClockTime time_before(GstClockTime time, GstClockTime by) { return time - std::min(time, by); }

}  // namespace

/// The input has paused. Bare words that come later need not continue these, so the receiver is drained. A
/// translation can tell for itself and is kept, but a frame whose slices have begun to go out must end.
void ReceiverElement::break_off() {
  if (keeps_places() && state_->has_found_signal) drain();
  if (state_->receiver && state_->frames.is_in_mid_frame()) state_->receiver->push_break();
  state_->frames.drain();
  mark_break(8 * state_->receiver_byte);
}

void ReceiverElement::expect_signal(GstClockTime start) {
  if (!state_->frames.needs_format()) return;
  const std::optional<Mode> mode = mode_of(settings_.get().mode);
  const std::optional<Format> declared =
      input_caps() != nullptr ? declared_format(input_caps()) : std::nullopt;
  if (declared && declared->mode == mode.value_or(declared->mode))
    return state_->frames.expect({*declared}, start);
  if (!mode) return;
  const std::vector<Format> others =
      formats_where([&](const Format& format) { return format.mode == *mode; });
  state_->frames.expect(on_both_interfaces(all_of({{Format::of(*mode)}, others})), start);
}

void ReceiverElement::take_gap(GstClockTime start, GstClockTime end) {
  if (keeps_places()) drain();
  break_off();
  signal_.set_lost();
  expect_signal(start);
  state_->frames.cover_until(state_->frames.timeline().own_time(end));
}

void ReceiverElement::pass_time(GstBuffer* buffer) {
  FrameOutput& frames = state_->frames;
  const bool is_stamped = is_input_timed() && GST_BUFFER_PTS_IS_VALID(buffer);
  if (!state_->is_live || (!is_stamped && frames.has_had_signal())) {
    const std::optional<GstClockTime> time = frames.timeline().settled_time(8 * state_->receiver_byte);
    if (frames.is_signal_lost() && time) frames.cover_until(*time);
    return;
  }
  const GstClockTime stamp =
      is_stamped ? GST_BUFFER_PTS(buffer) : input_time_at(gst_element_get_current_running_time(element()));
  if (!GST_CLOCK_TIME_IS_VALID(stamp)) return;
  // One wild timestamp must not move all later frames, so a leap counts only when the next buffer confirms
  // it.
  const GstClockTime last = std::exchange(state_->last_timestamp, stamp).value_or(stamp);
  if (stamp > last + GST_SECOND) return;
  const GstClockTime length = GST_BUFFER_DURATION(buffer) < GST_SECOND ? GST_BUFFER_DURATION(buffer) : 0;
  pass_live_time(stamp, stamp + length, is_searching());
}

/// The input has been without frames from `since` to `time`, at least. `is_idle` says that none is on its
/// way.
void ReceiverElement::pass_live_time(GstClockTime since, GstClockTime time, bool is_idle) {
  FrameOutput& frames = state_->frames;
  if (is_idle) {
    since = state_->searching_since.emplace(std::min(since, state_->searching_since.value_or(since)));
    expect_signal(since);
    if (state_->timeout > 0 && time >= since + state_->timeout + translation_latency() &&
        !frames.is_signal_lost()) {
      frames.miss_signal(fmt::format("No SDI signal has been found in {} ms of input. {}",
                                     state_->timeout / GST_MSECOND, no_signal_advice(state_->opening)));
    }
  }
  if (!frames.is_signal_lost() && (frames.has_had_signal() || !is_idle)) return;

  // A receiver that is locking holds back a frame, and that frame may have begun a frame earlier still.
  const GstClockTime held_back = translation_latency() + (is_idle ? 0 : 3 * frame_duration_);
  time = time_before(frames.timeline().own_time(time), held_back);
  if (time >= output().sent_until().value_or(0) + frame_duration_ / 2) frames.cover_until(time);
}

/// The timestamp that input would have if it came now, or none.
GstClockTime ReceiverElement::input_time_at(GstClockTime running_time) {
  const Query query(gst_query_new_latency());
  GstClockTime latency = 0;
  if (gst_pad_peer_query(sink_pad(), query.get()))
    gst_query_parse_latency(query.get(), nullptr, &latency, nullptr);
  return GST_CLOCK_TIME_IS_VALID(running_time)
             ? gst_segment_position_from_running_time(&output().segment(), GST_FORMAT_TIME,
                                                      time_before(running_time, latency))
             : GST_CLOCK_TIME_NONE;
}

void ReceiverElement::cover_silence(GstClockTime since, GstClockTime now) try {
  if (!output().is_flowing()) return;
  assume_segment();
  const bool is_overdue = now - since >= state_->timeout + translation_latency();
  if (is_overdue) {
    break_off();
    state_->frames.miss_signal(fmt::format("No input has come for {} ms.", state_->timeout / GST_MSECOND));
  }
  if (const GstClockTime time = input_time_at(now); GST_CLOCK_TIME_IS_VALID(time))
    pass_live_time(time_before(time, now - since), time, is_overdue || is_searching());

  // There is no chain call to return this flow upstream. GST_FLOW_ERROR has been posted by the element that
  // returned it.
  const GstFlowReturn flow = output().take_flow();
  if (flow == GST_FLOW_NOT_NEGOTIATED) GST_ELEMENT_FLOW_ERROR(element(), flow);
  if (flow <= GST_FLOW_EOS) output().stop_flow(flow);
} catch (...) {
  output().stop_flow(GST_FLOW_ERROR);
  throw;
}

}  // namespace sdi::gst
