#pragma once

#include <optional>
#include <span>

#include "gst/sdi/common/word_caps.h"

namespace sdi::gst {

/// Fixed caps for the pictures of `format`: what `downstream` prefers, and the standard's own where it does
/// not care. Throws NegotiationError if it takes none.
Caps choose_picture_caps(const Format& format, std::optional<bool> is_widescreen, const GstCaps* downstream);

/// The pictures that any of `formats` can give, for a pad template.
Caps decoded_template_caps(std::span<const Format> formats);

}  // namespace sdi::gst
