#include "gst/sdi/anc/pcm.h"

#include <fmt/core.h>

namespace sdi::gst {

Caps pcm_caps(const char* rates) {
  return parse_caps(
      fmt::format("audio/x-raw, format={{ S32LE, S24LE, S24_32LE, S16LE }}, layout=interleaved, rate={}, "
                  "channels=[1, 32]",
                  rates));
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
