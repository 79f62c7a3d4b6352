#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "sdi/electrical/clock_search.h"
#include "sdi/electrical/equaliser.h"

namespace sdi::electrical {

/// Follows a signal that a ClockSearch found. Its own decisions steer the clock, the gain, the DC level and a
/// feedback equaliser, so the checkfield's long runs and unbalanced lines move none of them.
class BitSlicer {
 public:
  explicit BitSlicer(const ClockLock& lock);

  /// Appends whole bytes, with the first bit in bit 0. False if the signal is lost, after which this must be
  /// replaced.
  bool slice(Samples samples, std::vector<std::uint8_t>& bits);
  void finish(std::vector<std::uint8_t>& bits);

  /// Whether all that it has sliced looked like a signal.
  bool is_healthy() const { return !has_been_bad_; }
  /// The mean since the start.
  double samples_per_bit() const;
  /// The samples that were taken and are not yet bits.
  double samples_held() const;

 private:
  /// The loops move once a byte, so that the work on its bits can overlap. The feedback reaches back as far.
  static constexpr std::size_t kByte = 8;

  /// Times are in samples after decimation.
  struct Loops {
    double place = 0;  ///< In levelled_, of the middle of the next bit.
    double period = 0;
    float level = 0;
    float half_swing = 0;
    std::array<float, kByte> decisions{};  ///< ±1, the latest last.
    std::array<float, kByte> echoes{};
  };

  struct Health {
    int bits = 0;
    int mixed_bytes = 0;  ///< With both levels in them.
    float squared_error = 0;
  };

  void start();
  bool slice_until(double end, std::vector<std::uint8_t>& bits);
  std::uint8_t slice_byte();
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
