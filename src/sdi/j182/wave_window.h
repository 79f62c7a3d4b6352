#pragma once

#include <deque>

#include "sdi/j182/resampler.h"
#include "sdi/j182/waveform.h"

namespace sdi::j182 {

/// The part of a waveform that is still needed, in volts. Positions count samples from the first one given.
class WaveWindow {
 public:
  explicit WaveWindow(const WaveFormat& format) : format_(format) {}

  const WaveFormat& format() const { return format_; }
  std::int64_t end() const { return first_ + count_; }

  /// Takes a piece small enough to stay in the cache, and returns the rest. Bytes may be cut anywhere.
  /// A sample that is not a number, or is beyond any signal, is replaced by the one before it.
  ConstBytes append(ConstBytes bytes);
  void discard_before(std::int64_t position);

  /// Takes what has been `channel` for the first, as is right after the loss of a value from the
  /// interleaving.
  void rotate(int channel) { rotation_ = (rotation_ + channel) % 3; }

  /// The first and last samples go on for ever, and a missing channel is at 0 V. Valid until the next call
  /// for that channel.
  std::span<const float> samples(int channel, std::int64_t first, std::int64_t count) const;
  /// `to[i]` is the signal at `first + i * step`.
  void read(const Resampler& resampler, int channel, double first, double step, std::span<float> to) const;
  void read(const RowResampler& resampler, double first, double step, Channels to, int count) const;
  double mean(int channel, double from, double to) const;

  std::uint64_t replaced_samples() const { return replaced_; }
  bool has_replaced(double from, double to) const;

 private:
  void convert(ConstBytes whole_samples);
  void repair(int channel, std::span<float> fresh);

  WaveFormat format_;
  std::array<std::vector<float>, 3> channels_;
  std::int64_t first_ = 0;
  std::int64_t count_ = 0;
  std::vector<std::uint8_t> cut_sample_;
  std::array<float, 3> last_{};
  /// For each channel, the blocks of samples in which any was replaced.
  std::array<std::deque<std::int64_t>, 3> repaired_blocks_;
  std::uint64_t replaced_ = 0;
  int rotation_ = 0;
  mutable std::array<std::vector<float>, 3> padded_;
};

}  // namespace sdi::j182
