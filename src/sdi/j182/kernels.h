#pragma once

#include <array>

#include "sdi/kernels/isa.h"
#include "sdi/raster/word.h"

namespace sdi::j182 {

/// Y', P'B and P'R. They never overlap.
using Channels = std::array<float*, 3>;
using ConstChannels = std::array<const float*, 3>;

/// x becomes `scale * x + offset`.
struct Scaling {
  float scale = 1;
  float offset = 0;
};

/// Volts to codes: sample i becomes `scale * x + offset + tilt * i`, rounded and clipped.
struct Quantiser {
  float scale = 1;
  float offset = 0;
  float tilt = 0;
  int low = 0;
  int high = 0;
};

/// Filters have a multiple of this many taps.
inline constexpr int kTapGroup = 16;

/// resample_blocks() makes this many outputs with one row of weights.
inline constexpr int kBlockOutputs = 8;

/// repeat_block() makes this many outputs a period, and is fastest for this many periods.
inline constexpr int kUpsampledOutputs = 16;
inline constexpr int kRepeatsAtOnce = 10;

/// After so many input and output samples, a resampler's weights repeat.
struct Period {
  int inputs;
  int outputs;
  int span;  ///< The inputs that a block of outputs depends on: an even number.
};

/// A row of `taps` weights for each of `phases` + 1 positions from one sample to the next.
struct FilterBank {
  const float* weights;
  int taps;
  int phases;
};

/// Vector versions may differ from the scalar ones by the rounding of floats.
struct WaveKernels {
  /// Interleaved S16LE to volts and back, and volts to F32LE.
  void (*split_s16)(const std::uint8_t* from, Channels to, int count);
  void (*merge_s16)(Channels from, std::uint8_t* to, int count);
  void (*merge_f32)(Channels from, std::uint8_t* to, int count);
  /// Cb Y Cr Y to planes, with `pairs` samples of each chroma, and back.
  void (*split_422)(const Word* from, Channels to, int pairs, Scaling luma, Scaling chroma);
  void (*merge_422)(const Word* y, const Word* cb, const Word* cr, Word* to, int pairs);
  /// Codes of one or two bytes, `pitch` bytes apart, to volts.
  void (*widen)(const std::uint8_t* from, int bytes, int pitch, float* to, int count, Scaling scaling);
  /// The results must fit an int before they are clipped.
  void (*quantise)(const float* from, Word* to, int count, Quantiser quantiser);
  void (*mix)(Channels channels, int count, std::array<float, 9> matrix);
  void (*unzip)(const float* from, float* even, float* odd, int pairs);
  /// `to[i]` is the sum of `weights[k] * from[i + k]` over kTapGroup taps.
  void (*convolve)(const float* from, const float* weights, float* to, int count);
  /// The same sums in the odd places of `to`. Each follows the last sample before its filter's middle.
  void (*interpolate)(const float* from, const float* weights, float* to, int count);
  /// As convolve() with the bank's nearest row, from position `first + i * step`, which has 32 fraction bits.
  void (*resample)(const float* from, FilterBank bank, std::uint64_t first, std::uint64_t step, float* to,
                   int count);
  /// The same for three channels, a block at a time. A row has, for each pair of samples, the two weights of
  /// each output of the block. `step` is from one block to the next.
  void (*resample_blocks)(ConstChannels from, FilterBank bank, std::uint64_t first, std::uint64_t step,
                          Channels to, int blocks);
  /// The same block of outputs in each of `repeats` periods, from codes. `weights` has, for each pair of
  /// samples in the span, the two weights of each output. The sums are scaled.
  void (*repeat_block)(const Word* from, const std::int16_t* weights, const Period& period, Scaling scaling,
                       float* to, int repeats);

  static const WaveKernels& scalar();
  void vectorize(Isa isa);
};

}  // namespace sdi::j182
