// rtp2110audiodepay: RTP by SMPTE ST 2110-30 to sound.
//
//   gst-launch-1.0 sdiudpsrc sdp-file=audio.sdp ! rtp2110audiodepay ! queue ! audioconvert ! autoaudiosink

#include <fmt/core.h>

#include "gst/net/rtp_stats.h"
#include "gst/st2110/audio_caps.h"
#include "gst/st2110/depayloader.h"
#include "sdi/st2110/audio_assembler.h"

namespace sdi::gst {
namespace {

class Rtp2110AudioDepay : public St2110Depayloader {
 public:
  static constexpr ElementInfo kInfo{
      "rtp2110audiodepay", "GstRtp2110AudioDepay", "RTP ST 2110-30 depayloader",
      "Codec/Depayloader/Network/RTP",
      "Makes sound from SMPTE ST 2110-30 datagrams, with silence for those that are lost"};

  explicit Rtp2110AudioDepay(GstElement* element) : St2110Depayloader(element, false) {}

  static void class_init(Class* klass) {
    St2110Depayloader::class_init(klass, kRtpAudioCaps, st2110_sound_caps());
  }

 private:
  Stream open(const Parameters& parameters) override {
    const bool is_16 = parameters.text("encoding-name") == "L16";
    const int rate = parameters.number("clock-rate", 44'100, 96'000);
    // An a=rtpmap line without a number of channels means one.
    const char* const counted = parameters.find("encoding-params") ? "encoding-params" : "channels";
    const int channels = parameters.find(counted) ? parameters.number(counted, 1, kMostChannels) : 1;
    const std::optional<std::string> label = parameters.find("channel-order");
    const ChannelOrder order =
        label ? ChannelOrder::parse(*label, channels) : ChannelOrder{.mask = channels == 2 ? 0x3U : 0};

    const Caps offered = parse_caps(
        fmt::format("audio/x-raw, format={{ {}{} }}, layout=interleaved, rate={}, channels={}",
                    is_16 ? std::string(kFormatsFor16Bits) + ", " : "", kFormatsFor24Bits, rate, channels));
    if (channels > 1)
      gst_caps_set_simple(offered.get(), "channel-mask", GST_TYPE_BITMASK, order.mask, nullptr);
    gst_audio_info_from_caps(&info_, negotiate(offered, "Add audioconvert ! audioresample.").get());
    converter_.emplace(is_16 ? GST_AUDIO_FORMAT_S16BE : GST_AUDIO_FORMAT_S24BE, info_.finfo->format,
                       order.swaps_last_pairs);
    const std::size_t frame_bytes = channels * (is_16 ? 2 : 3);
    return {.assembler = std::make_unique<st2110::AudioAssembler>(
                rate, frame_bytes,
                [this, frame_bytes](const st2110::AudioAssembler::Piece& piece) {
                  give(piece, piece.samples.size() / frame_bytes);
                }),
            .clock_rate = rate,
            .unit = st2110::kMillisecond,
            .opening = 16,
            .advice = "Check its encoding and its number of channels."};
  }

  void give(const st2110::AudioAssembler::Piece& piece, std::size_t count) {
    Buffer buffer(gst_buffer_new_allocate(nullptr, count * info_.bpf, nullptr));
    converter_->convert(piece.samples.data(), MappedBuffer(buffer.get(), GST_MAP_WRITE).bytes().data(),
                        count * info_.channels);
    if (piece.is_silence) {
      GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_GAP);
      concealed_ += count;
    }
    if (piece.follows_break) output().mark_discontinuity();
    push(std::move(buffer), piece.time, st2110::time_of(static_cast<std::int64_t>(count), {info_.rate}));
  }

  void reset_stats() override { concealed_ = 0; }
  void add_stats(GstStructure* stats) const override {
    add_counters(stats, {{"concealed-samples", concealed_}});
  }

  GstAudioInfo info_{};
  std::optional<SampleConverter> converter_;
  std::atomic<std::uint64_t> concealed_ = 0;
};

}  // namespace

bool register_rtp2110audiodepay(GstPlugin* plugin) { return register_element<Rtp2110AudioDepay>(plugin); }

}  // namespace sdi::gst
