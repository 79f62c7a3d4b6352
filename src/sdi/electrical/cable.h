#pragma once

#include <array>
#include <optional>
#include <random>
#include <vector>

#include "sdi/electrical/fir.h"

namespace sdi::electrical {

/// In volts, seconds and hertz.
struct CableSettings {
  double sample_rate = 0;
  double loss = 0;  ///< In dB at `frequency`.
  double frequency = 0;
  double coupling_time = 0;  ///< The time constant of AC coupling; 0 for DC coupling.
  double noise = 0;          ///< White, rms.
  double dc = 0;
  double interference = 0;  ///< A sine, peak to peak.
  double interference_frequency = 1e3;
  int seed = 1;
};

/// The skin effect: the minimum-phase filter whose loss in dB grows with the root of frequency.
class SkinEffect {
 public:
  /// The gain is exp(-nepers × sqrt(radians a sample)).
  explicit SkinEffect(double nepers);

  void filter(Samples input, std::vector<float>& output);

 private:
  static constexpr std::size_t kDecays = 32;

  // The response dies away only as t^-1.5. Its head is a FIR filter, and its tail a sum of exponentials.
  std::vector<float> head_response_;
  FirFilter head_;
  std::vector<float> delayed_;
  std::array<float, kDecays> rates_{};
  std::array<float, kDecays> weights_{};
  std::array<float, kDecays> states_{};
};

/// A coaxial cable, then a coupling capacitor, then what is added at the receiver's input.
class Cable {
 public:
  /// Throws Error if the sample rate cannot carry the interference, or is too high for the loss.
  explicit Cable(const CableSettings& settings);

  /// One sample for each of `input`, valid until the next call.
  Samples carry(Samples input);

 private:
  CableSettings settings_;
  std::optional<SkinEffect> skin_effect_;
  double capacitor_ = 0;
  std::mt19937_64 random_;
  std::normal_distribution<float> normal_;
  double samples_ = 0;
  std::vector<float> volts_;
};

}  // namespace sdi::electrical
