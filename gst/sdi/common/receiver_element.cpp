#include "gst/sdi/common/receiver_element.h"

#include <fmt/core.h>

#include <utility>

#include "gst/sdi/common/repairs_meta.h"
#include "gst/sdi/common/slices.h"
#include "gst/sdi/common/word_caps.h"
#include "sdi/capture/formats.h"

namespace sdi::gst {

ReceiverElement::ReceiverElement(GstElement* element) : StreamElement(element) {
  gst_pad_set_activate_function(sink_pad(), pad_function<&ReceiverElement::activate>);
  gst_pad_set_activatemode_function(sink_pad(), pad_function<&ReceiverElement::activate_mode>);
  gst_pad_use_fixed_caps(source_pad());
}

void ReceiverElement::class_init(Class* klass, const Caps& input_caps) {
  // demuxed=false keeps decodebin from plugging a parser after sdidemux. Caps without the field still link.
  if (gst_structure_has_name(gst_caps_get_structure(input_caps.get(), 0), "video/x-sdi"))
    gst_structure_set(gst_caps_get_structure(input_caps.get(), 0), "demuxed", G_TYPE_BOOLEAN, FALSE, nullptr);
  const Caps output_caps = with_slices(any_frame_caps());
  mark_undemuxed(output_caps.get());
  StreamElement::class_init(klass, input_caps, output_caps);
  const Properties properties(klass, &ReceiverElement::settings_);
  properties.add(&Settings::mode,
                 {"mode", "Mode",
                  "The signal's mode; auto takes the raster from the timing references, and the rate and "
                  "scan from the payload ID"},
                 mode_type(std::nullopt, false));
  properties.add(&Settings::custom_framerate, {"custom-framerate", "Custom frame rate",
                                               "The frame rate to give a raster that is in no standard"});
  properties.add(
      &Settings::timeout_ms,
      {"timeout", "Timeout",
       "With a live source, the milliseconds without a signal after which it counts as lost (0: never)"},
      0, 3'600'000);
  properties.add(
      &Settings::timestamp_mode, {"timestamp-mode", "Timestamp mode", "How frames get their times"},
      enum_type("GstSdiTimestampMode",
                {{TimestampMode::recovered, "recovered", "Follow the source's clock, and ignore jitter"},
                 {TimestampMode::input, "input", "Keep the input's own timestamps"},
                 {TimestampMode::count, "count", "Count frames from the first timestamp"}}));
  properties.add(
      &Settings::on_loss, {"on-loss", "On loss", "What goes out while there is no signal"},
      enum_type("GstSdiOnLoss", {{OnLoss::gap, "gap", "GAP events"},
                                 {OnLoss::black, "black", "Black frames, with silence"},
                                 {OnLoss::freeze, "freeze", "The last whole picture, with silence"}}));
  properties.add(&Settings::slice_lines, kSliceLinesProperty, 0, kMaxCustomLines);
  SignalStatus::add_property(klass, &ReceiverElement::signal_);
  add_structure_property(klass, kStatsProperty, &ReceiverElement::stats);
}

void ReceiverElement::begin() {
  fault_log_.reset();
  seeker_.reset();
  const Settings settings = settings_.get();
  const std::optional<Mode> mode = mode_of(settings.mode);
  held_time_ = frame_duration_ = mode ? FrameGrid{.rate = mode->rate}.time_of(1) : GST_SECOND / 25;
  state_ = std::make_unique<State>(*this, settings);
  state_->frames.on_frame = [this](const ReceivedFrame& frame, const Timeline::Slot& slot) {
    note_progress(frame, slot);
    note_frame(frame);
  };
}

void ReceiverElement::end() {
  state_.reset();
  signal_.reset();
}

GstStateChangeReturn ReceiverElement::change_state(GstStateChange transition) {
  // The watchdog calls well before the timeout, so that frames stand in early. A signal that is there from
  // the start comes sooner than this.
  constexpr int kLongestStartMs = 100;
  if (const int timeout_ms = settings_.get().timeout_ms;
      transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING && timeout_ms > 0 && is_upstream_live(sink_pad()))
    watchdog_.start(std::min(timeout_ms, kLongestStartMs) * GST_MSECOND);
  if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED) watchdog_.stop();
  return StreamElement::change_state(transition);
}

bool ReceiverElement::activate(GstPad* pad) {
  // Caps come only in push mode, so pull only from a source that would send none, or only a typefinder's.
  const Caps offered(gst_pad_peer_query_caps(pad, nullptr));
  const GstStructure* const first = first_structure(offered.get());
  const bool has_hints = first != nullptr && (gst_structure_has_field(first, "packing") ||
                                              gst_structure_has_field(first, "mode"));
  return (!has_hints && !takes_datagrams() && puller_.can_pull() &&
          gst_pad_activate_mode(pad, GST_PAD_MODE_PULL, TRUE)) ||
         gst_pad_activate_mode(pad, GST_PAD_MODE_PUSH, TRUE);
}

bool ReceiverElement::activate_mode(GstPad* /*pad*/, GstPadMode mode, gboolean is_active) {
  return mode != GST_PAD_MODE_PULL || puller_.set_active(is_active != FALSE);
}

/// A buffer is stamped with the time of its first word, and leaves with its last.
GstClockTime ReceiverElement::latency() const { return held_time_ + translation_latency(); }

bool ReceiverElement::source_query(GstPad* pad, GstQuery* query) {
  const std::optional<bool> answer =
      is_input_timed() || takes_datagrams() ? std::nullopt : seeker_.answer(query);
  return answer ? *answer : StreamElement::source_query(pad, query);
}

bool ReceiverElement::source_event(GstPad* pad, GstEvent* event) {
  if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK || is_input_timed())
    return StreamElement::source_event(pad, event);
  Event in_bytes = seeker_.seek_in_bytes(Event(event).get(), settings_.get().slice_lines > 0);
  if (!in_bytes) return false;
  if (const std::optional<FileSeeker::Seek> seek = seeker_.pending_seek()) announce(seek->segment);
  const bool is_done = GST_PAD_MODE(sink_pad()) == GST_PAD_MODE_PULL
                           ? puller_.seek(in_bytes.release())
                           : gst_pad_push_event(sink_pad(), in_bytes.release());
  if (!is_done) seeker_.take_pending_seek();
  return is_done;
}

/// A funnel sends these events again each time that it turns to another input. They must not restart a
/// translation.
bool ReceiverElement::is_repeat(GstEvent* event) const {
  const GstEventType type = GST_EVENT_TYPE(event);
  // The type is tested first, since a flush comes on another thread and must not read the stream's state.
  return (type == GST_EVENT_STREAM_START || type == GST_EVENT_CAPS || type == GST_EVENT_SEGMENT) &&
         !keeps_places() && has_segment() && !seeker_.pending_seek();
}

bool ReceiverElement::sink_event(GstPad* pad, GstEvent* event) {
  Event owner(event);
  if (is_repeat(event)) return true;
  // A receiver tells only of the faults that it finds itself.
  if (lone_fault_in(event)) return true;
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT_DONE && !is_input_timed())
    return end_segment_of_file(GST_EVENT_SEQNUM(event));
  const std::optional<FileSeeker::Seek> seek =
      GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT ? seeker_.take_pending_seek() : std::nullopt;
  if (!seek) return StreamElement::sink_event(pad, owner.release());
  start_segment(seek->segment, seek->seqnum, static_cast<std::int64_t>(segment_in(event).start));
  announce(seek->segment);
  return true;
}

/// Posts SEGMENT_START, so that the bin waits for our SEGMENT_DONE and does not stop at the source's. It is
/// called both at the seek and at the new segment: the source may finish before the segment reaches us, and
/// the previous segment's end may come after the seek.
void ReceiverElement::announce(const GstSegment& segment) const {
  if ((segment.flags & GST_SEGMENT_FLAG_SEGMENT) == 0) return;
  gst_element_post_message(element(), gst_message_new_segment_start(GST_OBJECT(element()), GST_FORMAT_TIME,
                                                                    static_cast<gint64>(segment.start)));
}

bool ReceiverElement::end_segment_of_file(guint32 seqnum) {
  drain();
  const auto end = static_cast<gint64>(seeker_.segment_end());
  GstMessage* const done = gst_message_new_segment_done(GST_OBJECT(element()), GST_FORMAT_TIME, end);
  gst_message_set_seqnum(done, seqnum);
  gst_element_post_message(element(), done);
  return output().forward(with_seqnum(gst_event_new_segment_done(GST_FORMAT_TIME, end), seqnum));
}

void ReceiverElement::restart(std::int64_t first_byte) {
  const GstSegment& segment = output().segment();
  seeker_.start_segment(segment);
  state_->receiver.reset();
  state_->next_byte = state_->receiver_byte = first_byte;
  state_->is_live = is_upstream_live(sink_pad());
  state_->searching_since = state_->last_timestamp = std::nullopt;
  state_->frames.restart({.mode = settings_.get().timestamp_mode,
                          .is_live = state_->is_live,
                          .allowance = translation_latency(),
                          .start = is_input_timed() ? segment.start : 0,
                          .origin = is_input_timed() ? std::nullopt : seeker_.origin()});
}

Receiver& ReceiverElement::receiver() {
  if (state_->receiver) return *state_->receiver;
  const Settings settings = settings_.get();
  ReceiverOptions options{.mode = mode_of(settings.mode), .custom_rate = settings.custom_framerate};
  if (const GstCaps* const caps = input_caps()) {
    options.packing = declared_packing(caps);
    options.declared = declared_format(caps);
  }
  configure(options);
  restart_translation();
  return state_->receiver.emplace(options, state_->frames, state_->receiver_byte);
}

void ReceiverElement::translate(ConstBytes input, bool /*is_last*/, Receiver& receiver) {
  receiver.push(input);
}

void ReceiverElement::note_input(GstBuffer* buffer, Receiver& receiver) {
  if (GST_BUFFER_IS_DISCONT(buffer)) mark_break(receiver.position());
  if (GST_BUFFER_PTS_IS_VALID(buffer)) mark_time(receiver.position(), GST_BUFFER_PTS(buffer));
}

void ReceiverElement::mark_time(std::int64_t bit, GstClockTime time) {
  if (is_input_timed()) state_->frames.mark(bit, time);
}

void ReceiverElement::take_buffer(Buffer buffer) {
  note_input(buffer.get(), receiver());
  const MappedBuffer input(buffer.get(), GST_MAP_READ);
  if (state_->opening.empty()) {
    constexpr std::size_t kOpeningBytes = 4096;
    const ConstBytes first = input.bytes().first(std::min(input.bytes().size(), kOpeningBytes));
    state_->opening.assign(first.begin(), first.end());
  }
  try {
    Receiver& current = receiver();
    translate(input.bytes(), false, current);
    state_->has_found_signal |= current.has_found_signal();
    // Datagrams that bring no words do not keep a signal alive.
    const std::int64_t before = std::exchange(state_->receiver_byte, current.position() / 8);
    if (state_->receiver_byte != before || !signal_.is_locked()) watchdog_.note_input();
  } catch (...) {
    state_->receiver.reset();
    state_->has_found_signal = true;  // One error is enough.
    throw;
  }
  state_->next_byte += std::ssize(input.bytes());
  pass_time(buffer.get());
  // In a segment seek the source has its own stop, and must not get EOS from us. See
  // FileSeeker::seek_in_bytes().
  if ((output().segment().flags & GST_SEGMENT_FLAG_SEGMENT) != 0 && !is_input_timed() &&
      GST_PAD_MODE(sink_pad()) == GST_PAD_MODE_PUSH) {
    if (const GstFlowReturn flow = output().take_flow(); flow != GST_FLOW_EOS) output().stop_flow(flow);
  }

  // An endless source of noise must end in an error too. A live one may get its signal at any time.
  if (!state_->is_live && std::max(state_->next_byte, state_->receiver_byte) > kLongestSearchBytes)
    require_signal();
}

void ReceiverElement::drain() {
  std::optional<Receiver> last = std::exchange(state_->receiver, std::nullopt);
  if (!last) return;
  const bool had_found_signal = std::exchange(state_->has_found_signal, true);
  translate({}, true, *last);
  last->finish();
  state_->frames.drain();
  if (const auto end = state_->frames.timeline().settled_time(last->position(), true);
      end && state_->frames.is_signal_lost() && !state_->is_live)
    state_->frames.cover_until(*end);
  state_->has_found_signal = had_found_signal || last->has_found_signal();
}

void ReceiverElement::require_signal() {
  if (std::exchange(state_->has_found_signal, true)) return;
  if (state_->next_byte == 0) throw Error("No SDI signal was found: the input is empty.");
  throw Error(fmt::format("No SDI signal was found in {} bytes of input. {}", state_->next_byte,
                          no_signal_advice(state_->opening)));
}

void ReceiverElement::note_progress(const ReceivedFrame& frame, const Timeline::Slot& slot) {
  const FrameGrid grid = FrameGrid::from(frame);
  seeker_.note_frame(slot);
  state_->searching_since.reset();
  if (slot.number == 0 && !seeker_.origin() && !is_input_timed() && keeps_places() &&
      frame.signal.format.packing != Packing::hex) {
    seeker_.set_origin(grid);
    gst_element_post_message(element(), gst_message_new_duration_changed(GST_OBJECT(element())));
  }
  frame_duration_ = grid.time_of(1);
  const auto held = static_cast<GstClockTime>(state_->frames.held_part(frame.signal.format) *
                                              static_cast<double>(frame_duration_));
  if (held_time_.exchange(held) != held && state_->is_live) post_latency_change();
}

}  // namespace sdi::gst
