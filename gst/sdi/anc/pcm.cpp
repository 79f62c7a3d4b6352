#include "gst/sdi/anc/pcm.h"

#include <fmt/core.h>

#include <bit>
#include <optional>

#include "gst/glue/element.h"
#include "sdi/audio/samples.h"

namespace sdi::gst {
namespace {

struct ChannelChoice {
  int channels = 0;
  std::optional<guint64> mask;
};

ChannelChoice nearest_in(const GstStructure* offer, int channels) {
  const Structure fields(gst_structure_copy(offer));
  if (gst_structure_has_field(fields.get(), "channels")) {
    gst_structure_fixate_field_nearest_int(fields.get(), "channels", channels);
    gst_structure_get_int(fields.get(), "channels", &channels);
  }
  guint64 mask = 0;
  const bool has_mask = gst_structure_get(fields.get(), "channel-mask", GST_TYPE_BITMASK, &mask, nullptr);
  return {channels, has_mask ? std::optional(mask) : std::nullopt};
}

/// Downstream's first choice, unless a later one holds more of the channels as they are. audioconvert lists
/// what follows it and then any number at all, but refuses to mix channels that have no positions.
ChannelChoice choose_channels(const GstCaps* downstream, int wanted) {
  std::optional<ChannelChoice> best;
  for (guint i = 0; i < gst_caps_get_size(downstream); ++i) {
    const GstStructure* const offer = gst_caps_get_structure(downstream, i);
    if (!gst_structure_has_name(offer, "audio/x-raw")) continue;
    const ChannelChoice choice = nearest_in(offer, wanted);
    const bool takes_any_number = nearest_in(offer, G_MAXINT).channels == G_MAXINT;
    const bool holds_more = best && best->channels < wanted && choice.channels > best->channels;
    if (!best || (holds_more && (choice.mask ? choice.mask == 0 : !takes_any_number))) best = choice;
  }
  return best.value_or(ChannelChoice{wanted});
}

guint64 usual_positions(int channels) {
  constexpr int kPositions = GST_AUDIO_CHANNEL_POSITION_SURROUND_RIGHT + 1;
  if (channels <= 8) return gst_audio_channel_get_fallback_mask(channels);
  return channels <= kPositions ? (guint64{1} << channels) - 1 : 0;
}

}  // namespace

Caps pcm_caps(const char* rates) {
  return parse_caps(
      fmt::format("audio/x-raw, format={{ S32LE, S24LE, S24_32LE, S16LE }}, layout=interleaved, rate={}, "
                  "channels=[1, 32]",
                  rates));
}

Caps choose_pcm_caps(const GstCaps* downstream, int channels, int rate, bool has_positions) {
  const ChannelChoice choice = choose_channels(downstream, channels);
  const guint64 usual_mask = has_positions || choice.channels == 2 ? usual_positions(choice.channels) : 0;
  const bool keeps_mask = choice.mask && (choice.mask == 0 || std::popcount(*choice.mask) == choice.channels);
  const Caps offered = pcm_caps(std::to_string(rate).c_str());
  gst_caps_set_simple(offered.get(), "channels", G_TYPE_INT, choice.channels, nullptr);
  Caps caps = intersect(downstream, offered.get());
  if (gst_caps_is_empty(caps.get()) || choice.channels > kMaxChannels) {
    throw NegotiationError(
        fmt::format("The embedded audio is {} channels of integer samples at {} Hz, which "
                    "downstream does not take. Add audioconvert ! audioresample.",
                    channels, rate));
  }
  caps.reset(gst_caps_make_writable(gst_caps_truncate(caps.release())));
  GstStructure* const fields = gst_caps_get_structure(caps.get(), 0);
  gst_structure_fixate_field_string(fields, "format", "S32LE");
  if (choice.channels > 1)
    gst_structure_set(fields, "channel-mask", GST_TYPE_BITMASK, keeps_mask ? *choice.mask : usual_mask,
                      nullptr);
  return Caps(gst_caps_fixate(caps.release()));
}

void unpack_pcm(const GstAudioInfo& info, const std::uint8_t* bytes, std::span<std::int32_t> samples) {
  info.finfo->unpack_func(info.finfo, GST_AUDIO_PACK_FLAG_TRUNCATE_RANGE, samples.data(), bytes,
                          static_cast<gint>(samples.size()));
}

void pack_pcm(const GstAudioInfo& info, std::span<const std::int32_t> samples, std::uint8_t* bytes) {
  info.finfo->pack_func(info.finfo, GST_AUDIO_PACK_FLAG_NONE, samples.data(), bytes,
                        static_cast<gint>(samples.size()));
}

}  // namespace sdi::gst
