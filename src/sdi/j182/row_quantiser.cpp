#include "sdi/j182/row_quantiser.h"

#include <algorithm>
#include <cstring>

#include "sdi/picture/pixel_traits.h"
#include "sdi/picture/rows422.h"

namespace sdi::j182 {
namespace {

Quantiser quantiser_for(std::size_t channel, const ChannelScale& from, int depth, int samples_each) {
  const int unit = 1 << (depth - 8);
  const double scale = kSpanCodes.at(channel) * unit / from.span;
  return {static_cast<float>(scale), static_cast<float>(kZeroCodes.at(channel) * unit - from.zero * scale),
          static_cast<float>(-from.tilt * scale * samples_each), unit, 255 * unit - 1};
}

}  // namespace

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
