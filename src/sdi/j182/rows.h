#pragma once

#include "sdi/j182/kernels.h"
#include "sdi/j182/timing.h"

namespace sdi::j182 {

// BT.601 §2.5.3, in 8-bit codes.
inline constexpr std::array<double, 3> kZeroCodes{16, 128, 128};
inline constexpr std::array<double, 3> kSpanCodes{219, 224, 224};

template <class Byte>
const PictureFormat& format_of(const AnyPicture<Byte>& picture) {
  return std::visit([](const auto& view) -> const PictureFormat& { return view.format; }, picture);
}

/// Throw Error unless RowSampler can read the picture, or RowQuantiser write it, in that system.
void check_picture(const Source& picture, const System& system);
void check_picture(const Target& picture, const System& system);

/// A row of each channel at the pixel clock, with room for filters on both sides.
class Rows {
 public:
  static constexpr int kMargin = 32;

  explicit Rows(int width) : pitch_((width + 15) / 16 * 16 + 2 * kMargin), samples_(3 * pitch_) {}

  float* operator[](std::size_t channel) { return &samples_[channel * pitch_ + kMargin]; }
  Channels from(int sample) { return {(*this)[0] + sample, (*this)[1] + sample, (*this)[2] + sample}; }

 private:
  std::size_t pitch_;
  std::vector<float> samples_;
};

}  // namespace sdi::j182
