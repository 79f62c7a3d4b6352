#pragma once

#include "sdi/j182/measure/readings.h"
#include "sdi/j182/measure/trace.h"

namespace sdi::j182 {

/// Measures the sync pulses of consecutive lines, and counts those of each vertical interval.
class SyncMeter {
 public:
  explicit SyncMeter(Readings& readings) : readings_(&readings) {}

  /// Whether `measure` needs the whole line, rather than its horizontal blanking.
  static bool needs_whole(const SyncedLine& line);

  /// Returns the time of 0H in the trace, if the line has a sync that can be measured.
  std::optional<double> measure(const SyncedLine& line, const Trace& luma);

 private:
  enum class Kind { unknown, ordinary, pre_equalising, broad, post_equalising };

  std::optional<double> measure_bilevel(const SyncedLine& line, const Trace& luma, int half);
  std::optional<double> measure_trilevel(const SyncedLine& line, const Trace& luma, int half);
  void count(const System& system, Kind kind);
  void count_mid_line(bool is_present);

  Readings* readings_;
  /// The present run of half lines of one kind.
  Kind kind_ = Kind::unknown;
  int halves_ = 0;
  bool saw_run_start_ = false;
  std::optional<int> halves_since_broad_;
  std::optional<int> mid_lines_;
};

}  // namespace sdi::j182
