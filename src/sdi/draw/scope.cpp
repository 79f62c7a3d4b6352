#include "sdi/draw/scope.h"

#include <fmt/core.h>

#include <utility>

namespace sdi::j182 {
namespace {

constexpr Rgb kScreen{14, 16, 20};
constexpr Rgb kFaintRule{44, 48, 56};
constexpr Rgb kRule{100, 106, 118};
constexpr Rgb kLabel{190, 195, 205};
// The colours of the connectors, Table I.7.
constexpr std::array<Rgb, 3> kTraceColours{{{90, 235, 110}, {100, 165, 255}, {255, 110, 100}}};
constexpr std::array kChannelNames{"Y'", "P'B", "P'R"};
constexpr Interval kShownVolts{-0.45, 0.85};

int trigger_line(const System& system, const ScopeOptions& options) {
  if (options.trigger == Trigger::line) return options.line;
  // The equalising pulses of 576i start before its line 1.
  const int lead = std::max(timing_of(system).halves_before / 2 + 1 - first_broad_line(system, 0), 0);
  if (options.trigger == Trigger::second_field && system.is_interlaced()) return system.lines / 2 - lead;
  return lead > 0 ? system.lines - lead : 1;
}

/// 1, 2 or 5 times a power of ten.
double round_step(double least) {
  const double power = std::pow(10, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

double height_of(double volts, const Canvas::Box& box) {
  const double shown = std::clamp(volts, kShownVolts.start, kShownVolts.end);
  return box.y + (box.height - 1) * (kShownVolts.end - shown) / (kShownVolts.end - kShownVolts.start);
}

void draw_graticule(Canvas& canvas, const Canvas::Box& box, Interval microseconds, std::size_t channel) {
  const double right = box.x + box.width - 1;
  const double bottom = box.y + box.height - 1;
  const double scale = box.width / (microseconds.end - microseconds.start);
  const double step = round_step(40 / scale);
  for (int tick = static_cast<int>(std::ceil(microseconds.start / step)); tick * step < microseconds.end;
       ++tick) {
    const double x = std::round(box.x + (tick * step - microseconds.start) * scale);
    canvas.line({x, box.y}, {x, bottom}, kFaintRule);
    if (x < right - 8)
      canvas.text({x, bottom + 11}, fmt::format("{:g}", tick * step), kLabel, 11, Canvas::Align::centre);
  }
  const auto rule = [&](int millivolts, Rgb colour) {
    const double y = std::round(height_of(millivolts / 1e3, box));
    canvas.line({box.x, y}, {right, y}, colour);
    return y;
  };
  for (int millivolts = -400; millivolts <= 800; millivolts += 100) {
    const double y = rule(millivolts, kFaintRule);
    if (channel == 0 && (box.height > 170 || millivolts % 400 == 0)) {
      canvas.text({box.x - 6, y}, fmt::format("{}", millivolts), kLabel, 11, Canvas::Align::right);
    }
  }
  for (const int millivolts : channel == 0 ? std::array{-300, 0, 700} : std::array{-350, 0, 350})
    rule(millivolts, kRule);
  canvas.outline(box, kRule);
}

/// Each column spans the volts that its points pass through, so that no pulse is too short to show.
void draw_trace(Canvas& canvas, const Canvas::Box& box, std::span<const float> volts, std::size_t length,
                Rgb colour) {
  const double points_each = static_cast<double>(length - 1) / box.width;
  const auto at = [&](double place) {
    const auto whole = static_cast<std::size_t>(place);
    return std::lerp(double{volts[whole]}, double{volts[whole + 1]}, place - static_cast<double>(whole));
  };
  for (int column = 0;
       column < box.width && (column + 1) * points_each + 1 < static_cast<double>(volts.size()); ++column) {
    const double from = column * points_each;
    const double to = from + points_each;
    double low = std::min(at(from), at(to));
    double high = std::max(at(from), at(to));
    for (auto i = static_cast<std::size_t>(from) + 1; i <= static_cast<std::size_t>(to); ++i) {
      low = std::min<double>(low, volts[i]);
      high = std::max<double>(high, volts[i]);
    }
    for (auto y = std::lround(height_of(high, box)); y <= std::lround(height_of(low, box)); ++y) {
      canvas.set(static_cast<int>(box.x) + column, static_cast<int>(y), colour);
    }
  }
}

}  // namespace

void Sweep::draw(Canvas& canvas) const {
  constexpr double kLeft = 44;
  constexpr double kGap = 10;
  const System& system = *first.system;
  const double start = -system.zero_h / system.clocks(1);
  const Interval time{start, start + static_cast<double>(length) / Trace::kPointsPerClock / system.clocks(1)};
  const double pitch = std::floor((canvas.width() - kLeft) / channels);

  canvas.fill(kScreen);
  for (int channel = 0; channel < channels; ++channel) {
    const Canvas::Box box{kLeft + channel * pitch, 24, pitch - kGap, canvas.height() - 64.0};
    draw_graticule(canvas, box, time, channel);
    draw_trace(canvas, box, volts.at(channel), length, kTraceColours.at(channel));
    canvas.text({box.x + 2, 12}, kChannelNames.at(channel), kTraceColours.at(channel), 13);
  }
  const std::string line = first.number > 0 ? fmt::format("line {}", first.number) : "an unnumbered line";
  canvas.text({kLeft - 6, 12}, "mV", kLabel, 11, Canvas::Align::right);
  canvas.text({kLeft, canvas.height() - 11.0},
              fmt::format("{}, µs from 0H of {}{}", system.name, line, options.clamp ? ", clamped" : ""),
              kLabel);
}

Sweep Scope::start(const SyncedLine& line, const WaveWindow& capture) const {
  const System& system = *line.system;
  const int interval_lines =
      std::max(first_broad_line(system, 0), has_mid_line_pulses(system) && !system.is_hd() ? 4 : 1) +
      broad_halves_of(system) / 2 + (system.is_hd() ? 2 : 4);
  const double usual = system.samples * (options.trigger == Trigger::line ? 1 : interval_lines);
  const double clocks = options.span > 0 ? std::max(system.clocks(options.span), 4.0) : usual;
  return {line, options, static_cast<std::size_t>(clocks * Trace::kPointsPerClock),
          capture.format().channels};
}

void Scope::extend(Sweep& sweep, const SyncedLine& line, const WaveWindow& capture) const {
  const System& system = *line.system;
  const Interval whole{-1.0 * system.zero_h, system.samples - system.zero_h - 1.0 / Trace::kPointsPerClock};
  for (int channel = 0; channel < sweep.channels; ++channel) {
    const Trace trace(line, capture, resampler_, channel, whole);
    const auto offset = static_cast<float>(sweep.options.clamp ? 0 : line.blanking.at(channel));
    for (const float point : trace.points()) sweep.volts.at(channel).push_back(point + offset);
  }
}

void Scope::take(const SyncedLine& line, const WaveWindow& capture) {
  const System& system = *line.system;
  if (trigger_line(system, options) > system.lines) {
    throw Error(
        fmt::format("{} has {} lines, so line {} never comes.", system.name, system.lines, options.line));
  }
  if (line.follows_break) {
    if (sweep_) finish();
    untriggered_.reset();
    resampler_ = Trace::resampler_for(line);
  }
  const auto is_full = [](const Sweep& sweep) { return sweep.volts[0].size() >= sweep.length; };
  if (!sweep_ && line.number == trigger_line(system, options)) {
    sweep_ = start(line, capture);
    has_triggered_ = true;
    untriggered_.reset();
  }
  if (!has_triggered_ && !untriggered_) untriggered_ = start(line, capture);
  if (untriggered_ && !is_full(*untriggered_)) extend(*untriggered_, line, capture);
  if (!sweep_) return;
  extend(*sweep_, line, capture);
  if (is_full(*sweep_)) finish();
}

void Scope::finish() {
  if (const std::optional<Sweep> sweep = std::exchange(has_triggered_ ? sweep_ : untriggered_, std::nullopt))
    show_(*sweep);
}

}  // namespace sdi::j182
