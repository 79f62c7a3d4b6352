// The definitions of WaveKernels. Most are simple enough for the compiler to vectorise, so
// kernels_vector.cpp inlines them once for each instruction set.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>

#include "sdi/j182/kernels.h"

#define SDI_J182_LOOP [[gnu::always_inline]] inline

namespace sdi::j182::loops {

inline constexpr float kS16PerVolt = 32768;

template <class T>
SDI_J182_LOOP T load(const std::uint8_t* from, std::ptrdiff_t index) {
  T value;
  std::memcpy(&value, from + index * std::ptrdiff_t{sizeof(T)}, sizeof(T));
  return value;
}

template <class T>
SDI_J182_LOOP void store(T value, std::uint8_t* to, std::ptrdiff_t index) {
  std::memcpy(to + index * std::ptrdiff_t{sizeof(T)}, &value, sizeof(T));
}

/// A sum with this has no bits left for a fraction, so its low bits are the other term, rounded. That holds
/// for terms below 2^22, which is 128 V.
inline constexpr float kRounder = 0x1.8p23F;

SDI_J182_LOOP std::int16_t to_s16(float volts) {
  const int code = std::bit_cast<int>(volts * kS16PerVolt + kRounder) - std::bit_cast<int>(kRounder);
  return static_cast<std::int16_t>(std::min(std::max(code, -32768), 32767));
}

SDI_J182_LOOP void split_s16(const std::uint8_t* __restrict from, Channels to, int count) {
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    for (int c = 0; c < 3; ++c)
      to[c][i] = static_cast<float>(load<std::int16_t>(from, 3 * i + c)) / kS16PerVolt;
  }
}

SDI_J182_LOOP void merge_s16(Channels from, std::uint8_t* __restrict to, int count) {
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    for (int c = 0; c < 3; ++c) store(to_s16(from[c][i]), to, 3 * i + c);
  }
}

SDI_J182_LOOP void merge_f32(Channels from, std::uint8_t* __restrict to, int count) {
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    for (int c = 0; c < 3; ++c) store(from[c][i], to, 3 * i + c);
  }
}

SDI_J182_LOOP float scaled(int code, Scaling scaling) {
  return static_cast<float>(code) * scaling.scale + scaling.offset;
}

SDI_J182_LOOP void split_422(const Word* from, Channels to, int pairs, Scaling luma, Scaling chroma) {
  for (std::ptrdiff_t i = 0; i < 2 * std::ptrdiff_t{pairs}; ++i) to[0][i] = scaled(from[2 * i + 1], luma);
  for (std::ptrdiff_t i = 0; i < pairs; ++i) {
    to[1][i] = scaled(from[4 * i], chroma);
    to[2][i] = scaled(from[4 * i + 2], chroma);
  }
}

SDI_J182_LOOP void merge_422(const Word* y, const Word* cb, const Word* cr, Word* __restrict to, int pairs) {
  for (std::ptrdiff_t i = 0; i < pairs; ++i) {
    to[4 * i] = cb[i];
    to[4 * i + 1] = y[2 * i];
    to[4 * i + 2] = cr[i];
    to[4 * i + 3] = y[2 * i + 1];
  }
}

template <class Code>
SDI_J182_LOOP void widen_as(const std::uint8_t* from, std::ptrdiff_t pitch, float* __restrict to, int count,
                            Scaling scaling) {
  for (std::ptrdiff_t i = 0; i < count; ++i) to[i] = scaled(load<Code>(from + i * pitch, 0), scaling);
}

SDI_J182_LOOP void widen(const std::uint8_t* from, int bytes, int pitch, float* to, int count,
                         Scaling scaling) {
  // A constant pitch lets the usual layouts use vectors.
  if (bytes == 2 && pitch == 2) return widen_as<Word>(from, 2, to, count, scaling);
  if (bytes == 2) return widen_as<Word>(from, pitch, to, count, scaling);
  if (pitch == 1) return widen_as<std::uint8_t>(from, 1, to, count, scaling);
  if (pitch == 4) return widen_as<std::uint8_t>(from, 4, to, count, scaling);
  widen_as<std::uint8_t>(from, pitch, to, count, scaling);
}

SDI_J182_LOOP void quantise(const float* from, Word* to, int count, Quantiser q) {
  const float offset = q.offset + 0.5F;
  for (int i = 0; i < count; ++i) {
    const int code = static_cast<int>(from[i] * q.scale + offset + q.tilt * static_cast<float>(i));
    to[i] = static_cast<Word>(std::min(std::max(code, q.low), q.high));
  }
}

SDI_J182_LOOP void mix(Channels channels, int count, std::array<float, 9> matrix) {
  for (int i = 0; i < count; ++i) {
    const float a = channels[0][i];
    const float b = channels[1][i];
    const float c = channels[2][i];
    for (std::size_t row = 0; row < 3; ++row) {
      channels[row][i] = matrix[3 * row] * a + matrix[3 * row + 1] * b + matrix[3 * row + 2] * c;
    }
  }
}

SDI_J182_LOOP void unzip(const float* from, float* __restrict even, float* __restrict odd, int pairs) {
  for (std::ptrdiff_t i = 0; i < pairs; ++i) {
    even[i] = from[2 * i];
    odd[i] = from[2 * i + 1];
  }
}

SDI_J182_LOOP float dot(const float* a, const float* b, int count) {
  float sum = 0;
  for (int k = 0; k < count; ++k) sum += a[k] * b[k];
  return sum;
}

SDI_J182_LOOP void convolve(const float* from, const float* weights, float* __restrict to, int count) {
  for (int i = 0; i < count; ++i) to[i] = dot(from + i, weights, kTapGroup);
}

SDI_J182_LOOP void interpolate(const float* from, const float* weights, float* __restrict to, int count) {
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    to[2 * i] = from[i + kTapGroup / 2 - 1];
    to[2 * i + 1] = dot(from + i, weights, kTapGroup);
  }
}

SDI_J182_LOOP const float* weights_at(FilterBank bank, std::uint64_t position) {
  const std::uint64_t phase = ((position & 0xFFFFFFFFU) * bank.phases + 0x80000000U) >> 32;
  return bank.weights + phase * bank.taps;
}

SDI_J182_LOOP void resample(const float* from, FilterBank bank, std::uint64_t first, std::uint64_t step,
                            float* to, int count) {
  for (int i = 0; i < count; ++i, first += step) {
    to[i] = dot(from + (first >> 32), weights_at(bank, first), bank.taps);
  }
}

SDI_J182_LOOP void resample_blocks(ConstChannels from, FilterBank bank, std::uint64_t first,
                                   std::uint64_t step, Channels to, int blocks) {
  for (std::ptrdiff_t i = 0; i < std::ptrdiff_t{blocks} * kBlockOutputs; ++i) {
    const std::uint64_t position = first + i / kBlockOutputs * step;
    const float* const weights = weights_at(bank, position) + 2 * (i % kBlockOutputs);
    for (std::size_t c = 0; c < 3; ++c) {
      to[c][i] = 0;
      for (std::ptrdiff_t k = 0; k < bank.taps / kBlockOutputs; k += 2)
        to[c][i] += dot(from[c] + (position >> 32) + k, weights + k * kBlockOutputs, 2);
    }
  }
}

SDI_J182_LOOP void repeat_block(const Word* from, const std::int16_t* weights, const Period& period,
                                Scaling scaling, float* to, int repeats) {
  for (; repeats > 0; --repeats, from += period.inputs, to += period.outputs) {
    for (int i = 0; i < kUpsampledOutputs; ++i) {
      int sum = 0;
      for (int k = 0; k < period.span; ++k)
        sum += from[k] * weights[(k / 2 * kUpsampledOutputs + i) * 2 + k % 2];
      to[i] = scaling.scale * static_cast<float>(sum) + scaling.offset;
    }
  }
}

}  // namespace sdi::j182::loops
