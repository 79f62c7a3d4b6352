#pragma once

#include "sdi/j182/measure/delay_meter.h"

namespace sdi::j182 {

/// Measures what only a picture can show: its peaks, the edges of blanking, set-up, and the timing between
/// channels.
class PictureMeter {
 public:
  /// How far from its place a blanking edge is looked for, in clocks. Beyond that the picture has a border.
  static constexpr double kEdgeReach = 32;

  explicit PictureMeter(Readings& readings) : readings_(&readings) {}

  /// From the end of the previous line's picture to the start of this one's, with room to spare.
  static Interval blanking_of(const System& system);

  /// `luma` covers at least that much, and `zero_h` is a time in it.
  void measure(const SyncedLine& line, const WaveWindow& capture, const Resampler& resampler,
               const Trace& luma, double zero_h);

 private:
  using Steps = std::array<std::optional<Step>, 3>;

  /// Where a trace leaves blanking.
  struct Departure {
    std::optional<Step> step;     ///< If the picture is flat behind it.
    std::optional<double> rough;  ///< Where it has come half way to its first peak.
  };

  /// The first departure on the way from `from` to `to`.
  Departure departure(const Trace& trace, double from, double to) const;
  /// The level that the picture settles at behind `foot`, going that `way`.
  std::optional<double> plateau(const Trace& trace, double foot, double way) const;
  void measure_peaks(const SyncedLine& line, const WaveWindow& capture);
  void measure_edges(const SyncedLine& line, const std::vector<const Trace*>& traces, double zero_h);
  void measure_vertical_blanking(const SyncedLine& line, const WaveWindow& capture);
  void measure_set_up(const SyncedLine& line, const WaveWindow& capture);

  Readings* readings_;
  NoiseFloor floor_;
  RecentMedian noises_;
  int lines_ = 0;
  std::optional<int> dark_halves_;  ///< Since the last half line above blanking.
  bool has_seen_broad_ = false;
  /// The latest run of half lines in vertical blanking that are above blanking level and resemble each other.
  int alike_halves_ = 0;
  std::array<double, 2> last_levels_{};
};

}  // namespace sdi::j182
