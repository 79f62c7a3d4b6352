#include "sdi/electrical/sample_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "sdi/api.h"

namespace sdi::electrical {
namespace {

struct SampleFormat {
  std::string_view name;
  std::size_t bytes;
  bool is_signed;
  std::size_t high_byte;
};

constexpr std::array<SampleFormat, 7> kSampleFormats{{{"F32LE", 4, true, 3},
                                                      {"S16LE", 2, true, 1},
                                                      {"S16BE", 2, true, 0},
                                                      {"U16LE", 2, false, 1},
                                                      {"U16BE", 2, false, 0},
                                                      {"S8", 1, true, 0},
                                                      {"U8", 1, false, 0}}};

}  // namespace

std::vector<std::string_view> sample_format_names() {
  std::vector<std::string_view> names(kSampleFormats.size());
  std::ranges::transform(kSampleFormats, names.begin(), &SampleFormat::name);
  return names;
}

SampleReader::SampleReader(std::string_view format, double full_scale)
    : format_(std::ranges::find(kSampleFormats, format, &SampleFormat::name) - kSampleFormats.begin()),
      full_scale_(static_cast<float>(full_scale)) {
  if (format_ == kSampleFormats.size()) throw Error(fmt::format("{} is no format of samples.", format));
}

Samples SampleReader::read(ConstBytes bytes) {
  const std::size_t size = kSampleFormats[format_].bytes;
  samples_.clear();
  for (; !partial_.empty() && !bytes.empty(); bytes = bytes.subspan(1)) {
    partial_.push_back(bytes[0]);
    if (partial_.size() < size) continue;
    convert(partial_);
    partial_.clear();
  }
  const std::size_t whole = bytes.size() / size * size;
  if (whole > 0) convert(bytes.first(whole));
  partial_.insert(partial_.end(), bytes.begin() + static_cast<std::ptrdiff_t>(whole), bytes.end());
  return samples_;
}

void SampleReader::convert(ConstBytes bytes) {
  const SampleFormat format = kSampleFormats[format_];
  samples_.resize(samples_.size() + bytes.size() / format.bytes);
  const std::span<float> volts = std::span(samples_).last(bytes.size() / format.bytes);
  if (format.bytes == sizeof(float)) {
    std::memcpy(volts.data(), bytes.data(), bytes.size());
    unsigned invalid = 0;
    for (float& sample : volts) {
      const bool is_valid = std::abs(sample) <= 1e6F;
      invalid += is_valid ? 0 : 1;
      sample = is_valid ? sample : 0;
    }
    invalid_samples_ += invalid;
    return;
  }
  const float step = full_scale_ / 32768;
  const int sign = format.is_signed ? 0x80 : 0;
  for (std::size_t i = 0; i < volts.size(); ++i) {
    const int high = bytes[i * format.bytes + format.high_byte] ^ sign;
    const int low = format.bytes == 2 ? bytes[2 * i + 1 - format.high_byte] : 0;
    volts[i] = step * static_cast<float>(high * 256 + low - 32768);
  }
}

}  // namespace sdi::electrical
