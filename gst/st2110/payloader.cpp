#include "gst/st2110/payloader.h"

#include <algorithm>

#include "gst/net/epoch_time.h"
#include "sdi/st2110/video_payload.h"

namespace sdi::gst {

St2110Payloader::St2110Payloader(GstElement* element, bool has_pictures, guint payload_type)
    : RtpPayloader(element), has_pictures_(has_pictures) {
  instance()->pt = payload_type;
}

void St2110Payloader::class_init(Class* klass, const Caps& input_caps, const char* rtp_caps) {
  RtpPayloader::class_init(klass);
  add_pad_template(klass, "sink", GST_PAD_SINK, input_caps);
  add_pad_template(klass, "src", GST_PAD_SRC, parse_caps(std::string(rtp_caps) + ", payload=[96, 127]"));
  klass->sink_event = vfunc<&St2110Payloader::sink_event>;
  klass->src_event = vfunc<&St2110Payloader::source_event>;
}

void St2110Payloader::start() {
  company_.emplace(element(), "gst.sdi.st2110.senders", has_pictures_);
  has_warned_of_drift_ = false;
}

void St2110Payloader::stop() {
  discard();
  plan_.reset();
  company_.reset();
}

bool St2110Payloader::sink_event(GstEvent* event) {
  Event owner(event);
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_EOS || type == GST_EVENT_CAPS || type == GST_EVENT_SEGMENT) drain();
  if (type == GST_EVENT_FLUSH_STOP && company_) {
    discard();
    plan_.reset();
    company_->start_again();
  }
  if (type == GST_EVENT_GAP) {
    GstClockTime start = 0;
    GstClockTime duration = 0;
    gst_event_parse_gap(event, &start, &duration);
    if (take_gap(start, duration)) return true;
  }
  return parent().sink_event(instance(), owner.release());
}

bool St2110Payloader::source_event(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_LATENCY) {
    GstClockTime latency = 0;
    gst_event_parse_latency(event, &latency);
    latency_ = latency;
  }
  return parent().src_event(instance(), event);
}

bool St2110Payloader::announce(Structure parameters) {
  instance()->ts_base = has_offset() ? instance()->ts_offset : 0;
  if (!has_offset()) gst_structure_set(parameters.get(), "a-mediaclk", G_TYPE_STRING, "direct=0", nullptr);
  return gst_rtp_base_payload_set_outcaps_structure(instance(), parameters.get());
}

std::size_t St2110Payloader::largest_payload() const {
  return std::min(instance()->mtu - kRtpHeaderBytes, st2110::kLargestPayload);
}

std::int64_t St2110Payloader::running_time_of(GstClockTime time) const {
  // Far from where sums with the epoch would overflow.
  constexpr guint64 kLongest = G_MAXINT64 / 4;
  const GstSegment& segment = instance()->segment;
  guint64 running_time = time;
  const int sign = segment.format == GST_FORMAT_TIME
                       ? gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, time, &running_time)
                       : 1;
  return sign * static_cast<std::int64_t>(std::min(running_time, kLongest));
}

const St2110Payloader::Plan& St2110Payloader::plan(GstClockTime time,
                                                   const std::optional<st2110::VideoFormat>& pictures) {
  if (plan_) return *plan_;
  const std::int64_t running_time = running_time_of(time);
  // Unless the source is live, running time has not begun: the sink needs this buffer to preroll.
  const std::optional<GstClockTimeDiff> live_zero =
      is_upstream_live(instance()->sinkpad) ? epoch_of_running_time(element()) : std::nullopt;
  plan_ = company_->meet(true, [&](const std::shared_ptr<std::optional<Plan>>& shared) {
    if (*shared) return **shared;
    std::int64_t start = live_zero ? *live_zero + running_time + static_cast<std::int64_t>(latency_)
                                   : static_cast<std::int64_t>(system_tai());
    if (pictures) {
      // Starts on the next frame boundary, rounded down to an RTP tick, so that a receiver pairs that frame
      // with the right audio sample.
      const Rational rate = pictures->rate;
      const std::int64_t frame = st2110::units_in(start + st2110::time_of(1, rate) / 2, rate);
      start =
          st2110::time_of(st2110::rescale(frame, std::int64_t{st2110::kVideoClockRate} * rate.den, rate.num),
                          {st2110::kVideoClockRate});
    }
    return shared->emplace(Plan{start - running_time, pictures});
  });
  if (has_offset()) plan_->zero = 0;
  return *plan_;
}

std::int64_t St2110Payloader::epoch_time_of(GstClockTime time) const {
  return plan_->zero + running_time_of(time);
}

std::int64_t St2110Payloader::tolerance_for(GstBuffer* buffer, std::int64_t for_jitter) {
  // sdidemux flags the steps of 2 or 3 ms with which it follows a drifting source. No sample is lost at
  // those.
  return GST_BUFFER_IS_DISCONT(buffer) ? std::min(4 * st2110::kMillisecond, for_jitter) : for_jitter;
}

std::uint32_t St2110Payloader::timestamp_of(const st2110::UnitCounter& counter, int halves) const {
  return counter.timestamp(static_cast<int>(instance()->clock_rate), halves) + instance()->ts_base;
}

GstFlowReturn St2110Payloader::send_at(const st2110::UnitCounter& counter, std::int64_t delay, Run run,
                                       const Writer& write) {
  if (std::abs(counter.time() - epoch_time_of(run.start)) > st2110::kSecond / 4 &&
      !std::exchange(has_warned_of_drift_, true))
    warn(
        "The source is not locked to the pipeline's clock: its timestamps have drifted a quarter of a second "
        "from it.");
  run.start += delay;
  run.epoch_time = counter.time() + delay;
  if (plan_->pictures && !has_offset()) run.period = st2110::time_of(1, plan_->pictures->rate);
  return send(run, write);
}

}  // namespace sdi::gst
