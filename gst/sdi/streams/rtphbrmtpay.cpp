// rtphbrmtpay: frames of words to RTP, by SMPTE ST 2022-6.
//
//   gst-launch-1.0 videotestsrc is-live=true ! bt656enc ! rtphbrmtpay ! udpsink host=127.0.0.1 port=5000

#include <fmt/core.h>

#include <cmath>

#include "gst/glue/properties.h"
#include "gst/net/rtp_payloader.h"
#include "gst/sdi/common/slices.h"
#include "gst/sdi/common/word_caps.h"
#include "sdi/rtp/hbrmt.h"
#include "sdi/rtp/packetizer.h"

namespace sdi::gst {
namespace {

class RtpHbrmtPay : public RtpPayloader {
 public:
  static constexpr ElementInfo kInfo{
      "rtphbrmtpay",
      "GstRtpHbrmtPay",
      "RTP ST 2022-6 payloader",
      "Codec/Payloader/Network/RTP",
      "Sends whole frames of words, blanking included, as RTP by SMPTE ST 2022-6",
      GST_RANK_SECONDARY};

  explicit RtpHbrmtPay(GstElement* element) : RtpPayloader(element) { instance()->pt = kUsualPayloadType; }

  static void class_init(Class* klass) {
    RtpPayloader::class_init(klass);
    add_pad_template(klass, "sink", GST_PAD_SINK, with_slices(template_caps_of(hbrmt_formats())));
    add_pad_template(klass, "src", GST_PAD_SRC,
                     parse_caps("application/x-rtp, media=video, payload=[96, 127], clock-rate=27000000, "
                                "encoding-name=SMPTE2022-6"));
    const Properties properties(klass, &RtpHbrmtPay::settings_);
    properties.add(&Settings::first_line_525,
                   {"first-line-525", "First line at 525",
                    "The line on which a frame of datagrams begins at 525 lines; some receivers expect 4"},
                   1, 4);
    properties.add(&Settings::pacing,
                   {"pacing", "Pacing",
                    "Send each frame in short bursts, stamped so that a sink that follows the "
                    "clock spreads them over the frame's time",
                    GST_PARAM_MUTABLE_PLAYING});
    klass->set_caps = vfunc<&RtpHbrmtPay::set_caps>;
    klass->handle_buffer = vfunc<&RtpHbrmtPay::handle_buffer>;
    klass->sink_event = vfunc<&RtpHbrmtPay::sink_event>;
  }

 private:
  static constexpr guint kUsualPayloadType = 98;
  static constexpr std::size_t kDatagramBytes = kRtpHeaderBytes + HbrmtPacketizer::kBytes;
  static constexpr std::size_t kPacedBurst = 32;

  struct Settings {
    bool pacing = true;
    int first_line_525 = 1;
  };

  struct State {
    HbrmtPacketizer packetizer;
    bool is_sliced = false;
    SliceFollower slices{packetizer.format(), is_sliced};
  };

  void stop() override {
    state_.reset();
    next_time_ = 0;
  }

  bool sink_event(GstEvent* event) {
    Event owner(event);
    const GstEventType type = GST_EVENT_TYPE(event);
    if (state_ && type == GST_EVENT_FLUSH_STOP) {
      state_->packetizer.restart();
      state_->slices.restart();
    }
    if (type == GST_EVENT_EOS) finish();
    return parent().sink_event(instance(), owner.release());
  }

  void finish() {
    if (!state_) return;
    state_->packetizer.finish();
    send_ready(next_time_);
  }

  bool set_caps(GstCaps* caps) {
    if (instance()->mtu < kDatagramBytes) {
      throw NegotiationError(fmt::format(
          "ST 2022-6 datagrams are always {} bytes long, which is more than the mtu.", kDatagramBytes));
    }
    const Format format = format_of(caps);
    if (!state_ || format != state_->packetizer.format() || is_sliced(caps) != state_->is_sliced) {
      finish();
      const int first_line = format.mode.raster.total_lines == 525 ? settings_.get().first_line_525 : 1;
      HbrmtPacketizer packetizer(format, first_line);
      if (state_) packetizer.set_frame_count(state_->packetizer.frame_count());
      state_.emplace(State{std::move(packetizer), is_sliced(caps)});
    }
    gst_rtp_base_payload_set_options(instance(), "video", TRUE, "SMPTE2022-6", kHbrmtClockRate);
    return gst_rtp_base_payload_set_outcaps(instance(), nullptr);
  }

  GstFlowReturn handle_buffer(GstBuffer* buffer) {
    const Buffer owner(buffer);
    if (!state_) return GST_FLOW_NOT_NEGOTIATED;
    const Format& format = state_->packetizer.format();
    const MappedBuffer words(buffer, GST_MAP_READ);
    if (!state_->is_sliced && words.bytes().size() != format.frame_bytes()) {
      throw Error(fmt::format("A buffer of {} bytes is not one frame. Add sdiparse before rtphbrmtpay.",
                              words.bytes().size()));
    }
    const std::optional<SliceFollower::Slice> slice = state_->slices.take(buffer);
    if (const std::optional<int> line = state_->slices.take_break()) {
      warn(fmt::format("A frame lacks line {}, so its datagrams break off there.", *line));
      state_->packetizer.restart();
    }
    if (!slice) return GST_FLOW_OK;
    const GstClockTime start = GST_BUFFER_PTS_IS_VALID(buffer) ? GST_BUFFER_PTS(buffer) : next_time_;
    const double part = (slice->lines.last - slice->lines.first + 1.0) / format.raster().total_lines;
    next_time_ = start + std::llround(GST_SECOND * part / format.frame_rate().value());
    state_->packetizer.push(words.bytes());
    return send_ready(start);
  }

  /// `start` is the time of the last lines to be pushed.
  GstFlowReturn send_ready(GstClockTime start) {
    HbrmtPacketizer& packetizer = state_->packetizer;
    const double ticks_each = packetizer.seconds_each() * kHbrmtClockRate;
    const Writer write = [&](std::size_t i, std::uint32_t /*sequence*/, std::uint8_t* to) {
      return Payload{
          HbrmtPacketizer::kBytes,
          static_cast<std::uint32_t>(std::lround(static_cast<double>(i) * ticks_each)),
          packetizer.write(std::span<std::uint8_t, HbrmtPacketizer::kBytes>(to, HbrmtPacketizer::kBytes))};
    };
    GstFlowReturn flow = GST_FLOW_OK;
    while (flow == GST_FLOW_OK && packetizer.ready() > 0) {
      const GstClockTimeDiff offset = std::llround(packetizer.seconds_to_next() * GST_SECOND);
      const bool is_before_zero = offset < 0 && start < static_cast<GstClockTime>(-offset);
      flow = send({.count = is_before_zero ? 1 : packetizer.ready(),
                   .largest_payload = HbrmtPacketizer::kBytes,
                   .start = is_before_zero ? 0 : start + offset,
                   .interval = packetizer.seconds_each() * GST_SECOND,
                   .burst = settings_.get().pacing ? kPacedBurst : 0,
                   .has_own_timestamps = false},
                  write);
    }
    if (packetizer.ready() > 0) {
      packetizer.restart();
      state_->slices.restart();
    }
    return flow;
  }

  Guarded<Settings> settings_;
  std::optional<State> state_;
  GstClockTime next_time_ = 0;
};

}  // namespace

bool register_rtphbrmtpay(GstPlugin* plugin) { return register_element<RtpHbrmtPay>(plugin); }

}  // namespace sdi::gst
