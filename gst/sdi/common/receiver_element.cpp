#include "gst/sdi/common/receiver_element.h"

#include <fmt/core.h>

#include <utility>

#include "gst/sdi/common/word_caps.h"

namespace sdi::gst {

ReceiverElement::ReceiverElement(GstElement* element)
    : Subclass(element), sink_(add_pad("sink")), src_(add_pad("src")) {
  gst_pad_set_activate_function(sink_, pad_function<&ReceiverElement::activate>);
  gst_pad_set_activatemode_function(sink_, pad_function<&ReceiverElement::activate_mode>);
  gst_pad_set_chain_function(sink_, pad_function<&ReceiverElement::chain>);
  gst_pad_set_event_function(sink_, pad_function<&ReceiverElement::sink_event>);
  gst_pad_set_query_function(sink_, pad_function<&ReceiverElement::sink_query>);
  gst_pad_set_event_function(src_, pad_function<&ReceiverElement::src_event>);
  gst_pad_set_query_function(src_, pad_function<&ReceiverElement::src_query>);
  GST_PAD_SET_ACCEPT_INTERSECT(sink_);
  gst_pad_use_fixed_caps(src_);
}

void ReceiverElement::class_init(Class* klass, const Caps& input_caps) {
  // Or decodebin would plug a parser after sdidemux. Caps without the field still link.
  if (gst_structure_has_name(gst_caps_get_structure(input_caps.get(), 0), "video/x-sdi"))
    mark_undemuxed(input_caps.get());
  add_pad_template(klass, "sink", GST_PAD_SINK, input_caps);
  const Caps output_caps = any_frame_caps();
  mark_undemuxed(output_caps.get());
  add_pad_template(klass, "src", GST_PAD_SRC, output_caps);
  const Properties properties(klass, &ReceiverElement::settings_);
  properties.add(&Settings::mode,
                 {"mode", "Mode",
                  "The signal's mode; auto takes the raster from the timing references, and the rate and "
                  "scan from the payload ID"},
                 mode_type(std::nullopt, false));
  properties.add(&Settings::custom_framerate, {"custom-framerate", "Custom frame rate",
                                               "The frame rate to give a raster that is in no standard"});
  properties.add(&Settings::timeout_ms,
                 {"timeout", "Timeout",
                  "With a live source, the milliseconds without input after which the signal counts as lost "
                  "and GAP events are sent (0: never)"},
                 0, 3'600'000);
  add_structure_property(klass, kStatsProperty, &ReceiverElement::stats);
  klass->change_state = vfunc<&ReceiverElement::change_state>;
}

GstStateChangeReturn ReceiverElement::change_state(GstStateChange transition) {
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    fault_log_.reset();
    progress_.set({});
    progress_.update([](Progress& progress) { gst_segment_init(&progress.segment, GST_FORMAT_TIME); });
    state_ = std::make_unique<State>(*this, src_, fault_log_);
    state_->output.on_frame = [this](const ReceivedFrame& frame, const Timeline::Slot& slot) {
      note_progress(frame, slot);
      note_frame(frame);
    };
  }
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING) start_watchdog();
  if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED) watchdog_.stop();
  const GstStateChangeReturn result = parent().change_state(element(), transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) state_.reset();
  return result;
}

bool ReceiverElement::sink_query(GstPad* pad, GstQuery* query) {
  // The output's memory is of no use to upstream.
  return GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION &&
         gst_pad_query_default(pad, GST_OBJECT(element()), query);
}

bool ReceiverElement::is_live_upstream() const {
  const Query query(gst_query_new_latency());
  gboolean is_live = FALSE;
  if (gst_pad_peer_query(sink_, query.get()))
    gst_query_parse_latency(query.get(), &is_live, nullptr, nullptr);
  return is_live;
}

/// A translation must not start again at these. A funnel sends them each time that it turns to another
/// stream.
bool ReceiverElement::is_repeat(GstEvent* event) const {
  const GstEventType type = GST_EVENT_TYPE(event);
  return !keeps_places() && state_->has_segment && !progress_.get().pending_seek &&
         (type == GST_EVENT_STREAM_START || type == GST_EVENT_CAPS || type == GST_EVENT_SEGMENT);
}

bool ReceiverElement::sink_event(GstPad* pad, GstEvent* event) {
  Event owner(event);
  if (is_repeat(event)) return true;
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS:
      drain();
      return true;
    case GST_EVENT_SEGMENT:
      take_segment(event);
      return true;
    case GST_EVENT_GAP: {
      GstClockTime start = 0;
      GstClockTime length = 0;
      gst_event_parse_gap(event, &start, &length);
      if (keeps_places()) drain();
      state_->output.push_gap_until(start + (GST_CLOCK_TIME_IS_VALID(length) ? length : 0));
      return true;
    }
    case GST_EVENT_FLUSH_STOP:
      state_->receiver.reset();
      state_->has_segment = false;
      break;
    case GST_EVENT_SEGMENT_DONE:
      drain();
      break;
    case GST_EVENT_EOS:
      try {
        drain();
        require_signal();
        state_->output.push_segment();
      } catch (...) {
        post_current_exception();
      }
      break;
    default:
      break;
  }
  return gst_pad_event_default(pad, GST_OBJECT(element()), owner.release());
}

void ReceiverElement::take_segment(const GstEvent* event) {
  const GstSegment* upstream = nullptr;
  gst_event_parse_segment(const_cast<GstEvent*>(event), &upstream);
  const bool is_timed = upstream->format == GST_FORMAT_TIME;
  std::optional<std::pair<GstSegment, guint32>> seek;
  progress_.update([&](Progress& progress) {
    progress.is_upstream_timed = is_timed;
    std::swap(seek, progress.pending_seek);
  });
  // One file after another is one stream of bytes.
  if (!is_timed && !seek && state_->has_segment) return;

  drain();
  GstSegment segment = *upstream;
  if (!is_timed) gst_segment_init(&segment, GST_FORMAT_TIME);
  const std::int64_t first_byte =
      upstream->format == GST_FORMAT_BYTES ? static_cast<std::int64_t>(upstream->start) : 0;
  start_segment(seek ? seek->first : segment, seek ? seek->second : GST_EVENT_SEQNUM(event), first_byte);
  state_->is_live = is_live_upstream();
}

void ReceiverElement::start_segment(const GstSegment& segment, guint32 seqnum, std::int64_t first_byte) {
  progress_.update([&](Progress& progress) {
    progress.segment = segment;
    progress.position = segment.start;
  });
  const Progress progress = progress_.get();
  state_->receiver.reset();
  state_->next_byte = state_->receiver_byte = first_byte;
  state_->seqnum = seqnum;
  state_->has_segment = true;
  state_->output.start_segment(
      segment, seqnum, progress.is_upstream_timed ? Timeline(segment.start) : Timeline(progress.origin));
}

Receiver& ReceiverElement::receiver() {
  if (state_->receiver) return *state_->receiver;
  const Settings settings = settings_.get();
  ReceiverOptions options{.mode = mode_of(settings.mode), .custom_rate = settings.custom_framerate};
  if (const Caps caps{gst_pad_get_current_caps(sink_)}) {
    options.packing = declared_packing(caps.get());
    options.declared = declared_format(caps.get());
  }
  configure(options);
  restart_translation();
  return state_->receiver.emplace(options, state_->output, state_->receiver_byte);
}

void ReceiverElement::translate(ConstBytes input, bool /*is_last*/, Receiver& receiver) {
  receiver.push(input);
}

GstFlowReturn ReceiverElement::chain(GstPad* /*pad*/, GstBuffer* buffer) {
  const Buffer owner(buffer);
  if (!state_->has_segment) start_segment(progress_.get().segment, GST_SEQNUM_INVALID, 0);
  state_->has_had_input = true;
  if (GST_BUFFER_PTS_IS_VALID(buffer) && progress_.get().is_upstream_timed) {
    state_->output.timeline().mark(receiver().position(), GST_BUFFER_PTS(buffer));
  }
  return receive(buffer);
}

GstFlowReturn ReceiverElement::receive(GstBuffer* buffer) {
  const MappedBuffer input(buffer, GST_MAP_READ);
  if (state_->opening.empty()) {
    constexpr std::size_t kOpeningBytes = 4096;
    const ConstBytes first = input.bytes().first(std::min(input.bytes().size(), kOpeningBytes));
    state_->opening.assign(first.begin(), first.end());
  }
  try {
    Receiver& current = receiver();
    translate(input.bytes(), false, current);
    state_->has_found_signal |= current.has_found_signal();
    state_->receiver_byte = current.position() / 8;
  } catch (...) {
    state_->receiver.reset();
    state_->has_found_signal = true;  // One error is enough.
    throw;
  }
  state_->next_byte += std::ssize(input.bytes());
  state_->output.pass_time(8 * state_->receiver_byte);

  // An endless source of noise must end in an error too. A live one may get its signal at any time.
  constexpr std::int64_t kLongestSearch = std::int64_t{256} * 1024 * 1024;
  if (!state_->is_live && state_->receiver_byte > kLongestSearch) require_signal();
  return state_->output.take_flow();
}

void ReceiverElement::drain() {
  std::optional<Receiver> last = std::exchange(state_->receiver, std::nullopt);
  if (!last) return;
  const bool had_found_signal = std::exchange(state_->has_found_signal, true);
  translate({}, true, *last);
  last->finish();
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
  bool has_new_duration = false;
  bool has_new_latency = false;
  progress_.update([&](Progress& progress) {
    has_new_duration = !progress.origin && !progress.is_upstream_timed && slot.number == 0 &&
                       keeps_places() && frame.signal.format.packing != Packing::hex;
    if (has_new_duration) progress.origin = grid;
    has_new_latency = std::exchange(progress.frame_duration, grid.time_of(1)) != grid.time_of(1);
    progress.position = std::max(progress.position, slot.start);
  });
  if (has_new_duration)
    gst_element_post_message(element(), gst_message_new_duration_changed(GST_OBJECT(element())));
  if (has_new_latency && state_->is_live)
    gst_element_post_message(element(), gst_message_new_latency(GST_OBJECT(element())));
}

}  // namespace sdi::gst
