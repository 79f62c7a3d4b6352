// rtp2110ancpay: ancillary packets to RTP, by SMPTE ST 2110-40 and RFC 8331.
//
//   gst-launch-1.0 filesrc location=show.sdi ! sdidemux name=d d.anc ! rtp2110ancpay
//       ! sdiudpsink port=5008 sdp-file=anc.sdp

#include <algorithm>

#include "gst/glue/properties.h"
#include "gst/st2110/parameters.h"
#include "gst/st2110/payloader.h"
#include "sdi/anc/packet.h"
#include "sdi/st2110/anc_payload.h"

namespace sdi::gst {
namespace {

using st2110::AncField;

/// Sound has its own stream, and EDH is of no use off the wire.
bool stays_on_sdi(const AncPacket& packet) {
  return is_audio_did(packet.words[0]) || (packet.words[0] & 0xFF) == 0xF4;
}

/// The first byte of the payload ID that such pictures have on one link, which tells what line numbers mean.
std::optional<int> payload_code_of(const st2110::VideoFormat& pictures) {
  if (pictures.width == 720 && pictures.interlaced_lines() > 0) return 0x81;
  if (pictures.height == 720) return 0x84;
  if (pictures.height == 1080) return pictures.rate.value() > 30 ? 0x89 : 0x85;
  return std::nullopt;
}

int second_field_of(const st2110::VideoFormat& pictures) {
  for (const Mode& mode : standard_modes()) {
    if (mode.raster.has_two_fields() && mode.raster.total_lines == pictures.interlaced_lines())
      return mode.raster.second_field.first;
  }
  return 0;
}

class Rtp2110AncPay : public St2110Payloader {
 public:
  static constexpr ElementInfo kInfo{"rtp2110ancpay", "GstRtp2110AncPay", "RTP ST 2110-40 payloader",
                                     "Codec/Payloader/Network/RTP",
                                     "Sends ancillary packets as RTP by SMPTE ST 2110-40 and RFC 8331"};

  explicit Rtp2110AncPay(GstElement* element) : St2110Payloader(element, false, 100) {}

  static void class_init(Class* klass) {
    St2110Payloader::class_init(klass, parse_caps("meta/x-st-2038"), kRtpAncCaps);
    Properties(klass, &Rtp2110AncPay::settings_)
        .add(&Settings::second_field,
             {"second-field", "Second field",
              "The first line of the second field: 266, 313 or 564 (0: no fields; -1: as the pictures of "
              "this pipeline's rtp2110videopay)"},
             -1, 0x7FC);
    klass->set_caps = vfunc<&Rtp2110AncPay::set_caps>;
    klass->handle_buffer = vfunc<&Rtp2110AncPay::handle_buffer>;
  }

 private:
  struct Settings {
    int second_field = -1;
  };

  struct Frames {
    Rational rate;
    unsigned second_field = 0;
    bool is_segmented = false;
    st2110::UnitCounter counter{rate};
    std::int64_t period = st2110::time_of(1, rate);
  };

  struct State {
    std::optional<Frames> frames;
    std::optional<GstClockTime> start;  ///< Of the frame that is being gathered.
    std::optional<GstClockTime> sent_until;
    AncPackets packets;
    bool has_warned = false;
  };

  void discard() override { state_ = {}; }

  bool set_caps(GstCaps* caps) {
    const std::size_t payload_bytes = largest_payload();
    if (payload_bytes < st2110::kAncHeaderBytes + st2110::kLargestAncPacket)
      throw NegotiationError("The mtu is too small for the longest ancillary packet.");
    payload_bytes_ = payload_bytes;
    const GstStructure* const fields = gst_caps_get_structure(caps, 0);
    Rational rate;
    gst_structure_get_fraction(fields, "framerate", &rate.num, &rate.den);
    rate_ = rate.num > 0 ? std::optional(st2110::checked_frame_rate(rate)) : std::nullopt;
    has_whole_frames_ = g_strcmp0(gst_structure_get_string(fields, "alignment"), "frame") == 0;
    if (state_.frames && rate_ && *rate_ != state_.frames->rate) state_.frames.reset();
    gst_rtp_base_payload_set_options(instance(), "video", TRUE, "SMPTE291", st2110::kVideoClockRate);
    return state_.frames || describe(rate_, std::nullopt);
  }

  bool describe(std::optional<Rational> rate, std::optional<int> payload_code) {
    Structure parameters(
        gst_structure_new("application/x-rtp", "ssn", G_TYPE_STRING, "ST2110-40:2018", nullptr));
    if (rate)
      gst_structure_set(parameters.get(), "exactframerate", G_TYPE_STRING, exact_frame_rate(*rate).c_str(),
                        nullptr);
    if (payload_code)
      gst_structure_set(parameters.get(), "vpid_code", G_TYPE_STRING, std::to_string(*payload_code).c_str(),
                        nullptr);
    return announce(std::move(parameters));
  }

  /// ST 2038 does not mark fields, and its caps may lack the rate, so both come from the pipeline's pictures.
  Frames& frames_from(GstClockTime time) {
    if (state_.frames) return *state_.frames;
    std::optional<st2110::VideoFormat> pictures = plan(time).pictures;
    if (pictures && rate_ && pictures->rate != *rate_) pictures.reset();
    if (!rate_ && !pictures)
      throw NegotiationError(
          "The frame rate of the packets is not known. Put meta/x-st-2038,framerate=... before "
          "rtp2110ancpay.");
    int second_field = settings_.get().second_field;
    if (second_field < 0) second_field = pictures ? second_field_of(*pictures) : 0;
    state_.frames = {rate_ ? *rate_ : pictures->rate, static_cast<unsigned>(second_field),
                     pictures && pictures->scan == Scan::segmented};
    describe(state_.frames->rate, pictures ? payload_code_of(*pictures) : std::nullopt);
    return *state_.frames;
  }

  /// Sends the frame that is being gathered, unless `time` is in it, and begins the next.
  GstFlowReturn turn_to(GstClockTime time) {
    const std::int64_t period = frames_from(time).period;
    // Containers round their times, some to a millisecond.
    if (state_.start && time + GST_MSECOND < *state_.start + period) return GST_FLOW_OK;
    const GstFlowReturn flow = send_frame();
    state_.start = time;
    return flow;
  }

  GstFlowReturn handle_buffer(GstBuffer* buffer) {
    const Buffer owner(buffer);
    const GstClockTime time = GST_BUFFER_PTS_IS_VALID(buffer)
                                  ? GST_BUFFER_PTS(buffer)
                                  : state_.start.value_or(state_.sent_until.value_or(0));
    if (const GstFlowReturn flow = turn_to(time); flow != GST_FLOW_OK) return flow;
    const bool is_whole = add_st2038(MappedBuffer(buffer, GST_MAP_READ).bytes(), state_.packets);
    const bool has_others = std::erase_if(state_.packets, stays_on_sdi) > 0;
    if ((!is_whole || has_others) && !std::exchange(state_.has_warned, true))
      warn(is_whole ? "Packets of embedded audio and EDH are dropped: ST 2110-40 does not carry them."
                    : "A buffer is not whole packets of ST 2038. Its rest is dropped.");
    const bool ends_frame = has_whole_frames_ || GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_MARKER);
    return ends_frame || state_.packets.size() > st2110::kMostAncPackets ? send_frame() : GST_FLOW_OK;
  }

  /// A frame with no packets still has its datagrams.
  bool take_gap(GstClockTime start, GstClockTime duration) override {
    if (!gst_pad_has_current_caps(instance()->srcpad) || !GST_CLOCK_TIME_IS_VALID(duration)) return false;
    const std::int64_t period = frames_from(start).period;
    const GstClockTime end = start + std::min<GstClockTime>(duration, 10 * GST_SECOND);
    GstClockTime time = state_.start.value_or(state_.sent_until.value_or(start));
    if (time + period <= start || (!state_.start && time < start + period / 2)) time = start;
    bool has_sent = false;
    for (; time + period <= end + GST_MSECOND; time += period, has_sent = true) {
      if (turn_to(time) != GST_FLOW_OK || send_frame() != GST_FLOW_OK) break;
    }
    return has_sent;
  }

  void drain() override { send_frame(); }

  GstFlowReturn send_frame() {
    const std::optional<GstClockTime> start = std::exchange(state_.start, std::nullopt);
    if (!start) return GST_FLOW_OK;
    Frames& frames = *state_.frames;
    frames.counter.follow(epoch_time_of(*start), frames.period / 2);
    AncPackets packets = std::exchange(state_.packets, {});
    GstFlowReturn flow = GST_FLOW_OK;
    if (frames.second_field == 0) {
      flow = send_field(AncField::unspecified, packets, *start);
    } else {
      const auto second = std::ranges::stable_partition(packets, [&](const AncPacket& packet) {
        return !packet.has_line() || packet.line < frames.second_field;
      });
      flow = send_field(AncField::first, {packets.begin(), second.begin()}, *start);
      if (flow == GST_FLOW_OK) flow = send_field(AncField::second, second, *start);
    }
    frames.counter.advance(1);
    state_.sent_until = *start + frames.period;
    return flow;
  }

  GstFlowReturn send_field(AncField field, std::span<const AncPacket> packets, GstClockTime start) {
    const Frames& frames = *state_.frames;
    std::vector<std::span<const AncPacket>> parts;
    do {
      parts.push_back(packets.first(st2110::anc_packets_within(packets, payload_bytes_)));
      packets = packets.subspan(parts.back().size());
    } while (!packets.empty());
    const int half = field == AncField::second ? 1 : 0;
    const std::uint32_t timestamp = timestamp_of(frames.counter, frames.is_segmented ? 0 : half);
    const Run run{.count = parts.size(),
                  .largest_payload = payload_bytes_,
                  .start = start,
                  .interval = GST_USECOND,
                  .burst = 1};
    return send_at(
        frames.counter, half * frames.period / 2, run,
        [&](std::size_t i, std::uint32_t sequence, std::uint8_t* to) {
          return Payload{st2110::write_anc(field, parts[i], sequence, to), timestamp, i + 1 == parts.size()};
        });
  }

  Guarded<Settings> settings_;
  std::size_t payload_bytes_ = 0;  ///< As checked with the caps: the mtu property may change at any time.
  std::optional<Rational> rate_;
  bool has_whole_frames_ = false;
  State state_;
};

}  // namespace

bool register_rtp2110ancpay(GstPlugin* plugin) { return register_element<Rtp2110AncPay>(plugin); }

}  // namespace sdi::gst
