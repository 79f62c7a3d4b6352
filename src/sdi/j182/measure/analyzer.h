#pragma once

#include <functional>

#include "sdi/j182/measure/picture_meter.h"
#include "sdi/j182/measure/sync_meter.h"
#include "sdi/j182/measure/verdicts.h"
#include "sdi/j182/tracker.h"

namespace sdi::j182 {

struct Report {
  const System* system = nullptr;
  std::uint64_t lines = 0;
  std::vector<Measurement> measurements;
  bool has_vertical = false;  ///< Whether vertical sync has shown the scan.

  /// The `system`, and `assumptions` if there are any.
  Facts facts() const;
};

/// Measures a waveform against its system's tolerances. A report covers everything since its system began: a
/// failure stays in it.
class Analyzer : public LineSink {
 public:
  explicit Analyzer(std::function<void(const Report&)> publish) : publish_(std::move(publish)) {}
  Analyzer(const Analyzer&) = delete;
  Analyzer& operator=(const Analyzer&) = delete;
  ~Analyzer() override = default;

  Levels levels = Levels::appendix_ii;
  int frames_per_report = 30;

  void take(const SyncedLine& line, const WaveWindow& capture) override;
  /// Reports the lines that no report has covered.
  void finish();

 private:
  /// Lines in step with each other, which give the clock rate.
  struct Run {
    SyncedLine first;
    SyncedLine last;
    std::int64_t lines = 0;  ///< From `first` to `last`.
  };

  void count_faults(const SyncedLine& line);
  void follow_clock(const SyncedLine& line, double zero_h);
  LinePeriod line_period() const;

  std::function<void(const Report&)> publish_;
  Report report_;
  int sample_rate_ = 0;
  std::optional<Resampler> resampler_;
  Readings readings_;
  int unreported_lines_ = 0;
  int lines_seen_ = 0;
  int lines_without_vertical_ = 0;
  SyncMeter sync_meter_{readings_};
  PictureMeter picture_meter_{readings_};
  Run run_;
  Run longest_run_;
};

}  // namespace sdi::j182
