#include "gst/j182/wave_element.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace sdi::gst {
namespace {

/// How long a signal may take to appear. What is plainly another kind of signal gets less.
constexpr double kPatienceSeconds = 1;
constexpr double kShortPatienceSeconds = 0.1;
constexpr GstClockTimeDiff kLongestFrame = 34 * GST_MSECOND;

}  // namespace

WaveElement::WaveElement(GstElement* element)
    : Subclass(element), sink_(add_pad("sink")), source_(add_pad("src")) {
  gst_pad_set_chain_function(sink_, pad_function<&WaveElement::chain>);
  gst_pad_set_event_function(sink_, pad_function<&WaveElement::sink_event>);
  // A capsfilter after filesrc need not give the layout.
  GST_PAD_SET_ACCEPT_INTERSECT(sink_);
}

// Any rate is let in, so that the error can say what it should have been.
Caps WaveElement::sink_caps() { return wave_caps("[1, max]", "{3, 1}"); }

void WaveElement::class_init(Class* klass, const Caps& source_caps) {
  add_pad_template(klass, "sink", GST_PAD_SINK, sink_caps());
  add_pad_template(klass, "src", GST_PAD_SRC, source_caps);
  add_structure_property(
      klass,
      {"stats", "Statistics", "Counts of the signal and of each kind of damage, since the element started"},
      &WaveElement::stats);
  klass->change_state = vfunc<&WaveElement::change_state>;
}

Structure WaveElement::stats() const {
  const Counts counts = shown_counts_.get();
  Structure fields(gst_structure_new_empty("stats"));
  for (const auto& [name, count] : own_counters())
    gst_structure_set(fields.get(), name, G_TYPE_UINT64, counts.*count, nullptr);
  for (const auto& [name, count] : {std::pair{"lines", counts.tracker.lines},
                                    {"lines-without-sync", counts.tracker.lines_without_sync},
                                    {"signal-losses", counts.tracker.locks_lost},
                                    {"field-length-errors", counts.tracker.field_jumps},
                                    {"replaced-samples", counts.tracker.replaced_samples}}) {
    gst_structure_set(fields.get(), name, G_TYPE_UINT64, count, nullptr);
  }
  return fields;
}

GstClockTimeDiff WaveElement::time_of(double position) const {
  const auto [anchor, time] = stream_.anchor;
  return time + (stream_.format ? std::llround((position - static_cast<double>(anchor)) * GST_SECOND /
                                               stream_.format->rate)
                                : 0);
}

void WaveElement::end_capture() {
  if (!tracker_) return;
  tracker_->finish();
  drain();
  if (const j182::Diagnosis found = tracker_->diagnosis(); found.kind >= stream_.diagnosis.kind)
    stream_.diagnosis = found;
  stream_.anchor = {0, time_of(static_cast<double>(tracker_->samples()))};
  tracker_.reset();
  shown_counts_.set(stream_.counts);
}

void WaveElement::follow_timestamp(GstBuffer* buffer) {
  if (!GST_BUFFER_PTS_IS_VALID(buffer)) return;
  const auto time = static_cast<GstClockTimeDiff>(GST_BUFFER_PTS(buffer));
  const std::int64_t position = tracker_ ? tracker_->samples() : 0;
  const bool jumps = std::abs(time - time_of(static_cast<double>(position))) > kLongestFrame / 4;
  if (jumps && GST_BUFFER_IS_DISCONT(buffer)) end_capture();
  if (jumps || !tracker_) stream_.anchor = {tracker_ ? position : 0, time};
}

void WaveElement::check_signal(bool is_at_end) {
  using enum j182::Diagnosis::Kind;
  if (tracker_) stream_.diagnosis = tracker_->diagnosis();
  const j182::Diagnosis& diagnosis = stream_.diagnosis;
  const j182::TrackerCounts& counts = stream_.counts.tracker;
  if (useful_lines(counts) == 0 || (counts.sound_lines == 0 && diagnosis.kind == unusable)) {
    if (!stream_.format) {
      throw Error(
          "No waveform came. It must be F32LE or S16LE, with one channel or three: audioconvert changes "
          "those.");
    }
    if (diagnosis.kind == none) {
      if (is_at_end) throw Error("No sync was found: the input holds no samples.");
    } else if (is_at_end ||
               stream_.seconds > (diagnosis.kind == unusable ? kShortPatienceSeconds : kPatienceSeconds)) {
      throw Error(diagnosis.text);
    }
  } else if (stream_.seconds >= stream_.quiet_until &&
             std::exchange(stream_.told_losses, counts.locks_lost) != counts.locks_lost) {
    stream_.quiet_until = stream_.seconds + kPatienceSeconds;
    warn(diagnosis.kind == none ? "The sync was interrupted or changed."
                                : "The sync was lost. " + diagnosis.text,
         stats());
  }
}

GstFlowReturn WaveElement::chain(GstPad* /*pad*/, GstBuffer* buffer) {
  Buffer input(buffer);
  if (!stream_.format) {
    throw NegotiationError(
        "The waveform has no caps. Add wavparse, or rawaudioparse with its format, rate and channels.");
  }
  const j182::WaveFormat format = *stream_.format;
  follow_timestamp(buffer);
  if (!tracker_) tracker_.emplace(format, restart(), stream_.counts.tracker);
  apply_settings();
  const std::int64_t before = tracker_->samples();
  tracker_->push(MappedBuffer(buffer, GST_MAP_READ).bytes());
  stream_.seconds += static_cast<double>(tracker_->samples() - before) / format.rate;
  const GstFlowReturn flow = after_buffer(std::move(input), tracker_->settled());
  shown_counts_.set(stream_.counts);
  check_signal(false);
  return flow;
}

bool WaveElement::sink_event(GstPad* /*pad*/, GstEvent* raw_event) {
  Event event(raw_event);
  switch (GST_EVENT_TYPE(raw_event)) {
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(raw_event, &caps);
      if (stream_.format != wave_format_of(caps)) end_capture();
      stream_.format = wave_format_of(caps);
      break;
    }
    case GST_EVENT_SEGMENT: {
      end_capture();
      const GstSegment* segment = nullptr;
      gst_event_parse_segment(raw_event, &segment);
      stream_.anchor = {0, segment->format == GST_FORMAT_TIME ? segment->start : 0};
      break;
    }
    case GST_EVENT_FLUSH_STOP:
      tracker_.reset();
      restart();
      break;
    case GST_EVENT_GAP:
    case GST_EVENT_SEGMENT_DONE:
      end_capture();
      break;
    case GST_EVENT_EOS:
      try {
        end_capture();
        check_signal(true);
      } catch (...) {
        post_current_exception();
      }
      break;
    default:
      break;
  }
  return forward(std::move(event));
}

bool WaveElement::forward(Event event) {
  return gst_pad_event_default(sink_, GST_OBJECT(element()), event.release());
}

GstStateChangeReturn WaveElement::change_state(GstStateChange change) {
  if (change == GST_STATE_CHANGE_READY_TO_PAUSED) shown_counts_.set({});
  const GstStateChangeReturn result = parent().change_state(element(), change);
  if (change == GST_STATE_CHANGE_PAUSED_TO_READY) {
    tracker_.reset();
    restart();
    stream_ = {};
    stop();
  }
  return result;
}

WaveToPictures::WaveToPictures(GstElement* element) : WaveElement(element) {
  gst_pad_set_query_function(source_pad(), pad_function<&WaveToPictures::source_query>);
  gst_pad_use_fixed_caps(source_pad());
}

// NOLINTNEXTLINE(readability-make-member-function-const): a pad function
bool WaveToPictures::source_query(GstPad* pad, GstQuery* query) {
  if (!gst_pad_query_default(pad, GST_OBJECT(element()), query)) return false;
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) {
    gboolean is_live = FALSE;
    GstClockTime least = 0;
    GstClockTime most = 0;
    gst_query_parse_latency(query, &is_live, &least, &most);
    gst_query_set_latency(query, is_live, least + kLongestFrame,
                          GST_CLOCK_TIME_IS_VALID(most) ? most + kLongestFrame : most);
  }
  return true;
}

const PictureViewer& WaveToPictures::negotiate(const std::string& offer, int width, int height) {
  if (!gst_pad_check_reconfigure(source_pad()) && output_.viewer && offer == output_.offer)
    return *output_.viewer;
  const Caps offered = parse_caps(offer);
  Caps caps = intersect(offered.get(), Caps(gst_pad_peer_query_caps(source_pad(), nullptr)).get());
  if (gst_caps_is_empty(caps.get())) {
    throw NegotiationError(fmt::format(
        "Downstream does not take the pictures, which are {}. Add videoconvert, videoscale and videorate.",
        offer.substr(0, offer.find(';'))));
  }
  caps.reset(gst_caps_make_writable(gst_caps_truncate(caps.release())));
  gst_structure_fixate_field_nearest_int(gst_caps_get_structure(caps.get(), 0), "width", width);
  gst_structure_fixate_field_nearest_int(gst_caps_get_structure(caps.get(), 0), "height", height);
  caps.reset(gst_caps_fixate(caps.release()));
  gst_pad_set_caps(source_pad(), caps.get());
  output_.offer = offer;
  return output_.viewer.emplace(caps.get());
}

Buffer WaveToPictures::new_picture() {
  return output_.pool.acquire(output_.viewer ? output_.viewer->info().size : 0);
}

void WaveToPictures::push_waiting() {
  for (Event& event : std::exchange(output_.waiting, {})) gst_pad_push_event(source_pad(), event.release());
}

void WaveToPictures::push_gap_until(GstClockTimeDiff time) {
  if (!output_.sent_until || time - *output_.sent_until < kLongestFrame / 4) return;
  gst_pad_push_event(source_pad(), gst_event_new_gap(*output_.sent_until, time - *output_.sent_until));
  output_.sent_until = time;
  output_.is_discont = true;
}

void WaveToPictures::push_picture(Buffer picture, const j182::System& system, double start,
                                  std::optional<double> cut) {
  constexpr GstClockTimeDiff kMostStray = GST_MSECOND;
  const auto slot = [&](std::uint64_t frames) {
    return output_.base + static_cast<GstClockTimeDiff>(
                              gst_util_uint64_scale(frames, system.rate.den * GST_SECOND, system.rate.num));
  };
  if (std::exchange(output_.system, &system) != &system ||
      std::abs(time_of(start) - slot(output_.frames)) > kMostStray) {
    // Less than a sample is not worth an odd timestamp.
    output_.base = std::abs(time_of(start) - time_of(0)) < 100 ? time_of(0) : time_of(start);
    output_.frames = 0;
  }
  const GstClockTimeDiff from =
      std::max({slot(output_.frames), output_.sent_until.value_or(0), GstClockTimeDiff{0}});
  ++output_.frames;
  const GstClockTimeDiff to = std::max(cut ? time_of(*cut) : slot(output_.frames), from + 1);
  push_waiting();
  guint64 clipped_from = from;
  guint64 clipped_to = to;
  if (output_.segment.format == GST_FORMAT_TIME &&
      !gst_segment_clip(&output_.segment, GST_FORMAT_TIME, from, to, &clipped_from, &clipped_to))
    return;
  if (output_.flow != GST_FLOW_OK) return;

  push_gap_until(from);
  output_.sent_until = to;
  GST_BUFFER_PTS(picture.get()) = clipped_from;
  GST_BUFFER_DURATION(picture.get()) = clipped_to - clipped_from;
  if (std::exchange(output_.is_discont, false)) GST_BUFFER_FLAG_SET(picture.get(), GST_BUFFER_FLAG_DISCONT);
  ++counts().frames;
  output_.flow = gst_pad_push(source_pad(), picture.release());
}

GstFlowReturn WaveToPictures::after_buffer(Buffer /*input*/, double settled) {
  // A frame that began this long ago has been sent, if it held any picture.
  push_gap_until(time_of(settled) - 2 * kLongestFrame);
  return std::exchange(output_.flow, GST_FLOW_OK);
}

bool WaveToPictures::forward(Event event) {
  const GstEventType type = GST_EVENT_TYPE(event.get());
  if (type == GST_EVENT_CAPS) return true;
  if (type == GST_EVENT_SEGMENT) {
    gst_event_copy_segment(event.get(), &output_.segment);
    if (output_.segment.format != GST_FORMAT_TIME) {
      gst_segment_init(&output_.segment, GST_FORMAT_TIME);
      event.reset(gst_event_new_segment(&output_.segment));
    }
  }
  if (type == GST_EVENT_SEGMENT || type == GST_EVENT_FLUSH_STOP) {
    std::erase_if(output_.waiting,
                  [](const Event& held) { return GST_EVENT_TYPE(held.get()) == GST_EVENT_SEGMENT; });
    output_.system = nullptr;
    output_.sent_until.reset();
    output_.is_discont = true;
  }
  if (type == GST_EVENT_FLUSH_STOP) output_.flow = GST_FLOW_OK;
  if (type == GST_EVENT_GAP) {
    if (!output_.viewer) return true;
    output_.sent_until.reset();
    output_.is_discont = true;
  }
  if (type > GST_EVENT_CAPS && type != GST_EVENT_EOS && GST_EVENT_IS_STICKY(event.get()) && !output_.viewer) {
    std::erase_if(output_.waiting, [&](const Event& held) { return GST_EVENT_TYPE(held.get()) == type; });
    output_.waiting.push_back(std::move(event));
    return true;
  }
  if (GST_EVENT_IS_SERIALIZED(event.get()) && (output_.viewer || type == GST_EVENT_EOS)) push_waiting();
  return WaveElement::forward(std::move(event));
}

}  // namespace sdi::gst
