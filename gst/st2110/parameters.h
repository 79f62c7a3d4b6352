#pragma once

#include <optional>

#include "gst/glue/element.h"
#include "sdi/raster/mode.h"

namespace sdi::gst {

inline constexpr const char* kRtpVideoCaps =
    "application/x-rtp, media=video, clock-rate=90000, encoding-name=RAW";
inline constexpr const char* kRtpAudioCaps =
    "application/x-rtp, media=audio, clock-rate={ 48000, 96000, 44100 }, encoding-name={ L24, L16 }";
inline constexpr const char* kRtpAncCaps =
    "application/x-rtp, media=video, clock-rate=90000, encoding-name=SMPTE291";

/// The parameters of an SDP file, as fields of RTP caps. A required parameter that is missing, or a bad
/// value, throws a NegotiationError that names the parameter.
class Parameters {
 public:
  /// `caps` must outlive this.
  explicit Parameters(const GstCaps* caps)
      : fields_(gst_caps_get_size(caps) > 0 ? gst_caps_get_structure(caps, 0) : nullptr) {}

  /// `name` is as the standard spells it. Caps that a user typed may hold numbers where SDP gives text.
  std::optional<std::string> find(const char* name) const;
  std::string text(const char* name) const;
  int number(const char* name, int least, int most) const;
  /// For a parameter that has no value in SDP, such as `interlace`.
  bool flag(const char* name) const;
  /// From `exactframerate`, or else from the a=framerate line of RFC 4566.
  std::optional<Rational> frame_rate() const;

  /// The row of `table` whose `name` is the value, in any case. Without `usual` the parameter is required.
  template <class Table>
  const typename Table::value_type& choice(const char* name, const Table& table,
                                           const char* usual = nullptr) const {
    const std::string value = usual != nullptr ? find(name).value_or(usual) : text(name);
    std::string known;
    for (const auto& row : table) {
      if (g_ascii_strcasecmp(row.name, value.c_str()) == 0) return row;
      known += (known.empty() ? "" : ", ") + std::string(row.name);
    }
    refuse(name, "one of " + known);
  }

  /// Throws an error that says what the value must be, or that the parameter is missing.
  [[noreturn]] void refuse(const char* name, const std::string& wanted) const;

 private:
  const GstStructure* fields_;
};

/// Nothing unless all of `text` is a decimal number from `least` to `most`.
std::optional<int> integer_in(const std::string& text, int least, int most = G_MAXINT);

/// The value of `exactframerate`.
std::string exact_frame_rate(Rational rate);

}  // namespace sdi::gst
