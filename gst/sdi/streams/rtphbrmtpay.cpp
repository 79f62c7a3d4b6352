// rtphbrmtpay: frames of words to RTP, by SMPTE ST 2022-6.
//
//   gst-launch-1.0 videotestsrc is-live=true ! bt656enc ! rtphbrmtpay ! udpsink host=127.0.0.1 port=5000

#include <fmt/core.h>
#include <gst/rtp/gstrtpbasepayload.h>

#include <cmath>

#include "gst/glue/frame_pool.h"
#include "gst/glue/properties.h"
#include "gst/sdi/common/word_caps.h"
#include "sdi/rtp/packetizer.h"

namespace sdi::gst {
namespace {

class RtpHbrmtPay
    : public Subclass<GstRTPBasePayload, GstRTPBasePayloadClass, gst_rtp_base_payload_get_type> {
 public:
  static constexpr ElementInfo kInfo{
      "rtphbrmtpay",
      "GstRtpHbrmtPay",
      "RTP ST 2022-6 payloader",
      "Codec/Payloader/Network/RTP",
      "Sends whole frames of words, blanking included, as RTP by SMPTE ST 2022-6",
      GST_RANK_SECONDARY};

  explicit RtpHbrmtPay(GstElement* element) : Subclass(element) {
    instance()->pt = kUsualPayloadType;
    GST_PAD_SET_ACCEPT_INTERSECT(instance()->sinkpad);
    const GstPadProbeCallback probe = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer self) noexcept {
      static_cast<RtpHbrmtPay*>(self)->advance_timestamps(GST_PAD_PROBE_INFO_BUFFER_LIST(info));
      return GST_PAD_PROBE_OK;
    };
    gst_pad_add_probe(instance()->srcpad, GST_PAD_PROBE_TYPE_BUFFER_LIST, probe, this, nullptr);
  }

  static void class_init(Class* klass) {
    add_pad_template(klass, "sink", GST_PAD_SINK, template_caps_of(hbrmt_formats()));
    add_pad_template(klass, "src", GST_PAD_SRC,
                     parse_caps("application/x-rtp, media=video, payload=[96, 127], clock-rate=27000000, "
                                "encoding-name=SMPTE2022-6"));
    Properties(klass, &RtpHbrmtPay::settings_)
        .add(&Settings::pacing, {"pacing", "Pacing",
                                 "Send each frame in short bursts, stamped so that a sink that follows the "
                                 "clock spreads them over the frame's time",
                                 GST_PARAM_MUTABLE_PLAYING});
    klass->set_caps = vfunc<&RtpHbrmtPay::set_caps>;
    klass->handle_buffer = vfunc<&RtpHbrmtPay::handle_buffer>;
    GST_ELEMENT_CLASS(klass)->change_state = vfunc<&RtpHbrmtPay::change_state>;
  }

 private:
  static constexpr guint kUsualPayloadType = 98;
  static constexpr std::size_t kDatagramBytes = kRtpHeaderBytes + HbrmtPacketizer::kBytes;
  static constexpr std::size_t kPacedBurst = 32;

  struct Settings {
    bool pacing = true;
  };

  struct State {
    FramePool pool;
    std::optional<HbrmtPacketizer> packetizer;
    std::uint8_t frame_count = 0;
    GstClockTime next_time = 0;
  };

  GstStateChangeReturn change_state(GstStateChange transition) {
    const GstStateChangeReturn result = parent<GstElementClass>().change_state(element(), transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) state_ = {};
    return result;
  }

  bool set_caps(GstCaps* caps) {
    if (instance()->mtu < kDatagramBytes) {
      throw NegotiationError(fmt::format(
          "ST 2022-6 datagrams are always {} bytes long, which is more than the mtu.", kDatagramBytes));
    }
    state_.packetizer.emplace(format_of(caps));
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

    const std::size_t burst = settings_.get().pacing ? kPacedBurst : packetizer.datagrams();
    GstFlowReturn flow = GST_FLOW_OK;
    for (std::size_t first = 0; first < packetizer.datagrams() && flow == GST_FLOW_OK; first += burst) {
      GstBufferList* const list = gst_buffer_list_new_sized(burst);
      for (std::size_t i = first; i < std::min(first + burst, packetizer.datagrams()); ++i) {
        gst_buffer_list_add(list, make_datagram(words.bytes(), i, start).release());
      }
      flow = gst_rtp_base_payload_push_list(instance(), list);
    }
    ++state_.frame_count;
    return flow;
  }

  /// The base class fills in the rest of the RTP header.
  Buffer make_datagram(ConstBytes frame, std::size_t index, GstClockTime frame_start) {
    const HbrmtPacketizer& packetizer = *state_.packetizer;
    const bool is_last = index + 1 == packetizer.datagrams();
    Buffer datagram = state_.pool.acquire(kDatagramBytes);
    GST_BUFFER_PTS(datagram.get()) = frame_start + std::llround(packetizer.seconds_to(index) * GST_SECOND);
    if (is_last) GST_BUFFER_FLAG_SET(datagram.get(), GST_BUFFER_FLAG_MARKER);

    const MappedBuffer mapped(datagram.get(), GST_MAP_WRITE);
    const std::array<std::uint8_t, kRtpHeaderBytes> header{0x80,
                                                           static_cast<std::uint8_t>(is_last ? 0x80 : 0)};
    packetizer.write(frame, state_.frame_count, index,
                     std::copy(header.begin(), header.end(), mapped.bytes().data()));
    return datagram;
  }

  /// The base class gives a whole list the RTP timestamp of its first datagram.
  void advance_timestamps(GstBufferList* list) const {
    const double ticks_each = state_.packetizer->seconds_to(1) * kHbrmtClockRate;
    for (guint i = 1; i < gst_buffer_list_length(list); ++i) {
      const guint32 timestamp =
          GUINT32_TO_BE(instance()->timestamp + static_cast<guint32>(std::lround(i * ticks_each)));
      gst_buffer_fill(gst_buffer_list_get_writable(list, i), 4, &timestamp, sizeof timestamp);
    }
  }

  Guarded<Settings> settings_;
  State state_;
};

}  // namespace

bool register_rtphbrmtpay(GstPlugin* plugin) { return register_element<RtpHbrmtPay>(plugin); }

}  // namespace sdi::gst
