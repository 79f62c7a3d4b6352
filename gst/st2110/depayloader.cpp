#include "gst/st2110/depayloader.h"

#include <fmt/core.h>

#include "gst/net/batch.h"
#include "gst/net/rtp_stats.h"

namespace sdi::gst {

St2110Depayloader::St2110Depayloader(GstElement* element, bool has_pictures)
    : StreamElement(element), has_pictures_(has_pictures) {
  welcome_batches(sink_pad());
  gst_pad_use_fixed_caps(source_pad());
}

void St2110Depayloader::class_init(Class* klass, const char* rtp_caps, const Caps& output_caps) {
  StreamElement::class_init(klass, parse_caps(rtp_caps), output_caps);
  Properties(klass, &St2110Depayloader::settings_)
      .add(&Settings::latency_ms,
           {"latency", "Latency", "With a live source, the milliseconds to wait for a missing datagram"}, 0,
           1000);
  add_structure_property(
      klass, {"stats", "Statistics", "Counts of the datagrams, and of what was lost and concealed"},
      &St2110Depayloader::stats);
}

void St2110Depayloader::begin() {
  company_.emplace(element(), "gst.sdi.st2110.receivers", has_pictures_);
  published_.set(counts_ = {});
  reset_stats();
  warning_ = {};
}

void St2110Depayloader::end() {
  state_.reset();
  close();
  company_.reset();
}

void St2110Depayloader::discard() {
  state_.reset();
  company_->start_again();
}

GstClockTime St2110Depayloader::latency() const { return unit_ + settings_.get().latency_ms * GST_MSECOND; }

bool St2110Depayloader::sink_event(GstPad* pad, GstEvent* event) {
  Event owner(event);
  // A funnel sends these each time that it turns to the other path.
  const GstEventType type = GST_EVENT_TYPE(event);
  if (has_segment() && (type == GST_EVENT_STREAM_START || type == GST_EVENT_SEGMENT)) return true;
  return StreamElement::sink_event(pad, owner.release());
}

void St2110Depayloader::take_caps(const GstCaps* caps) {
  state_.reset();
  open_stream(caps);
}

void St2110Depayloader::open_stream(const GstCaps* caps) {
  state_.emplace(State{open(Parameters(caps)),
                       Reorderer([this](const Reorderer::Delivery& delivery) { take(delivery); }),
                       is_upstream_live(sink_pad())});
  // Without a clock to pace them, the threads of two paths may be a whole queue apart.
  const std::chrono::milliseconds wait(state_->is_live ? settings_.get().latency_ms : 1000);
  state_->reorderer.set_patience({.opening = state_->stream.opening, .time = wait});
  if (const GstClockTime unit = state_->stream.unit; unit_.exchange(unit) != unit && state_->is_live)
    post_latency_change();
}

Caps St2110Depayloader::negotiate(const Caps& offered, const char* advice) {
  const Caps downstream(gst_pad_peer_query_caps(source_pad(), nullptr));
  Caps common = intersect(downstream.get(), offered.get());
  if (gst_caps_is_empty(common.get())) {
    throw NegotiationError(
        fmt::format("The stream is {}, which downstream does not take. {}", text_of(offered.get()), advice));
  }
  common.reset(gst_caps_truncate(common.release()));
  Caps chosen(gst_caps_fixate(intersect(offered.get(), common.get()).release()));
  output().set_caps(chosen.get());
  return chosen;
}

void St2110Depayloader::take_buffer(Buffer buffer) {
  if (!state_ && input_caps() == nullptr)
    throw NegotiationError(
        "The datagrams have no caps. Give sdiudpsrc an sdp-file, or the source the caps of one.");
  if (!state_) open_stream(input_caps());
  Arrival arrival = arrival_of(buffer.get());
  const GstClockTime time =
      gst_segment_to_running_time(&output().segment(), GST_FORMAT_TIME, GST_BUFFER_DTS_OR_PTS(buffer.get()));
  arrival.time = time < G_MAXINT64 / 4 ? std::optional(std::chrono::nanoseconds(time)) : std::nullopt;

  const MappedBuffer mapped(buffer.get(), GST_MAP_READ);
  datagrams_.clear();
  list_datagrams(buffer.get(), mapped.bytes(), datagrams_);
  counts_.datagrams += datagrams_.size();
  for (const ConstBytes datagram : datagrams_) {
    if (const std::optional<RtpPacket> packet = parse_rtp(datagram)) {
      state_->reorderer.push(*packet, arrival);
    } else {
      ++counts_.invalid;
    }
  }
  publish_counts();
}

void St2110Depayloader::take(const Reorderer::Delivery& delivery) {
  const Stream& stream = state_->stream;
  std::optional<st2110::StreamClock>& clock = state_->clock;
  const auto time_by = [&](st2110::StreamClock& own) {
    return own.time_of(delivery.packet.timestamp,
                       delivery.time ? std::optional(delivery.time->count()) : std::nullopt,
                       delivery.is_first);
  };
  const std::int64_t time =
      clock ? time_by(*clock) : company_->meet(!state_->is_live, [&](const auto& bases) {
        return time_by(clock.emplace(bases, stream.clock_rate, stream.unit));
      });
  if (delivery.lost_before > 0)
    warn_now_and_then(fmt::format("{} datagram(s) were lost before number {}.", delivery.lost_before,
                                  delivery.packet.sequence));
  // In nanoseconds: more than half an audio sample, or one tick at 90 kHz.
  constexpr std::int64_t kRounding = 12'000;
  if (time < -kRounding) {
    ++counts_.early;
  } else if (!stream.assembler->take(delivery, time)) {
    ++counts_.invalid;
    warn_now_and_then(fmt::format("Datagram {} is cut short, or does not fit the stream's parameters. {}",
                                  delivery.packet.sequence, stream.advice));
  }
}

void St2110Depayloader::push(Buffer buffer, std::int64_t time, std::optional<std::int64_t> duration) {
  const GstClockTime start = gst_segment_position_from_running_time(&output().segment(), GST_FORMAT_TIME,
                                                                    std::max<std::int64_t>(time, 0));
  if (!GST_CLOCK_TIME_IS_VALID(start)) return;  // Past the end of the segment.
  if (!buffer) {
    output().push_gap(start + duration.value_or(0), start);
    return;
  }
  if (const std::optional<GstClockTime> end = output().sent_until(); end && start > *end + unit_ * 3 / 4)
    output().push_gap(start);
  GST_BUFFER_PTS(buffer.get()) = start;
  GST_BUFFER_DURATION(buffer.get()) = duration.value_or(GST_CLOCK_TIME_NONE);
  output().push(std::move(buffer));
}

void St2110Depayloader::drain() {
  if (!state_) return;
  state_->reorderer.finish();
  state_->stream.assembler->finish();
  publish_counts();
}

void St2110Depayloader::warn_now_and_then(const std::string& text) {
  if (warning_.is_due()) warn(text);
}

void St2110Depayloader::publish_counts() {
  counts_.order = state_->reorderer.counts();
  published_.set(counts_);
}

Structure St2110Depayloader::stats() const {
  Structure stats(gst_structure_new_empty("application/x-st2110-stats"));
  const Counts counts = published_.get();
  add_counters(stats.get(), {{"datagrams", counts.datagrams},
                             {"invalid-datagrams", counts.invalid},
                             {"early-datagrams", counts.early}});
  add_counters(stats.get(), counts.order);
  add_stats(stats.get());
  return stats;
}

}  // namespace sdi::gst
