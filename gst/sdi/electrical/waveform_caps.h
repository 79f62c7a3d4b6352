#pragma once

#include <optional>

#include "gst/glue/handles.h"
#include "sdi/electrical/sample_reader.h"

namespace sdi::gst {

/// Volts as F32LE. The templates leave `sample-rate` out, so that it may be written as any kind of number.
Caps volts_caps();
/// Every format of samples.
Caps sampled_caps();

/// A field of the first structure that is a positive number, of any type.
std::optional<double> number_field(const GstCaps* caps, const char* name);
/// Throws NegotiationError if the caps give none.
double sample_rate_of(const GstCaps* caps);
electrical::SampleReader sample_reader_for(const GstCaps* caps, double full_scale = 1);

/// Throws a NegotiationError that says which caps filter a waveform from a file needs.
[[noreturn]] void ask_for_waveform_caps();

/// An endless input with no signal must end in an error too, unless it is live.
inline constexpr double kLongestClockSearch = 256e6;

inline ConstBytes bytes_of_volts(electrical::Samples samples) {
  return {reinterpret_cast<const std::uint8_t*>(samples.data()), samples.size_bytes()};
}

}  // namespace sdi::gst
