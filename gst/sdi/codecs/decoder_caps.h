#pragma once

#include <optional>
#include <span>

#include "gst/sdi/common/word_caps.h"

namespace sdi::gst {

/// Link A of those `pairs` that are Y'CbCr, which is a whole 4:2:2 signal.
std::vector<Format> decodable_alone(std::vector<Format> pairs);

/// Fixed caps for the pictures in `words`: what `downstream` prefers, and the standard's own where it does
/// not care. Throws NegotiationError if it takes none.
Caps choose_picture_caps(const Format& words, std::optional<bool> is_widescreen, bool has_key_pad,
                         const GstCaps* downstream);

/// The pictures that any of `formats` can give, for a pad template.
Caps decoded_template_caps(std::span<const Format> formats);

}  // namespace sdi::gst
