#pragma once

#include "sdi/electrical/bit_slicer.h"
#include "sdi/raster/word.h"

namespace sdi::electrical {

struct LineStatus {
  bool is_locked = false;
  std::uint64_t locks = 0;
  std::uint64_t losses = 0;
  double bit_rate = 0;
  double cable_loss = 0;  ///< As equalised, in dB at the frequency where the Recommendation states it.
};

/// Turns volts into serial bits, knowing only the sample rate. When it loses the signal it searches afresh.
class LineReceiver {
 public:
  explicit LineReceiver(double sample_rate) : sample_rate_(sample_rate), search_(sample_rate) {}

  /// The whole bytes of bits that `samples` completes, valid until the next call.
  ConstBytes receive(Samples samples);
  /// The bits that are left, with the last byte filled up.
  ConstBytes finish();

  LineStatus status() const;
  /// The time of the next bit to come, from the first sample.
  double seconds() const;
  /// A sentence on why there is no lock.
  std::string diagnosis() const { return search_.diagnosis(); }

 private:
  void take_lock(std::optional<ClockLock> lock);
  /// Returns the samples that come after a loss of lock.
  Samples follow(Samples samples);

  double sample_rate_;
  ClockSearch search_;
  std::optional<BitSlicer> slicer_;
  std::vector<std::uint8_t> bits_;
  LineStatus status_;
  double samples_ = 0;
};

}  // namespace sdi::electrical
