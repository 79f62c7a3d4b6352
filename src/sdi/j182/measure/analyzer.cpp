#include "sdi/j182/measure/analyzer.h"

#include <fmt/core.h>

#include <limits>

namespace sdi::j182 {

Facts Report::facts() const {
  Facts all{{"system", std::string(system->name)}};
  if (const System& other = with_scan(*system, false); !has_vertical && &other != system) {
    all.emplace_back(
        "assumptions",
        fmt::format("The capture holds no vertical sync, and {} has the same lines.", other.name));
  }
  return all;
}

void Analyzer::count_faults(const SyncedLine& line) {
  const auto one_more = [](int count) { return std::min(count, std::numeric_limits<int>::max() - 1) + 1; };
  lines_seen_ = one_more(lines_seen_);
  readings_.line = line.number > 0 ? line.number : -lines_seen_;
  readings_.oddities.add(line);
  report_.has_vertical |= line.number > 0;
  const bool is_vertical = line.follows_break || line.is_broad[0] || line.is_broad[1] || line.is_damaged;
  lines_without_vertical_ = is_vertical ? 0 : one_more(lines_without_vertical_);
  readings_.lines_without_vertical = std::max(readings_.lines_without_vertical, lines_without_vertical_);
  if (line.follows_loss && report_.lines > 0) readings_.add(Quantity::interruptions, 1);
  if (!line.has_sync && !line.is_damaged && !line.lacks_serration)
    readings_.add(Quantity::lines_without_sync, 1);
}

void Analyzer::follow_clock(const SyncedLine& line, double zero_h) {
  SyncedLine measured = line;
  measured.zero_h = line.at(zero_h);
  if (run_.first.system == nullptr) run_.first = run_.last = measured;
  run_.lines += std::lround((measured.zero_h - run_.last.zero_h) / (line.step * line.system->samples));
  run_.last = measured;
  if (run_.lines >= longest_run_.lines) longest_run_ = run_;
}

LinePeriod Analyzer::line_period() const {
  const Run& run = longest_run_;
  if (run.lines == 0) return {run.last.step * report_.system->samples, run.last.step};
  const std::vector<double>& widths = readings_.in(Quantity::sync_width);
  const double end_error = 0.05 + (widths.empty() ? 0 : 4 * scatter(widths));
  const auto lines = static_cast<double>(run.lines);
  return {(run.last.zero_h - run.first.zero_h) / lines, end_error * run.last.step / lines};
}

void Analyzer::take(const SyncedLine& line, const WaveWindow& capture) {
  const System& system = *line.system;
  if (report_.system != &system || sample_rate_ != capture.format().rate) {
    finish();
    report_ = {&system};
    sample_rate_ = capture.format().rate;
    resampler_.reset();
    run_ = longest_run_ = {};
  }
  if (!resampler_) resampler_ = Trace::resampler_for(line);
  if (line.follows_break) run_ = {};
  count_faults(line);
  // The start of the capture, or whatever broke it, may have cut into the sync.
  const bool is_cut = line.follows_loss || line.at(system.is_hd() ? -sync_width_of(system) - 12 : -8) < 0;
  const bool is_usable = line.has_sync && !line.is_damaged && !is_cut;
  if (line.follows_break || !is_usable) {
    sync_meter_ = SyncMeter(readings_);
    picture_meter_ = PictureMeter(readings_);
  }
  if (!is_usable) return;

  Interval time = PictureMeter::blanking_of(system);
  if (SyncMeter::needs_whole(line)) time.end = system.samples - system.zero_h + overhang_of(system) + 24;
  const Trace luma(line, capture, *resampler_, 0, time);
  const std::optional<double> zero_h = sync_meter_.measure(line, luma);
  picture_meter_.measure(line, capture, *resampler_, luma, zero_h.value_or(0));
  if (zero_h) {
    follow_clock(line, *zero_h);
    readings_.add(Quantity::line_timing, line.lateness);
  } else if (!line.is_broad[0]) {
    readings_.add(Quantity::lines_without_sync, 1);
  }
  for (int channel = 0; channel < capture.format().channels; ++channel) {
    readings_.add(std::array{Quantity::offset_y, Quantity::offset_pb, Quantity::offset_pr}.at(channel),
                  line.blanking.at(channel));
    if (channel == 0 || line.is_broad[0]) continue;
    const double tip = system.is_hd() ? -28 : 12;
    readings_.add(channel == 1 ? Quantity::sync_on_pb : Quantity::sync_on_pr,
                  capture.mean(channel, line.at(tip), line.at(tip + 14)) - line.blanking.at(channel));
  }
  ++report_.lines;
  if (++unreported_lines_ >= frames_per_report * system.lines) finish();
}

void Analyzer::finish() {
  if (unreported_lines_ == 0 && readings_.values.empty()) return;
  if (longest_run_.last.system != nullptr) {
    std::vector<Measurement> fresh = judge(readings_, *report_.system, levels, sample_rate_, line_period());
    for (Measurement& measurement : fresh) {
      const auto earlier = std::ranges::find(report_.measurements, measurement.name, &Measurement::name);
      if (earlier == report_.measurements.end() || earlier->clause != measurement.clause) continue;
      if (earlier->verdict() == Verdict::fail || !measurement.value) measurement = *earlier;
    }
    report_.measurements = std::move(fresh);
    publish_(report_);
  }
  readings_ = {};
  unreported_lines_ = 0;
}

}  // namespace sdi::j182
