#include "sdi/j182/line_lock.h"

namespace sdi::j182 {
namespace {

// In clocks from 0H. The short tip fits within an equalising pulse.
constexpr Interval kFrontPorch{-11, -4};
constexpr Interval kShortTip{4, 24};
constexpr Interval kLongTip{6, 52};
constexpr Interval kTrilevelPorch{-76, -56};
constexpr Interval kTrilevelLow{-32, -6};
constexpr Interval kTrilevelHigh{6, 32};

/// A sync further than this many clocks from its place does not steer the loop.
constexpr double kOnTimeClocks = 0.75;
/// The loop fits a straight line to about this many lines.
constexpr double kLoopMemory = 160;
constexpr double kLeastDepth = 0.04;

/// The weights rise from near 0 to 1 and fall again.
double bell_mean(std::span<const float> samples) {
  const std::size_t count = samples.size();
  const double step = 2 / static_cast<double>(count);
  double sum = count % 2 == 1 ? samples[count / 2] : 0;
  auto weights = static_cast<double>(count % 2);
  for (std::size_t i = 0; i < count / 2; ++i) {
    const double x = (static_cast<double>(i) + 0.5) * step - 1;
    const double weight = (1 - x * x) * (1 - x * x);
    sum += weight * (double{samples[i]} + samples[count - 1 - i]);
    weights += 2 * weight;
  }
  return sum / weights;
}

}  // namespace

Interval clamp_period(const System& system) {
  if (!system.is_hd()) return {77, 113};
  return {sync_width_of(system) + 16, system.picture_start(system.width) - 20.0};
}

LineLock::LineLock(const System& system, double period)
    : system_(&system), resampler_(period / system.samples), period_(period) {}

double LineLock::level(const WaveWindow& capture, int channel, double zero_h, Interval clocks) const {
  const std::int64_t first = std::llround(zero_h + clocks.start * step());
  return bell_mean(capture.samples(channel, first, std::llround((clocks.end - clocks.start) * step()) + 1));
}

// A symmetric mean across an antisymmetric edge is at the middle level only when it is centred on the edge,
// whatever the edge's shape and the phase of the samples.
std::optional<LineLock::Edge> LineLock::find_edge(const WaveWindow& capture, double guess) const {
  constexpr double kClocksPerSwing = 6.6;  // The inverse of that mean's slope, at a nominal edge.
  std::array<float, 11> across{};
  Edge edge{guess, 0, depth_};
  for (int attempt = 0; attempt < 10; ++attempt) {
    double before = level(capture, 0, edge.position, system_->is_hd() ? kTrilevelLow : kFrontPorch);
    const double after = level(capture, 0, edge.position, system_->is_hd() ? kTrilevelHigh : kShortTip);
    edge.tip = system_->is_hd() ? before : after;
    edge.depth = system_->is_hd() ? (after - before) / 2 : before - after;
    if (edge.depth < std::max(kLeastDepth, 0.4 * depth_)) return std::nullopt;
    // The picture may still be settling on the front porch.
    if (!system_->is_hd() && depth_ > 0 && edge.depth > 0.9 * depth_) before = after + depth_;

    // Where whole samples are read, the result is relative to them.
    if (Resampler::is_copy(edge.position, step(), across.size())) edge.position = std::round(edge.position);
    capture.read(resampler_, 0, edge.position - 5 * step(), step(), across);
    const double excess = (bell_mean(across) - (before + after) / 2) / (after - before);
    const double shift = -kClocksPerSwing * std::clamp(excess, -0.5, 0.5);
    edge.position += shift * step();
    // Once locked, one step is enough, since the loop corrects the rest. Late attempts are lenient too, since
    // noise may keep the steps from converging.
    const bool is_lenient = attempt == 0 ? lines_learnt_ > 0 : attempt >= 6;
    if (std::abs(shift) < (is_lenient ? 0.1 : 1e-4)) return edge;
  }
  return std::nullopt;
}

double LineLock::front_porch(const WaveWindow& capture, double zero_h) const {
  return level(capture, 0, zero_h, system_->is_hd() ? kTrilevelPorch : kFrontPorch);
}

bool LineLock::fit(const WaveWindow& capture, const PulseTrain& train) {
  const auto guess = [&](const Interval& pulse) { return system_->is_hd() ? pulse.end : pulse.start; };
  std::vector<double> depths;
  std::vector<double> porches;
  for (const Interval& pulse : train.pulses) {
    const std::optional<Edge> edge = find_edge(capture, guess(pulse));
    if (!edge) continue;
    const double back = level(capture, 0, edge->position, clamp_period(*system_)) - edge->tip;
    const double front = front_porch(capture, edge->position) - edge->tip;
    porches.push_back(back > 1.05 * front ? front : back);
    if (depths.empty()) blanking_ = edge->tip + porches.back();
    depths.push_back(system_->is_hd() ? edge->depth : porches.back());
  }
  if (2 * depths.size() <= train.pulses.size()) return false;
  depth_ = median(depths);
  depths_ = RecentMedian(depth_);
  if (depth_ < kLeastDepth || median(porches) > 1.5 * depth_) return false;

  std::vector<std::pair<double, double>> found;
  for (std::size_t i = 0; i < train.pulses.size(); ++i) {
    if (const auto edge = find_edge(capture, guess(train.pulses[i]))) found.emplace_back(i, edge->position);
  }
  if (found.size() < 2) return false;
  // Medians of slopes and of intercepts, which a few bad edges do not move.
  std::vector<double> values;
  for (std::size_t i = 0, j = found.size() / 2; j < found.size(); ++i, ++j) {
    values.push_back((found[j].second - found[i].second) / (found[j].first - found[i].first));
  }
  period_ = median(values);
  values.clear();
  for (const auto& [index, position] : found) values.push_back(position - index * period_);
  zero_h_ = median(values);
  lines_learnt_ = std::max(32.0, static_cast<double>(found.size()));
  system_ = system_of({period_, train.width, {}}, capture.format().rate);
  return system_ != nullptr;
}

std::optional<LineLock> LineLock::acquire(const WaveWindow& capture, const PulseTrain& train,
                                          double earliest) {
  const System* const system = system_of(train, capture.format().rate);
  if (system == nullptr || !is_fast_enough(capture.format().rate, *system)) return std::nullopt;
  LineLock lock(*system, train.period);
  if (!lock.fit(capture, train)) return std::nullopt;

  constexpr int kMostMisses = 8;  // Vertical sync may hide the line sync of seven lines.
  for (int lines = 1; lines <= kMostMisses && lock.zero_h_ - lines * lock.period_ > earliest; ++lines) {
    const double guess = lock.zero_h_ - lines * lock.period_;
    const std::optional<Edge> edge = lock.find_edge(capture, guess);
    if (!edge || std::abs(edge->position - guess) > kOnTimeClocks * lock.step()) continue;
    lock.zero_h_ = guess;
    lines = 0;
  }
  return lock;
}

SyncedLine LineLock::expected() const {
  return {.system = system_, .zero_h = zero_h_, .step = step(), .sync_depth = depth_};
}

void LineLock::find_broad_pulses(const WaveWindow& capture, double tip, SyncedLine& line) const {
  const auto is_low = [&](double clocks) {
    return capture.mean(0, line.at(clocks - 8), line.at(clocks + 8)) < tip + depth_ / 2;
  };
  // Two looks each, so that the false syncs of copy protection do not count.
  const double samples = system_->samples;
  line.is_broad = {is_low(0.25 * samples) && is_low(0.21 * samples),
                   is_low(0.75 * samples) && is_low(0.71 * samples)};
  line.is_low_after_middle = is_low(samples / 2 + (system_->is_hd() ? 22 : 14));
}

// If the sync's tip and the front porch agree on the blanking level and the back porch does not, the back
// porch holds a pulse, and their level is used.
void LineLock::ignore_porch_pulse(const WaveWindow& capture, const Edge& edge, SyncedLine& line) const {
  const double expected = edge.tip + depth_;
  const double error = std::abs(line.blanking[0] - expected);
  if (error < 0.03 * depth_ || std::abs(front_porch(capture, line.zero_h) - expected) > error / 3) return;
  line.blanking[0] = expected;
  line.has_porch_pulse = error > 0.15 * depth_;
}

void LineLock::learn(const WaveWindow& capture, const Edge& edge, const SyncedLine& line) {
  const double n = lines_learnt_ = std::min(lines_learnt_ + 1, kLoopMemory);
  if (system_->is_hd()) {
    depth_ += (depths_.add(edge.depth) - depth_) / n;
  } else if (!line.is_broad[0]) {
    const double tip = level(capture, 0, line.zero_h, kLongTip);
    const bool is_equalising = tip - edge.tip > depth_ / 8;
    if (!is_equalising) depth_ += (depths_.add(line.blanking[0] - tip) - depth_) / n;
  }
  depth_ = std::max(depth_, kLeastDepth);
  if (!line.is_on_time) return;
  // The gains of a least-squares fit to the last n lines.
  const double error = errors_.add(edge.position - zero_h_);
  zero_h_ += error * 2 * (2 * n - 1) / (n * (n + 1));
  period_ += error * 6 / (n * (n + 1));
}

SyncedLine LineLock::next(const WaveWindow& capture) {
  SyncedLine line = expected();
  const std::optional<Edge> edge = find_edge(capture, zero_h_);
  if (edge) {
    line.has_sync = true;
    line.lateness = (edge->position - zero_h_) / step();
    line.is_on_time = std::abs(line.lateness) < kOnTimeClocks;
    if (!line.is_on_time) line.zero_h = edge->position;
  }
  const double tip = edge ? edge->tip : blanking_ - depth_;
  find_broad_pulses(capture, tip, line);
  for (int channel = 0; channel < capture.format().channels; ++channel) {
    line.blanking.at(channel) = level(capture, channel, line.zero_h, clamp_period(*system_));
  }
  if (line.is_broad[0]) {
    line.blanking[0] = tip + depth_;
  } else if (edge) {
    ignore_porch_pulse(capture, *edge, line);
  }
  if (edge) blanking_ = line.blanking[0];
  line.is_damaged =
      capture.has_replaced(line.at(-system_->zero_h), line.at(system_->samples - system_->zero_h));
  if (edge && !line.is_damaged) learn(capture, *edge, line);
  zero_h_ += period_;
  return line;
}

}  // namespace sdi::j182
