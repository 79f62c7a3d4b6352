// rtphbrmtpay: frames of words to RTP, by SMPTE ST 2022-6.
//
//   gst-launch-1.0 videotestsrc is-live=true ! bt656enc ! rtphbrmtpay ! udpsink host=127.0.0.1 port=5000

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "gst/glue/properties.h"
#include "gst/net/rtp_payloader.h"
#include "gst/sdi/common/word_caps.h"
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
    add_pad_template(klass, "sink", GST_PAD_SINK, template_caps_of(hbrmt_formats()));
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
    std::optional<HbrmtPacketizer> packetizer;
    std::uint8_t frame_count = 0;
    GstClockTime next_time = 0;
    /// The lines before the first line end the frame of datagrams before.
    std::size_t opening_words = 0;
    std::vector<std::uint8_t> shifted;  ///< That frame, while its end is unsent.
  };

  void stop() override { state_ = {}; }

  bool sink_event(GstEvent* event) {
    Event owner(event);
    const GstEventType type = GST_EVENT_TYPE(event);
    if (type == GST_EVENT_FLUSH_STOP) state_.shifted.clear();
    if (!state_.shifted.empty() && (type == GST_EVENT_EOS || type == GST_EVENT_CAPS)) {
      send_shifted_end(state_.next_time);
      state_.shifted.clear();
    }
    return parent().sink_event(instance(), owner.release());
  }

  bool set_caps(GstCaps* caps) {
    if (instance()->mtu < kDatagramBytes) {
      throw NegotiationError(fmt::format(
          "ST 2022-6 datagrams are always {} bytes long, which is more than the mtu.", kDatagramBytes));
    }
    const Format format = state_.packetizer.emplace(format_of(caps)).format();
    state_.opening_words = format.mode.raster.total_lines == 525
                               ? (settings_.get().first_line_525 - 1) * format.line_words()
                               : 0;
    gst_rtp_base_payload_set_options(instance(), "video", TRUE, "SMPTE2022-6", kHbrmtClockRate);
    return gst_rtp_base_payload_set_outcaps(instance(), nullptr);
  }

  GstFlowReturn handle_buffer(GstBuffer* buffer) {
    const Buffer frame(buffer);
    if (!state_.packetizer) return GST_FLOW_NOT_NEGOTIATED;
    const HbrmtPacketizer& packetizer = *state_.packetizer;
    const MappedBuffer words(buffer, GST_MAP_READ);
    if (words.bytes().size() != packetizer.format().frame_bytes()) {
      throw Error(fmt::format("A buffer of {} bytes is not one frame. Add sdiparse before rtphbrmtpay.",
                              words.bytes().size()));
    }
    const GstClockTime start = GST_BUFFER_PTS_IS_VALID(buffer) ? GST_BUFFER_PTS(buffer) : state_.next_time;
    state_.next_time = start + std::llround(GST_SECOND / packetizer.format().frame_rate().value());

    if (state_.opening_words == 0) return send_part(words.bytes(), 0, packetizer.datagrams(), start);

    const ConstBytes opening =
        words.bytes().first(packed_size(packetizer.format().packing, state_.opening_words));
    const ConstBytes rest = words.bytes().subspan(opening.size());
    std::vector<std::uint8_t>& shifted = state_.shifted;
    if (shifted.empty()) shifted.assign(rest.begin(), rest.end());
    shifted.resize(rest.size());
    shifted.insert(shifted.end(), opening.begin(), opening.end());
    if (const GstFlowReturn flow = send_shifted_end(start); flow != GST_FLOW_OK) return flow;
    std::ranges::copy(rest, shifted.begin());
    const double seconds_of_end =
        1 / packetizer.format().frame_rate().value() - packetizer.seconds_to(first_of_shifted_end());
    return send_part(shifted, 0, first_of_shifted_end(), start + std::llround(seconds_of_end * GST_SECOND));
  }

  std::size_t first_of_shifted_end() const {
    return packed_size(Packing::packed_be, state_.packetizer->format().frame_words() - state_.opening_words) /
           kHbrmtPayloadBytes;
  }

  GstFlowReturn send_shifted_end(GstClockTime start) {
    return send_part(state_.shifted, first_of_shifted_end(), state_.packetizer->datagrams(), start);
  }

  GstFlowReturn send_part(ConstBytes frame, std::size_t first, std::size_t end, GstClockTime start) {
    const HbrmtPacketizer& packetizer = *state_.packetizer;
    const double ticks_each = packetizer.seconds_to(1) * kHbrmtClockRate;
    const std::uint8_t frame_count = state_.frame_count;
    if (end == packetizer.datagrams()) ++state_.frame_count;
    const Run run{.count = end - first,
                  .largest_payload = HbrmtPacketizer::kBytes,
                  .start = start,
                  .interval = packetizer.seconds_to(1) * GST_SECOND,
                  .burst = settings_.get().pacing ? kPacedBurst : 0,
                  .has_own_timestamps = false};
    return send(run, [&](std::size_t i, std::uint32_t /*sequence*/, std::uint8_t* to) {
      packetizer.write(frame, frame_count, first + i, to);
      return Payload{HbrmtPacketizer::kBytes,
                     static_cast<std::uint32_t>(std::lround(static_cast<double>(i) * ticks_each)),
                     first + i + 1 == packetizer.datagrams()};
    });
  }

  Guarded<Settings> settings_;
  State state_;
};

}  // namespace

bool register_rtphbrmtpay(GstPlugin* plugin) { return register_element<RtpHbrmtPay>(plugin); }

}  // namespace sdi::gst
