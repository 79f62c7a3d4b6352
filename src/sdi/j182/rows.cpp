#include "sdi/j182/rows.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "sdi/picture/pixel_traits.h"
#include "sdi/picture/rows422.h"

namespace sdi::j182 {
namespace {

// BT.601 §2.5.3, in 8-bit codes.
constexpr std::array<double, 3> kZeroCodes{16, 128, 128};
constexpr std::array<double, 3> kSpanCodes{219, 224, 224};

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

Quantiser quantiser_for(std::size_t channel, const ChannelScale& from, int depth, int samples_each) {
  const int unit = 1 << (depth - 8);
  const double scale = kSpanCodes.at(channel) * unit / from.span;
  return {static_cast<float>(scale), static_cast<float>(kZeroCodes.at(channel) * unit - from.zero * scale),
          static_cast<float>(-from.tilt * scale * samples_each), unit, 255 * unit - 1};
}

template <class Byte>
void check_shape(const AnyPicture<Byte>& picture, const System& system) {
  const PictureFormat& format = format_of(picture);
  if (format.height != system.height ||
      (format.width != system.width && (system.is_hd() || format.width != kNarrowWidth))) {
    throw Error(fmt::format("Pictures in {} are {}x{}, not {}x{}.", system.name, system.width, system.height,
                            format.width, format.height));
  }
  const auto* const full = std::get_if<1>(&picture);
  const PixelTraits& traits = traits_of(format.pixels);
  if (full == nullptr &&
      (traits.sampling != Sampling::ycbcr422 || traits.depth > kWordBits || traits.has_alpha))
    throw Error(
        "A Picture must be 4:2:2 of 8 or 10 bits, with no alpha. Give 4:4:4 or RGB as a FullPicture.");
  if (full != nullptr && (full->depth < 8 || full->depth > 16 || full->pitch < (full->depth + 7) / 8))
    throw Error("A FullPicture has 8 to 16 bits, and a pitch that holds them.");
  const auto planes = full != nullptr ? full->planes : std::get<0>(picture).planes;
  const int needed = full != nullptr || traits.storage == Storage::planes ? 3 : 1;
  if (std::count(planes.begin(), planes.begin() + needed, nullptr) > 0)
    throw Error("The picture lacks a plane.");
}

}  // namespace

void check_picture(const Source& picture, const System& system) { check_shape(picture, system); }

void check_picture(const Target& picture, const System& system) {
  check_shape(picture, system);
  const PictureFormat& format = format_of(picture);
  const auto* const full = std::get_if<1>(&picture);
  if (format.full_range || format.matrix.value_or(system.matrix()) != system.matrix() ||
      (full != nullptr && full->is_rgb))
    throw Error("Decoded pictures are narrow-range Y'CbCr, in the matrix of their system.");
  if (full != nullptr && full->pitch != (full->depth + 7) / 8)
    throw Error("Decoded 4:4:4 pictures have a plane for each component.");
}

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

RowQuantiser::RowQuantiser(int width)
    : width_(width), rows_(width), halves_(width / 2), multiplex_(2 * static_cast<std::size_t>(width)) {
  codes_.fill(std::vector<Word>(width));
}

// A half-band filter is the mean of the even samples and of the odd ones interpolated to their places.
void RowQuantiser::halve(float* chroma) {
  // The blanking edges lie in these outer pairs. Filtered, they would ring far into the picture.
  constexpr int kEdgePairs = 3;
  const int inner = width_ / 2 - 2 * kEdgePairs;
  kernels<WaveKernels>().unzip(chroma, halves_[0], halves_[1], width_ / 2);
  float* const odd = halves_[1] + kEdgePairs;
  float* const moved = halves_[2];
  std::fill_n(odd - kTapGroup, kTapGroup, halves_[0][kEdgePairs]);
  std::fill_n(odd + inner, kTapGroup, odd[inner - 1]);
  interpolator_.read(odd, -0.5, 1, {moved, static_cast<std::size_t>(inner)});
  std::copy_n(halves_[0], width_ / 2, chroma);
  for (int i = 0; i < inner; ++i) chroma[kEdgePairs + i] = (chroma[kEdgePairs + i] + moved[i]) / 2;
}

void RowQuantiser::write(const std::array<ChannelScale, 3>& scales, const Target& picture, int row) {
  const auto& run = kernels<WaveKernels>();
  if (const auto* const full = std::get_if<1>(&picture)) {
    for (std::size_t channel = 0; channel < 3; ++channel) {
      std::vector<Word>& codes = codes_[channel];
      run.quantise(rows_[channel], codes.data(), width_,
                   quantiser_for(channel, scales[channel], full->depth, 1));
      if (full->depth > 8) {
        std::memcpy(full->row(row)[channel], codes.data(), codes.size() * sizeof(Word));
      } else {
        std::ranges::copy(codes, full->row(row)[channel]);
      }
    }
    return;
  }

  const Picture& view = std::get<0>(picture);
  const int depth = traits_of(view.format.pixels).depth;
  for (std::size_t channel = 0; channel < 3; ++channel) {
    const int samples_each = channel == 0 ? 1 : 2;
    Quantiser quantiser = quantiser_for(channel, scales[channel], kWordBits, samples_each);
    if (depth == 8) quantiser.offset += 1.5F;  // The two low bits will be dropped, and that must round.
    if (channel > 0) halve(rows_[channel]);
    run.quantise(rows_[channel], codes_[channel].data(), width_ / samples_each, quantiser);
  }
  run.merge_422(codes_[0].data(), codes_[1].data(), codes_[2].data(), multiplex_.data(), width_ / 2);
  write_row_422(multiplex_, view, row);
}

void RowQuantiser::write_black(const Target& picture, int row) {
  for (float* const channel : volts()) std::fill_n(channel, width_, 0.0F);
  write({}, picture, row);
}

}  // namespace sdi::j182
