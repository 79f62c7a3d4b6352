#pragma once

#include <gst/audio/audio.h>

#include <span>

#include "gst/glue/handles.h"

namespace sdi::gst {

/// Interleaved integer samples at `rates`, on up to 32 channels.
Caps pcm_caps(const char* rates);

/// To and from samples in the top bits of 32. Nothing is dithered: low bits are dropped or zero.
void unpack_pcm(const GstAudioInfo& info, const std::uint8_t* bytes, std::span<std::int32_t> samples);
void pack_pcm(const GstAudioInfo& info, std::span<const std::int32_t> samples, std::uint8_t* bytes);

}  // namespace sdi::gst
