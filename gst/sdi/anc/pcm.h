#pragma once

#include <gst/audio/audio.h>

#include <span>

#include "gst/glue/handles.h"

namespace sdi::gst {

/// Interleaved integer samples at `rates`, on up to 32 channels.
Caps pcm_caps(const char* rates);

/// Fixed caps at `rate` that `downstream` takes, with all of `channels` if it has room for them without
/// mixing. `has_positions` gives them the usual ones for their number, where downstream does not say. Throws
/// NegotiationError if nothing fits.
Caps choose_pcm_caps(const GstCaps* downstream, int channels, int rate, bool has_positions);

/// The name of a custom query that sdimux answers. It places sound by its frames, not by counting samples.
inline constexpr const char* kPlacesSoundByFrames = "sdi-places-sound-by-frames";

/// To and from samples in the top bits of 32. Nothing is dithered: low bits are dropped or zero.
void unpack_pcm(const GstAudioInfo& info, const std::uint8_t* bytes, std::span<std::int32_t> samples);
void pack_pcm(const GstAudioInfo& info, std::span<const std::int32_t> samples, std::uint8_t* bytes);

}  // namespace sdi::gst
