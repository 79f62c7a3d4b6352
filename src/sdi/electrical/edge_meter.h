#pragma once

#include <array>

#include "sdi/electrical/eye_diagram.h"
#include "sdi/electrical/jitter_meter.h"

namespace sdi::electrical {

struct Mean {
  double sum = 0;
  double count = 0;

  void add(double value, double weight = 1) {
    sum += value * weight;
    count += weight;
  }
  std::optional<double> value() const { return count > 0 ? std::optional(sum / count) : std::nullopt; }
};

/// The times of edges from 20% to 80%, in samples, taken in two ways.
struct EdgeTimes {
  static constexpr std::size_t kPhases = 32;

  Mean interpolated;  ///< Exact for a Gaussian edge.
  Mean lopsidedness;  ///< How much longer the second half of that is than the first.
  Mean corners;       ///< How much steeper than a Gaussian edge it is at both ends, as a part of that.
  Mean counted;  ///< Of the samples that lie on the edge. Exact for any shape, if they fall at all phases.
  std::array<double, kPhases> phases{};  ///< How many edges had their middle in each part of a sample.

  /// The better of the two, and how far it may be out. There must have been an edge.
  std::pair<double, double> estimate() const;
};

/// What an EdgeMeter has gathered, in volts and samples. Pairs are falling, then rising.
struct EdgeTotals {
  static constexpr std::size_t kShapeSteps = 40;

  Mean amplitude;
  Mean middle;
  Extent envelope;  ///< Of the middle level, smoothed.
  bool has_pathological_line = false;
  std::optional<double> middle_before_line;  ///< The mean of `middle` before the first such line.
  std::array<EdgeTimes, 2> edge_time;
  /// The mean edge, from 0 to 1, in steps of 1/32 bit after its middle.
  std::array<std::array<Mean, kShapeSteps>, 2> shape;
};

/// Walks from edge to edge of an open eye, as it is, with no equaliser.
class EdgeMeter {
 public:
  /// `first` gives the levels to start from.
  EdgeMeter(Samples first, double samples_per_bit, const JitterMeter& jitter);

  void measure(Samples samples);

  const EdgeTotals& totals() const { return totals_; }
  const JitterMeter& jitter() const { return jitter_; }
  const EyeDiagram& diagram() const { return diagram_; }

 private:
  struct Levels {
    double middle = 0;
    double amplitude = 0;
  };

  static Levels levels_of(Samples samples);
  /// 0 at the level that an edge leaves, and 1 at the one that it goes to.
  double progress(std::size_t sample, bool is_rising) const;
  /// Where the edge that is near `sample` passes `level`, within a bit or so.
  std::optional<double> crossing(std::size_t sample, double level, bool is_rising) const;
  void take_edge(std::size_t sample);
  void measure_run(double end, std::int64_t bits, bool is_high);
  void measure_last_edge(bool is_rising);
  void count_pathological(std::int64_t bits);

  double bit_length_;
  Levels levels_;
  JitterMeter jitter_;
  EyeDiagram diagram_;
  EdgeTotals totals_;
  std::vector<float> samples_;
  std::size_t next_sample_ = 0;
  double dropped_ = 0;  ///< Samples before samples_, counted from the first edge.
  bool is_high_ = false;
  std::optional<double> last_edge_;
  double clock_ = 0;  ///< Follows the edges closely, to count the bits between them.
  std::int64_t bit_ = 0;
  std::int64_t last_run_ = 0;
  std::int64_t pathological_bits_ = 0;
  std::int64_t edges_ = 0;
  std::array<std::optional<double>, 2> settled_;  ///< The level of the last long run, as low or as high.
  double last_settled_ = 0;
  double envelope_ = 0;
};

}  // namespace sdi::electrical
