#include "gst/st2110/parameters.h"

#include <fmt/core.h>
#include <gst/video/video.h>

#include "sdi/st2110/media_time.h"

namespace sdi::gst {

std::optional<std::string> Parameters::find(const char* name) const {
  const GValue* const value =
      fields_ != nullptr ? gst_structure_get_value(fields_, take_string(g_ascii_strdown(name, -1)).c_str())
                         : nullptr;
  if (value == nullptr || !gst_value_is_fixed(value)) return std::nullopt;
  gchar* const text = G_VALUE_HOLDS_STRING(value) ? g_value_dup_string(value) : gst_value_serialize(value);
  return text != nullptr ? std::optional(take_string(g_strstrip(text))) : std::nullopt;
}

std::string Parameters::text(const char* name) const {
  const std::optional<std::string> value = find(name);
  if (!value) throw NegotiationError(fmt::format("The stream's SDP or caps lack the parameter {}.", name));
  return *value;
}

void Parameters::refuse(const char* name, const std::string& wanted) const {
  throw NegotiationError(fmt::format("{}={} is not supported. It must be {}.", name,
                                     take_string(g_strescape(text(name).c_str(), nullptr)), wanted));
}

int Parameters::number(const char* name, int least, int most) const {
  const std::optional<int> value = integer_in(text(name), least, most);
  if (!value) refuse(name, fmt::format("from {} to {}", least, most));
  return *value;
}

bool Parameters::flag(const char* name) const {
  const std::string value = find(name).value_or("0");
  return value != "0" && value != "false";
}

std::optional<Rational> Parameters::frame_rate() const {
  Rational rate;
  if (const std::optional<std::string> exact = find("exactframerate")) {
    const std::size_t slash = exact->find('/');
    const std::optional<int> num = integer_in(exact->substr(0, slash), 1);
    const std::optional<int> den = slash == std::string::npos ? 1 : integer_in(exact->substr(slash + 1), 1);
    if (!num || !den) refuse("exactframerate", "a whole number or a fraction, such as 30000/1001");
    rate = {*num, *den};
  } else if (const double rough = g_ascii_strtod(find("a-framerate").value_or("").c_str(), nullptr);
             rough >= 1 && rough <= 1000) {
    gst_video_guess_framerate(static_cast<GstClockTime>(GST_SECOND / rough), &rate.num, &rate.den);
  } else {
    return std::nullopt;
  }
  try {
    return st2110::checked_frame_rate(rate);
  } catch (const Error& error) {
    throw NegotiationError(fmt::format("The exactframerate is not supported. {}", error.what()));
  }
}

std::optional<int> integer_in(const std::string& text, int least, int most) {
  gint64 value = 0;
  if (!g_ascii_string_to_signed(text.c_str(), 10, least, most, &value, nullptr)) return std::nullopt;
  return static_cast<int>(value);
}

std::string exact_frame_rate(Rational rate) {
  return rate.den == 1 ? std::to_string(rate.num) : fmt::format("{}/{}", rate.num, rate.den);
}

}  // namespace sdi::gst
