#pragma once

#include "sdi/j182/readings.h"
#include "sdi/j182/trace.h"

namespace sdi::j182 {

/// Measures what only a picture can show: the edges of blanking, set-up, and the timing between channels.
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

  /// The first step away from blanking on the way from `from` to `to`, if the picture is flat behind it.
  std::optional<Step> blanking_edge(const Trace& trace, double from, double to) const;
  std::optional<Step> colour_edge(const Trace& trace, double near) const;
  void measure_edges(const SyncedLine& line, const std::vector<const Trace*>& traces, double zero_h);
  void measure_colour_edges(const SyncedLine& line, const WaveWindow& capture, const Resampler& resampler);
  void add_delays(const Steps& steps, bool is_blanking);
  void measure_vertical_blanking(const SyncedLine& line, const WaveWindow& capture);
  void measure_set_up(const SyncedLine& line, const WaveWindow& capture);
  double least_step() const;

  Readings* readings_;
  double noise_ = 0;
  RecentMedian noises_;
  int lines_ = 0;
  std::optional<int> dark_halves_;  ///< Since the last half line above blanking.
  bool has_seen_broad_ = false;
};

}  // namespace sdi::j182
