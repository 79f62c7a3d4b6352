#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "sdi/st2110/media_time.h"

namespace sdi::st2110 {

/// Ties the RTP timestamps of senders that share an epoch to a receiver's time.
struct TimeBase {
  std::uint32_t timestamp = 0;
  int rate = 0;
  std::int64_t time = 0;

  /// The time nearest to `guess` that a timestamp of another clock can stand for.
  std::int64_t nearest(std::uint32_t other, int other_rate, std::int64_t guess) const;
};

/// The time bases that a receiver's streams have found. `mutex` guards `known`.
struct TimeBases {
  std::mutex mutex;
  std::vector<TimeBase> known;
};

/// Gives one received stream its times. Streams that share their TimeBases are lined up by timestamp alone,
/// as long as that agrees with when they come to within two seconds. No clock needs to be set for it.
class StreamClock {
 public:
  /// After a restart, time goes on by at least `unit`.
  StreamClock(std::shared_ptr<TimeBases> bases, int clock_rate, std::int64_t unit)
      : bases_(std::move(bases)), rate_(clock_rate), unit_(unit) {}

  /// For each datagram in order. `is_first` is that of Reorderer::Delivery.
  std::int64_t time_of(std::uint32_t timestamp, std::optional<std::int64_t> arrival, bool is_first);

 private:
  void join(std::uint32_t timestamp, std::int64_t arrival, bool is_first);

  std::shared_ptr<TimeBases> bases_;
  int rate_;
  std::int64_t unit_;
  bool has_joined_ = false;
  std::int64_t origin_ = 0;
  std::int64_t ticks_ = 0;  ///< Since the origin.
  // Of the last datagram.
  std::uint32_t timestamp_ = 0;
  std::int64_t arrival_ = 0;
  std::int64_t time_ = 0;
};

}  // namespace sdi::st2110
