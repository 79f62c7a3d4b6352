#pragma once

#include <atomic>

#include "gst/net/rtp_payloader.h"
#include "gst/st2110/company.h"
#include "sdi/st2110/video_format.h"

namespace sdi::gst {

/// What the payloaders of ST 2110 have in common: timestamps that count from the epoch, and agree.
class St2110Payloader : public RtpPayloader {
 public:
  St2110Payloader(GstElement* element, bool has_pictures, guint payload_type);

 protected:
  /// What the first stream of a pipeline settles for all.
  struct Plan {
    std::int64_t zero = 0;  ///< The time in TAI that running time 0 stands for.
    std::optional<st2110::VideoFormat> pictures;
  };

  static void class_init(Class* klass, const Caps& input_caps, const char* rtp_caps);

  /// Sets the output caps, with the parameters of an SDP file.
  bool announce(Structure parameters);
  std::size_t largest_payload() const;

  /// The pipeline's plan. If there is none yet, it is made from `time`, the PTS of this stream's first
  /// buffer, and from its `pictures` if it has any.
  const Plan& plan(GstClockTime time, const std::optional<st2110::VideoFormat>& pictures = std::nullopt);
  /// The time in TAI of a time in the segment, once there is a plan.
  std::int64_t epoch_time_of(GstClockTime time) const;
  /// How far a buffer's time may be from the end of the last before that counts as a break.
  static std::int64_t tolerance_for(GstBuffer* buffer, std::int64_t for_jitter);
  std::uint32_t timestamp_of(const st2110::UnitCounter& counter, int halves = 0) const;

  /// Sends a run on the schedule of ST 2110-21, `delay` after the counter's next unit.
  GstFlowReturn send_at(const st2110::UnitCounter& counter, std::int64_t delay, Run run, const Writer& write);

  /// Before new caps, a segment or the end: what is held goes out.
  virtual void drain() {}
  /// After a flush, and when the element stops: what is held is thrown away, and counting begins anew.
  virtual void discard() = 0;
  /// False to pass the event on.
  virtual bool take_gap(GstClockTime /*start*/, GstClockTime /*duration*/) { return false; }

 private:
  void start() override;
  void stop() override;
  bool sink_event(GstEvent* event);
  bool source_event(GstEvent* event);
  /// Whether timestamp-offset is set, and timestamps count from running time 0.
  bool has_offset() const { return instance()->ts_offset != -1; }
  std::int64_t running_time_of(GstClockTime time) const;

  bool has_pictures_;
  std::optional<Company<std::optional<Plan>>> company_;
  std::optional<Plan> plan_;
  std::atomic<GstClockTime> latency_ = 0;
  bool has_warned_of_drift_ = false;
};

}  // namespace sdi::gst
