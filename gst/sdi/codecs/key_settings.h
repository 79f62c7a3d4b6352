#pragma once

#include <algorithm>
#include <span>

#include "gst/glue/properties.h"
#include "sdi/picture/picture.h"
#include "sdi/raster/format.h"

namespace sdi::gst {

inline bool carries_key(const Format& format) { return traits_of(format.mapping).has_key; }

/// Whether an element for `formats` has a `key` pad and these properties.
inline bool has_room_for_key(std::span<const Format> formats) {
  return std::ranges::any_of(
      formats, [](const Format& format) { return format.link == Link::single && carries_key(format); });
}

struct KeySettings {
  bool is_unscaled = false;
  bool is_data = false;

  KeyCoding coding() const {
    if (is_data) return KeyCoding::data;
    return is_unscaled ? KeyCoding::unscaled : KeyCoding::scaled;
  }

  template <class Impl>
  static void install(const Properties<Impl, KeySettings>& properties, Family family) {
    properties.add(&KeySettings::is_unscaled,
                   {"unscaled-key", "Unscaled key",
                    "Pass the codes of the key or auxiliary channel as they are, instead of scaling between "
                    "full range and the wire's 64 to 940",
                    GST_PARAM_MUTABLE_PLAYING});
    if (family != Family::bt1120) return;
    properties.add(
        &KeySettings::is_data,
        {"auxiliary-data", "Auxiliary data",
         "The auxiliary channel carries 8-bit data under parity bits, so that all 256 values are legal",
         GST_PARAM_MUTABLE_PLAYING});
  }
};

}  // namespace sdi::gst
