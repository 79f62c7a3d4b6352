#pragma once

#include "sdi/j182/resampler.h"
#include "sdi/j182/timing.h"

namespace sdi::j182 {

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

/// One channel of a row, as 10-bit codes.
struct CodeRow {
  const Word* codes = nullptr;
  Scaling to_volts;
};

/// Turns the rows of pictures into volts above black, in a system's matrix.
class RowSampler {
 public:
  RowSampler(const System& system, const Volts& volts);

  /// Writes the whole active line. Its end samples go on through Rows::kMargin on both sides, for the
  /// blanking edges to shape.
  void read(const Source& picture, int row, Channels line);

  /// Whether read_codes() can read it: it is 4:2:2, as wide as the active line, and in the system's matrix.
  bool has_codes(const Source& picture) const;
  /// With the same margins as read(), but P'B and P'R keep their half rate. They last until the next call.
  std::array<CodeRow, 3> read_codes(const ConstPicture& picture, int row);

 private:
  void read_422(const ConstPicture& picture, int row, Channels to);
  void read_444(const FullPicture<const std::uint8_t>& picture, int row, Channels to) const;

  const System* system_;
  double luma_volts_;
  Resampler interpolator_{1};
  std::vector<Word> multiplex_;
  std::array<std::vector<Word>, 3> codes_;
  Rows halves_;
};

/// How a channel's volts become a picture's range, in which Y' spans 0 to 1, and P'B and P'R -0.5 to 0.5.
struct ChannelScale {
  double zero = 0;  ///< The volts of black or of no colour, at the first sample.
  double tilt = 0;  ///< How much that grows with each sample.
  double span = 1;
};

/// Turns volts into the rows of narrow-range Y'CbCr pictures of 8 or 10 bits.
class RowQuantiser {
 public:
  explicit RowQuantiser(int width);

  /// Where the caller puts the volts. Writing a row spoils them.
  Channels volts() { return rows_.from(0); }
  void write(const std::array<ChannelScale, 3>& scales, const Target& picture, int row);
  void write_black(const Target& picture, int row);

 private:
  void halve(float* chroma);

  int width_;
  Resampler interpolator_{1};
  Rows rows_;
  Rows halves_;
  std::array<std::vector<Word>, 3> codes_;
  std::vector<Word> multiplex_;
};

}  // namespace sdi::j182
