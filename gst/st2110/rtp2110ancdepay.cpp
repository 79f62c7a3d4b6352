// rtp2110ancdepay: RTP by SMPTE ST 2110-40 and RFC 8331 to ancillary packets.
//
//   gst-launch-1.0 sdiudpsrc sdp-file=anc.sdp ! rtp2110ancdepay ! queue ! mux.anc ...

#include <algorithm>

#include "gst/net/rtp_stats.h"
#include "gst/st2110/depayloader.h"
#include "sdi/st2110/anc_assembler.h"

namespace sdi::gst {
namespace {

class Rtp2110AncDepay : public St2110Depayloader {
 public:
  static constexpr ElementInfo kInfo{"rtp2110ancdepay", "GstRtp2110AncDepay", "RTP ST 2110-40 depayloader",
                                     "Codec/Depayloader/Network/RTP",
                                     "Makes ancillary packets from SMPTE ST 2110-40 and RFC 8331 datagrams"};

  explicit Rtp2110AncDepay(GstElement* element) : St2110Depayloader(element, false) {}

  static void class_init(Class* klass) {
    St2110Depayloader::class_init(klass, kRtpAncCaps, parse_caps(kPacketCaps));
  }

 private:
  static constexpr const char* kPacketCaps = "meta/x-st-2038, alignment={ frame, line, packet }";

  Stream open(const Parameters& parameters) override {
    const std::optional<Rational> rate = parameters.frame_rate();
    const Caps offered = parse_caps(kPacketCaps);
    if (rate)
      gst_caps_set_simple(offered.get(), "framerate", GST_TYPE_FRACTION, rate->num, rate->den, nullptr);
    alignment_ = Parameters(negotiate(offered, "Link it to the anc pad of sdimux.").get()).text("alignment");
    return {.assembler = std::make_unique<st2110::AncAssembler>(
                rate, [this](const st2110::AncAssembler::Frame& frame) { give(frame); }),
            .unit = st2110::time_of(1, rate.value_or(Rational{25})),
            .opening = 2,
            .advice = "Is it ST 2110-40?"};
  }

  void give(const st2110::AncAssembler::Frame& frame) {
    packets_ += frame.packets.size();
    damaged_frames_ += frame.is_damaged ? 1 : 0;
    if (frame.packets.empty()) push(nullptr, frame.time, frame.duration);
    for (std::span<const AncPacket> rest = frame.packets; !rest.empty();) {
      const auto end = std::find_if(rest.begin() + 1, rest.end(), [&](const AncPacket& packet) {
        return alignment_ == "packet" || (alignment_ == "line" && packet.line != rest[0].line);
      });
      const std::vector<std::uint8_t> bytes = kSt2038.write({rest.begin(), end});
      rest = {end, rest.end()};
      Buffer buffer(gst_buffer_new_memdup(bytes.data(), bytes.size()));
      if (frame.is_damaged) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_CORRUPTED);
      if (rest.empty()) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_MARKER);
      push(std::move(buffer), frame.time, frame.duration);
    }
  }

  void reset_stats() override { packets_ = damaged_frames_ = 0; }
  void add_stats(GstStructure* stats) const override {
    add_counters(stats, {{"packets", packets_}, {"damaged-frames", damaged_frames_}});
  }

  std::string alignment_;
  std::atomic<std::uint64_t> packets_ = 0;
  std::atomic<std::uint64_t> damaged_frames_ = 0;
};

}  // namespace

bool register_rtp2110ancdepay(GstPlugin* plugin) { return register_element<Rtp2110AncDepay>(plugin); }

}  // namespace sdi::gst
