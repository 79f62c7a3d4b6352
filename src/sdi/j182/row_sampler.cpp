#include "sdi/j182/row_sampler.h"

#include <algorithm>

#include "sdi/picture/rows422.h"

namespace sdi::j182 {
namespace {

template <class Sample>
void extend_ends(Sample* row, int width) {
  std::fill_n(row - Rows::kMargin, Rows::kMargin, row[0]);
  std::fill_n(row + width, Rows::kMargin, row[width - 1]);
}

/// R', G' and B' are scaled as channel 0 is.
Scaling code_scaling(std::size_t channel, int depth, bool full_range, double volts) {
  const double unit = 1 << (depth - 8);
  const double zero = full_range && channel == 0 ? 0 : kZeroCodes.at(channel) * unit;
  const double scale = volts / (full_range ? 256 * unit - 1 : kSpanCodes.at(channel) * unit);
  return {static_cast<float>(scale), static_cast<float>(-zero * scale)};
}

}  // namespace

RowSampler::RowSampler(const System& system, const Volts& volts)
    : system_(&system), luma_volts_(volts.white - volts.black), halves_(system.width / 2) {}

bool RowSampler::has_codes(const Source& picture) const {
  const PictureFormat& format = format_of(picture);
  return std::holds_alternative<ConstPicture>(picture) && format.width == system_->width &&
         format.matrix.value_or(system_->matrix()) == system_->matrix();
}

std::array<CodeRow, 3> RowSampler::read_codes(const ConstPicture& picture, int row) {
  const int width = system_->width;
  multiplex_.resize(2 * static_cast<std::size_t>(width));
  RowReader422(picture, system_->matrix()).read(row, multiplex_);
  Picture planar{{PixelFormat::i422_10le, width, 1}};
  for (std::size_t c = 0; c < 3; ++c) {
    codes_[c].resize(width + 2 * Rows::kMargin);
    planar.planes[c] = reinterpret_cast<std::uint8_t*>(&codes_[c][Rows::kMargin]);
  }
  write_row_422(multiplex_, planar, 0);
  std::array<CodeRow, 3> rows{};
  for (std::size_t c = 0; c < 3; ++c) {
    extend_ends(&codes_[c][Rows::kMargin], c == 0 ? width : width / 2);
    rows[c] = {&codes_[c][Rows::kMargin],
               code_scaling(c, kWordBits, false, c == 0 ? luma_volts_ : kColourDifferenceVolts)};
  }
  return rows;
}

void RowSampler::read_422(const ConstPicture& picture, int row, Channels to) {
  const int pairs = picture.format.width / 2;
  multiplex_.resize(4 * static_cast<std::size_t>(pairs));
  // The matrix changes afterwards, when every luma sample has its chroma.
  RowReader422(picture, picture.format.matrix.value_or(system_->matrix())).read(row, multiplex_);
  kernels<WaveKernels>().split_422(multiplex_.data(), {to[0], halves_[1], halves_[2]}, pairs,
                                   code_scaling(0, kWordBits, false, luma_volts_),
                                   code_scaling(1, kWordBits, false, kColourDifferenceVolts));
  for (std::size_t channel = 1; channel < 3; ++channel) {
    extend_ends(halves_[channel], pairs);
    interpolator_.double_rate(halves_[channel], {to[channel], 2 * static_cast<std::size_t>(pairs)});
  }
}

void RowSampler::read_444(const FullPicture<const std::uint8_t>& picture, int row, Channels to) const {
  for (std::size_t channel = 0; channel < 3; ++channel) {
    const std::size_t kind = picture.is_rgb ? 0 : channel;
    const Scaling scaling = code_scaling(kind, picture.depth, picture.format.full_range,
                                         channel == 0 ? luma_volts_ : kColourDifferenceVolts);
    kernels<WaveKernels>().widen(picture.row(row)[channel], picture.depth > 8 ? 2 : 1, picture.pitch,
                                 to[channel], picture.format.width, scaling);
  }
}

void RowSampler::read(const Source& picture, int row, Channels line) {
  const PictureFormat& format = format_of(picture);
  const int border = (system_->width - format.width) / 2;
  const Channels to{line[0] + border, line[1] + border, line[2] + border};
  const auto* const full = std::get_if<1>(&picture);
  if (full != nullptr) {
    read_444(*full, row, to);
  } else {
    read_422(std::get<0>(picture), row, to);
  }

  const bool is_rgb = full != nullptr && full->is_rgb;
  const Matrix matrix = format.matrix.value_or(system_->matrix());
  if (is_rgb || matrix != system_->matrix()) {
    const Matrix3 change =
        is_rgb ? rgb_to_ycbcr(system_->matrix()) : ycbcr_to_ycbcr(matrix, system_->matrix());
    const std::array spans{luma_volts_, kColourDifferenceVolts, kColourDifferenceVolts};
    std::array<float, 9> weights{};
    for (std::size_t i = 0; i < 9; ++i)
      weights[i] = static_cast<float>(change[i / 3][i % 3] * spans[i / 3] / spans[i % 3]);
    kernels<WaveKernels>().mix(to, format.width, weights);
  }

  for (float* const channel : line) {
    std::fill_n(channel, border, 0.0F);
    std::fill_n(channel + border + format.width, border, 0.0F);
    extend_ends(channel, system_->width);
  }
}

}  // namespace sdi::j182
