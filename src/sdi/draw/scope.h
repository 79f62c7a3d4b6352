#pragma once

#include <functional>

#include "sdi/draw/canvas.h"
#include "sdi/j182/measure/trace.h"
#include "sdi/j182/tracker.h"

namespace sdi::j182 {

enum class Trigger { line, vertical, second_field };

struct ScopeOptions {
  Trigger trigger = Trigger::line;
  int line = 100;
  double span = 0;  ///< Microseconds; 0 for one line or one vertical interval.
  bool clamp = true;
};

/// What one trigger caught.
struct Sweep {
  SyncedLine first;  ///< The line with whose start it starts.
  ScopeOptions options;
  std::size_t length = 0;  ///< In points of a Trace. The channels may end early.
  int channels = 3;
  std::array<std::vector<float>, 3> volts{};

  /// The three channels side by side, on a graticule.
  void draw(Canvas& canvas) const;
};

/// Catches a sweep in each frame.
class Scope : public LineSink {
 public:
  explicit Scope(std::function<void(const Sweep&)> show) : show_(std::move(show)) {}

  ScopeOptions options;

  /// Throws Error if the system has no such line.
  void take(const SyncedLine& line, const WaveWindow& capture) override;
  /// Shows a sweep that the end of the input cut short. If the trigger never came, shows the first lines.
  void finish();

 private:
  Sweep start(const SyncedLine& line, const WaveWindow& capture) const;
  void extend(Sweep& sweep, const SyncedLine& line, const WaveWindow& capture) const;

  std::function<void(const Sweep&)> show_;
  Resampler resampler_{1};
  std::optional<Sweep> sweep_;
  std::optional<Sweep> untriggered_;
  bool has_triggered_ = false;
};

}  // namespace sdi::j182
