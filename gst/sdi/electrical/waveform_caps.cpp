#include "gst/sdi/electrical/waveform_caps.h"

#include <cmath>

#include "gst/glue/element.h"

namespace sdi::gst {

Caps volts_caps() { return parse_caps("application/x-sdi-waveform, format=F32LE"); }

Caps sampled_caps() {
  const std::vector<std::string_view> names = electrical::sample_format_names();
  return parse_caps("application/x-sdi-waveform, format=" + one_of({names.begin(), names.end()}));
}

std::optional<double> number_field(const GstCaps* caps, const char* name) {
  if (caps == nullptr || gst_caps_get_size(caps) == 0) return std::nullopt;
  const GValue* const field = gst_structure_get_value(gst_caps_get_structure(caps, 0), name);
  GValue number = G_VALUE_INIT;
  g_value_init(&number, G_TYPE_DOUBLE);
  if (field == nullptr || !g_value_transform(field, &number)) return std::nullopt;
  // GStreamer reads a number such as 2500000000 as an int, which wraps.
  const double value =
      G_VALUE_HOLDS_INT(field) ? static_cast<guint>(g_value_get_int(field)) : g_value_get_double(&number);
  return value >= 1 && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

double sample_rate_of(const GstCaps* caps) {
  if (const std::optional<double> rate = number_field(caps, "sample-rate")) return *rate;
  ask_for_waveform_caps();
}

void ask_for_waveform_caps() {
  throw NegotiationError(
      "The input gives no sample rate. Put a caps filter before this element, such as "
      "application/x-sdi-waveform,format=F32LE,sample-rate=5e9; or sdiwaveparse, for a CSV or WAV.");
}

electrical::SampleReader sample_reader_for(const GstCaps* caps, double full_scale) {
  const char* const format = gst_structure_get_string(gst_caps_get_structure(caps, 0), "format");
  return electrical::SampleReader(format != nullptr ? format : "F32LE", full_scale);
}

}  // namespace sdi::gst
