#pragma once

#include <gst/video/video.h>

#include <span>
#include <vector>

#include "gst/sdi/common/mode_property.h"
#include "gst/sdi/common/word_caps.h"

namespace sdi::gst {

/// The blanking of a custom raster, unless downstream gives its totals.
struct CustomBlanking {
  int samples;
  int lines;
};

/// The formats that an encoder may send, given its `mode` property, its pads and what downstream accepts.
class EncoderChoices {
 public:
  EncoderChoices(std::span<const Format> formats, ModeChoice mode, bool has_key_pad, bool has_payload_id,
                 Caps downstream);

  /// The answer to a caps query on the sink pad.
  Caps picture_caps(const GstCaps* filter) const;

  /// Throws a NegotiationError that says what came, what would fit and which element to add.
  Format choose(const GstCaps* pictures, const GstVideoInfo& info, CustomBlanking blanking,
                const char* element_name) const;

 private:
  Format custom_format(Format format, const GstVideoInfo& info, CustomBlanking blanking) const;
  Format coloured(Format format, const GstCaps* pictures, const GstVideoInfo& info) const;
  std::string refusal(const GstVideoInfo& info, const char* element_name) const;
  std::string why_nothing_is_left(const char* element_name) const;
  std::string why_two_links_fail(const GstVideoInfo& info) const;

  std::vector<Format> formats_;
  std::optional<Mode> set_mode_;
  Format usual_;
  bool has_key_pad_;
  bool has_payload_id_;
  Caps downstream_;
};

/// The pictures that fit any of `formats`, for a pad template.
Caps picture_template_caps(std::span<const Format> formats);

}  // namespace sdi::gst
