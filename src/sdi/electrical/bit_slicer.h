#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "sdi/electrical/clock_search.h"
#include "sdi/electrical/equaliser.h"

namespace sdi::electrical {

/// Bits packed as on the wire: the first is bit 0 of byte 0.
struct BitQueue {
  std::vector<std::uint8_t> bytes;
  unsigned partial = 0;
  unsigned partial_bits = 0;

  void push(bool bit) {
    partial |= unsigned{bit} << partial_bits;
    if (++partial_bits < 8) return;
    bytes.push_back(static_cast<std::uint8_t>(partial));
    partial = partial_bits = 0;
  }
};

/// Follows a signal that a ClockSearch found. Its own decisions steer the clock, the gain, the DC level and a
/// feedback equaliser, so the checkfield's long runs and unbalanced lines move none of them.
class BitSlicer {
 public:
  explicit BitSlicer(const ClockLock& lock);

  /// False if the signal is lost, after which this must be replaced.
  bool slice(Samples samples, BitQueue& bits);
  void finish(BitQueue& bits);

  /// Whether all that it has sliced looked like a signal.
  bool is_healthy() const { return !has_been_bad_; }
  /// The mean since the start.
  double samples_per_bit() const;
  /// The samples that were taken and are not yet bits.
  double samples_held() const;

 private:
  static constexpr std::size_t kFeedbackTaps = 8;

  /// Times are in samples after decimation.
  struct Loops {
    double place = 0;  ///< In levelled_, of the middle of the next bit.
    double period = 0;
    float level = 0;
    float half_swing = 0;
    std::array<float, kFeedbackTaps> decisions{};  ///< ±1, the latest first.
    std::array<float, kFeedbackTaps> echoes{};
  };

  struct Health {
    int bits = 0;
    float transitions = 0;
    float squared_error = 0;
  };

  void start();
  bool slice_until(double end, BitQueue& bits);
  bool check_health();

  ClockLock lock_;
  std::size_t factor_;
  double nominal_period_;
  Decimator decimator_;
  Equaliser equaliser_;
  std::optional<FirFilter> filter_;
  float last_sample_ = 0;
  std::vector<float> levelled_;
  bool has_started_ = false;
  Loops loops_;
  Health health_;
  int bad_blocks_ = 0;
  bool has_been_bad_ = false;
  double travelled_ = 0;
  double bits_ = 0;
};

}  // namespace sdi::electrical
