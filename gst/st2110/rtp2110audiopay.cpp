// rtp2110audiopay: sound to RTP, by SMPTE ST 2110-30.
//
//   gst-launch-1.0 audiotestsrc is-live=true ! rtp2110audiopay ! sdiudpsink port=5006 sdp-file=audio.sdp

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "gst/glue/properties.h"
#include "gst/st2110/audio_caps.h"
#include "gst/st2110/parameters.h"
#include "gst/st2110/payloader.h"

namespace sdi::gst {
namespace {

class Rtp2110AudioPay : public St2110Payloader {
 public:
  static constexpr ElementInfo kInfo{"rtp2110audiopay", "GstRtp2110AudioPay", "RTP ST 2110-30 payloader",
                                     "Codec/Payloader/Network/RTP",
                                     "Sends up to 64 channels of PCM as RTP by SMPTE ST 2110-30"};

  explicit Rtp2110AudioPay(GstElement* element) : St2110Payloader(element, false, 97) {}

  static void class_init(Class* klass) {
    St2110Payloader::class_init(klass, st2110_sound_caps(), kRtpAudioCaps);
    Properties(klass, &Rtp2110AudioPay::settings_)
        .add(&Settings::channel_order, {"channel-order", "Channel order",
                                        "What to call the channels, such as SMPTE2110.(51,ST); it does not "
                                        "move them (default: from their positions)"});
    klass->set_caps = vfunc<&Rtp2110AudioPay::set_caps>;
    klass->handle_buffer = vfunc<&Rtp2110AudioPay::handle_buffer>;
  }

 private:
  struct Settings {
    std::string channel_order;
  };

  struct Sound {
    GstAudioInfo info;
    SampleConverter converter;
    std::size_t frame_bytes;     ///< On the wire.
    std::size_t packet_samples;  ///< Of each channel.
  };

  void discard() override {
    samples_.reset();
    held_.clear();
    next_time_ = 0;
  }

  /// Level A has 1 ms for up to eight channels, and level C 125 µs for more.
  std::size_t choose_packet_samples(const GstAudioInfo& info, const Parameters& asked) const {
    double seconds = info.channels * info.rate <= 8 * 48'000 ? 1e-3 : 125e-6;
    if (instance()->max_ptime > 0)
      seconds = std::min(seconds, 1e-9 * static_cast<double>(instance()->max_ptime));
    seconds = std::max(seconds, 1e-9 * static_cast<double>(instance()->min_ptime));
    if (const std::optional<std::string> ptime = asked.find("a-ptime"))
      seconds = 1e-3 * g_ascii_strtod(ptime->c_str(), nullptr);
    return seconds > 0 && seconds < 1 ? std::max(1L, std::lround(seconds * info.rate)) : info.rate;
  }

  bool set_caps(GstCaps* caps) {
    GstAudioInfo info;
    if (!gst_audio_info_from_caps(&info, caps)) throw NegotiationError("The audio caps are incomplete.");
    const Caps downstream(gst_pad_peer_query_caps(instance()->srcpad, nullptr));
    const Parameters asked(downstream.get());
    const bool is_16 = asked.find("encoding-name").value_or(info.finfo->depth == 16 ? "L16" : "L24") == "L16";
    if (is_16 && info.finfo->depth > 16)
      throw NegotiationError(
          "Downstream asks for L16, and the sound has more bits. Add audioconvert ! "
          "audio/x-raw,format=S16LE.");
    const std::string label = asked.find("channel-order").value_or(settings_.get().channel_order);
    ChannelOrder order = ChannelOrder::of(info);
    if (!label.empty()) order.text = ChannelOrder::parse(label, info.channels).text;

    Sound sound{
        info,
        {info.finfo->format, is_16 ? GST_AUDIO_FORMAT_S16BE : GST_AUDIO_FORMAT_S24BE, order.swaps_last_pairs},
        static_cast<std::size_t>(info.channels * (is_16 ? 2 : 3)),
        choose_packet_samples(info, asked)};
    if (const std::size_t bytes = sound.packet_samples * sound.frame_bytes; bytes > largest_payload()) {
      throw NegotiationError(
          fmt::format("{} samples of {} channels are {} bytes, and a datagram holds {}. Lower max-ptime or "
                      "min-ptime, or send fewer channels in each stream.",
                      sound.packet_samples, info.channels, bytes, largest_payload()));
    }
    const std::string ptime =
        fmt::format("{:.3g}", 1e3 * static_cast<double>(sound.packet_samples) / info.rate);
    if (sound_ && sound_->info.rate != info.rate) samples_.reset();
    sound_.emplace(std::move(sound));
    gst_rtp_base_payload_set_options(instance(), "audio", TRUE, is_16 ? "L16" : "L24", info.rate);
    return announce(Structure(gst_structure_new(
        "application/x-rtp", "encoding-params", G_TYPE_STRING, std::to_string(info.channels).c_str(),
        "channels", G_TYPE_INT, info.channels, "channel-order", G_TYPE_STRING, order.text.c_str(), "a-ptime",
        G_TYPE_STRING, asked.find("a-ptime").value_or(ptime).c_str(), nullptr)));
  }

  GstFlowReturn handle_buffer(GstBuffer* buffer) {
    const Buffer owner(buffer);
    if (!sound_) return GST_FLOW_NOT_NEGOTIATED;
    const GstAudioInfo& info = sound_->info;
    const MappedBuffer input(buffer, GST_MAP_READ);
    const std::size_t count = input.bytes().size() / info.bpf;
    const GstClockTime start = GST_BUFFER_PTS_IS_VALID(buffer) ? GST_BUFFER_PTS(buffer) : next_time_;
    plan(start);
    if (!samples_) samples_.emplace(Rational{info.rate});

    // The counter stands at the first sample that is held.
    const std::int64_t tolerance = tolerance_for(buffer, 40 * st2110::kMillisecond);
    if (samples_->breaks_at(epoch_time_of(start) - held_duration(), tolerance)) drain();
    samples_->follow(epoch_time_of(start) - held_duration(), tolerance);
    next_time_ = start + st2110::time_of(static_cast<std::int64_t>(count), {info.rate});

    const std::size_t before = held_.size();
    held_.resize(before + count * sound_->frame_bytes);
    sound_->converter.convert(input.bytes().data(), held_.data() + before, count * info.channels);
    return send_held();
  }

  std::int64_t held_duration() const {
    return st2110::time_of(static_cast<std::int64_t>(held_.size() / sound_->frame_bytes),
                           {sound_->info.rate});
  }

  /// All datagrams must be the same length, so the last is padded with silence.
  void drain() override {
    if (held_.empty()) return;
    next_time_ -= held_duration();
    held_.resize(sound_->packet_samples * sound_->frame_bytes);
    next_time_ += held_duration();
    send_held();
  }

  GstFlowReturn send_held() {
    const std::size_t each = sound_->packet_samples;
    const std::size_t bytes = each * sound_->frame_bytes;
    const Run run{.count = held_.size() / bytes,
                  .largest_payload = bytes,
                  .start = next_time_ - std::min<GstClockTime>(next_time_, held_duration()),
                  .interval = 1e9 * static_cast<double>(each) / sound_->info.rate,
                  .burst = 1};
    const std::uint32_t first = timestamp_of(*samples_);
    const GstFlowReturn flow =
        send_at(*samples_, 0, run, [&](std::size_t i, std::uint32_t /*sequence*/, std::uint8_t* to) {
          std::copy_n(&held_[i * bytes], bytes, to);
          return Payload{bytes, static_cast<std::uint32_t>(first + i * each)};
        });
    samples_->advance(static_cast<std::int64_t>(run.count * each));
    held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(run.count * bytes));
    return flow;
  }

  Guarded<Settings> settings_;
  std::optional<Sound> sound_;
  std::optional<st2110::UnitCounter> samples_;
  std::vector<std::uint8_t> held_;
  GstClockTime next_time_ = 0;  ///< The end of what is held.
};

}  // namespace

bool register_rtp2110audiopay(GstPlugin* plugin) { return register_element<Rtp2110AudioPay>(plugin); }

}  // namespace sdi::gst
