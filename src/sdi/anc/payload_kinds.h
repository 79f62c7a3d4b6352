#pragma once

#include <cstdint>
#include <string_view>

namespace sdi {

/// What byte 1 of a payload ID names, and how that lays out the other three (SMPTE ST 352).
struct PayloadKind {
  /// Where byte 3 has the aspect ratio and the colorimetry.
  enum class Layout { none, sd, split, plain };

  std::uint8_t code = 0;
  std::string_view name;
  Layout layout = Layout::none;
  int numbered_links = 0;  ///< How many links byte 4 tells apart.
  bool is_in_both_streams = false;
  bool is_decoded = true;

  std::uint8_t aspect_bit() const {
    return layout == Layout::none ? 0 : (layout == Layout::split ? 0x20 : 0x80);
  }
  std::uint8_t bt2020_bit() const { return has_colour() ? 0xA0 ^ aspect_bit() : 0; }
  bool has_colour() const { return layout == Layout::split || layout == Layout::plain; }
  /// Bits 1 and 0 of byte 4 for 10 bits in full range. Where 0 has always meant 8 bits, it is 3.
  std::uint8_t full_range_code() const { return code == 0x85 || code == 0x8C ? 3 : 0; }
};

/// One with no name, for a code that is unknown.
const PayloadKind& payload_kind(std::uint8_t code);

}  // namespace sdi
