#pragma once

#include "sdi/j182/search.h"
#include "sdi/j182/statistics.h"

namespace sdi::j182 {

/// Where a line lies in a capture, and the levels of its blanking.
struct SyncedLine {
  const System* system = nullptr;
  int number = 0;       ///< From 1; 0 if no vertical sync has shown it.
  double zero_h = 0;    ///< A position in the capture.
  double step = 0;      ///< Samples to a pixel clock.
  double lateness = 0;  ///< Of its sync, in clocks after where the lines before it foretold.
  bool has_sync = false;
  bool is_on_time = false;
  bool is_damaged = false;     ///< Whether any sample is missing or had to be replaced.
  bool follows_break = false;  ///< Whether it is the first since lock was found.
  bool follows_loss = false;   ///< Whether there was a lock before that.
  bool ends_vertical = false;  ///< Whether vertical sync ended in it or just before.
  bool is_renumbered = false;  ///< Whether that came on the wrong line, so that lines were lost or added.
  bool is_low_after_middle = false;
  bool has_porch_pulse = false;
  bool lacks_equalising = false;
  bool lacks_serration = false;      ///< Whether it has no sync because vertical sync hides that.
  std::array<bool, 2> is_broad{};    ///< For each half of the line.
  std::array<double, 3> blanking{};  ///< Volts on the back porch of each channel.
  double sync_depth = 0;             ///< Volts, averaged over many lines.

  /// The position of a time in clocks from 0H.
  double at(double clocks) const { return zero_h + clocks * step; }
  double frame_start() const { return at(-system->zero_h - (number - 1.0) * system->samples); }
  double frame_end() const { return frame_start() + step * system->samples * system->lines; }
};

/// The stretch of the back porch that is clamped, in clocks from 0H (Tables II.3 and II.4).
Interval clamp_period(const System& system);

/// A phase-locked loop on the horizontal sync.
class LineLock {
 public:
  /// Starts at the earliest line in step with `train` whose 0H is after `earliest`. Absent if the pulses
  /// prove not to be the sync of a system.
  static std::optional<LineLock> acquire(const WaveWindow& capture, const PulseTrain& train, double earliest);

  const System& system() const { return *system_; }
  /// The next line as the loop foretells it.
  SyncedLine expected() const;
  /// Measures that line, and moves on.
  SyncedLine next(const WaveWindow& capture);

  /// How many samples the filter reads on either side of a position.
  int reach() const { return resampler_.reach(); }

 private:
  struct Edge {
    double position;  ///< Of 0H.
    double tip;
    double depth;
  };

  LineLock(const System& system, double period);

  double step() const { return period_ / system_->samples; }
  /// A mean whose weights fade at both ends, so that ringing does not show in it.
  double level(const WaveWindow& capture, int channel, double zero_h, Interval clocks) const;
  /// The sync edge within a few clocks of `guess`.
  std::optional<Edge> find_edge(const WaveWindow& capture, double guess) const;
  double front_porch(const WaveWindow& capture, double zero_h) const;
  bool fit(const WaveWindow& capture, const PulseTrain& train);
  void find_broad_pulses(const WaveWindow& capture, double tip, SyncedLine& line) const;
  void ignore_porch_pulse(const WaveWindow& capture, const Edge& edge, SyncedLine& line) const;
  void learn(const WaveWindow& capture, const Edge& edge, const SyncedLine& line);

  const System* system_;
  Resampler resampler_;
  double period_;
  double zero_h_ = 0;
  double depth_ = 0;
  double blanking_ = 0;  ///< Of Y', on the last line that had sync.
  double lines_learnt_ = 0;
  RecentMedian errors_;
  RecentMedian depths_;
};

}  // namespace sdi::j182
