#pragma once

#include <hwy/aligned_allocator.h>

#include <span>
#include <vector>

#include "sdi/j182/kernels.h"

namespace sdi::j182 {

/// Reads a signal between its samples through a linear-phase filter. That is flat to 0.404 of the lower of
/// the two rates, which is III.8.1.2's 30 MHz at the HD pixel clock.
class Resampler {
 public:
  /// `step` is about the number of input samples to an output sample.
  explicit Resampler(double step);

  /// How many samples are read on either side of a position.
  int reach() const { return taps_ / 2; }

  /// `to[i]` is the signal at `from[first + i * step]`. `first` may be negative.
  void read(const float* from, double first, double step, std::span<float> to) const;

  /// `to[i]` is the signal at `from[i / 2.0]`. For a resampler made with a step of 1.
  void double_rate(const float* from, std::span<float> to) const;

  /// Whether the positions are so near to whole samples that those are copied.
  static bool is_copy(double first, double step, std::size_t count);
  /// Whether they all lie equally far from one, so that one row of weights serves.
  static bool keeps_phase(double step, std::size_t count);

 private:
  int taps_;
  int phases_;
  std::vector<float> weights_;
};

/// Resampler's weights for a position `fraction` of the way between the middle two samples of `row`.
void design_filter_row(double step, double fraction, std::span<float> row);

/// The same filter for whole rows of three channels. It is several times as fast, but made for one step.
class RowResampler {
 public:
  explicit RowResampler(double step);

  /// Whether `step` is near enough to the one that this was made for.
  bool suits(double step) const;
  /// How many samples are read before the first position, and at most after the last.
  int reach_before() const { return taps_ / 2 - 1; }
  int reach_after() const { return span_; }

  /// As Resampler::read(). It writes up to kBlockOutputs - 1 samples more than `count`.
  void read(ConstChannels from, double first, double step, Channels to, int count) const;

 private:
  double step_;
  int taps_;
  int span_;  ///< The samples that a block depends on.
  int phases_;
  hwy::AlignedFreeUniquePtr<float[]> weights_;
};

}  // namespace sdi::j182
