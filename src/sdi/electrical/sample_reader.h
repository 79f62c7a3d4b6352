#pragma once

#include <string_view>
#include <vector>

#include "sdi/electrical/fir.h"
#include "sdi/raster/word.h"

namespace sdi::electrical {

/// The formats of a waveform's samples, named as in GStreamer's audio caps.
std::vector<std::string_view> sample_format_names();

/// Turns samples, in bytes that are cut anywhere, into volts.
class SampleReader {
 public:
  /// Integers span from minus to plus `full_scale` volts. Throws Error if there is no such format.
  explicit SampleReader(std::string_view format, double full_scale = 1);

  /// The samples that `bytes` completes, valid until the next call. One that is no number, or beyond a
  /// million, reads as 0.
  Samples read(ConstBytes bytes);

  std::uint64_t invalid_samples() const { return invalid_samples_; }

 private:
  void convert(ConstBytes bytes);

  std::size_t format_ = 0;
  float full_scale_;
  std::vector<std::uint8_t> partial_;
  std::vector<float> samples_;
  std::uint64_t invalid_samples_ = 0;
};

}  // namespace sdi::electrical
