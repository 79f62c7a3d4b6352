#include "sdi/j182/measure/verdicts.h"

#include <fmt/core.h>

#include "sdi/j182/statistics.h"

namespace sdi::j182 {
namespace {

/// In the units of Readings.
struct Estimate {
  std::optional<double> value;
  double uncertainty = 0;
  std::string note;
};

Estimate unknown(std::string why) { return {std::nullopt, 0, std::move(why)}; }

/// Four standard errors of a median, each of which is 1.25 times a mean's.
double uncertainty_of(double deviation, std::size_t count) {
  return 5 * deviation / std::sqrt(static_cast<double>(count));
}

Estimate estimate_from(const std::vector<double>& values) {
  return {median(values), uncertainty_of(scatter(values), values.size())};
}

std::string line_name(int line) {
  return line > 0 ? fmt::format("line {}", line) : fmt::format("line {} of the capture", -line);
}

constexpr const char* kNoChannelNote = "The capture has no such channel or pulse.";
constexpr const char* kBorderNote = "The picture is dark or uneven at its edge, or has a border.";

class Judge {
 public:
  Judge(const Readings& readings, const System& system, Levels levels, int sample_rate, LinePeriod period)
      : readings_(readings),
        system_(system),
        levels_(levels),
        rate_(sample_rate),
        period_(period),
        tolerances_(tolerances_of(system, levels)) {
    const std::vector<double>& widths = readings.in(Quantity::sync_width);
    if (!widths.empty()) jitter_ = scatter(widths);
    find_picture_edges();
  }

  std::vector<Measurement> measurements() const {
    std::vector<Measurement> list;
    list.reserve(tolerances_.size());
    for (const Tolerance& tolerance : tolerances_) list.push_back(measurement(tolerance));
    return list;
  }

 private:
  double samples_per_clock() const { return period_.samples / system_.samples; }

  /// The factor from the units of Readings to `unit`.
  double scale(Unit unit) const {
    const double clock = samples_per_clock() / rate_;
    return std::array{1.0, 1e9 * clock, 1e6 * clock, 1e3 * clock, 1e3, 100 / 0.714, 1e6, 1.0, 1.0, 1.0}.at(
        static_cast<std::size_t>(unit));
  }

  /// In the units of Readings.
  Interval limits_of(Quantity quantity) const {
    const auto found = std::ranges::find(tolerances_, quantity, &Tolerance::quantity);
    if (found == tolerances_.end() || !found->limits) return {};
    const Interval limits = *found->limits;
    return {limits.start / scale(found->unit), limits.end / scale(found->unit)};
  }

  /// How far `value` lies outside the limits.
  static double excess_of(double value, Interval limits) {
    return std::max(limits.start - value, value - limits.end);
  }

  /// What interpolation may add to a time, in clocks.
  double time_floor() const { return samples_per_clock() < 0.99 ? 0.25 : 0.05; }

  /// The place that is surest to be outside the limits, or else the one furthest from their middle.
  /// `deviation` serves for places with too few values to show their own.
  Estimate worst(Quantity quantity, double deviation, std::string_view why_none, int only_place = -1) const {
    Estimate worst = unknown(std::string(why_none));
    if (!readings_.values.contains(quantity)) return worst;
    const Interval limits = limits_of(quantity);
    std::optional<double> worst_excess;
    for (const auto& [place, series] : readings_.values.at(quantity)) {
      const std::vector<double>& values = series.values;
      if (only_place >= 0 && place != only_place) continue;
      const double value = median(values);
      const double uncertainty =
          uncertainty_of(values.size() < 16 ? deviation : scatter(values), values.size());
      const double excess = excess_of(value, limits) - uncertainty;
      if (worst_excess && excess <= *worst_excess) continue;
      worst = {value, uncertainty};
      worst_excess = excess;
    }
    return worst;
  }

  /// A median hides a few bad lines. So unless `usual` fails, this gives the worst line that is outside the
  /// limits by more than noise explains. One line's reading may also be out by `floor`.
  Estimate or_worst_line(Estimate usual, Quantity quantity, double deviation, double floor) const {
    const Interval limits = limits_of(quantity);
    if (!usual.value || excess_of(*usual.value, limits) > usual.uncertainty) return usual;
    int count = 0;
    int line = 0;
    double worst_excess = 0;
    for (const auto& [place, series] : readings_.values.at(quantity)) {
      const double margin =
          floor + 6 * (series.values.size() < 16 ? deviation : scatter_of_one_kind(series.values));
      for (std::size_t i = 0; i < series.values.size(); ++i) {
        const double excess = excess_of(series.values[i], limits) - margin;
        count += excess > 0 ? 1 : 0;
        if (excess <= worst_excess) continue;
        worst_excess = excess;
        usual = {series.values[i], margin};
        line = series.lines[i];
      }
    }
    if (count > 0)
      usual.note = fmt::format("This is {}, the worst of {} outside the limits. Most are within them.",
                               line_name(line), count);
    return usual;
  }

  Estimate time(Quantity quantity, std::string_view why_none) const {
    Estimate estimate = worst(quantity, jitter_, why_none);
    estimate.uncertainty += time_floor();
    if (quantity == Quantity::vertical_blanking_start) return estimate;  // Each picture moves it.
    return or_worst_line(estimate, quantity, jitter_, 0.2 + 2 * time_floor());
  }

  Estimate level(Quantity quantity) const {
    const std::vector<double>& tips = readings_.in(Quantity::sync_level);
    const double deviation = tips.empty() ? 0 : scatter_of_one_kind(tips);
    return or_worst_line(worst(quantity, deviation, kNoChannelNote), quantity, deviation, 0.002);
  }

  /// The furthest that the picture goes from blanking.
  Estimate peak(Quantity quantity) const {
    const Readings::Series& series = readings_.series(quantity);
    if (series.values.empty()) return unknown("The capture has no such channel, or no line of picture.");
    const auto most = std::ranges::max_element(series.values, {}, [&](double value) {
      return quantity == Quantity::peak_y ? value : std::abs(value);
    });
    return {*most, 0.002 + 3 * readings_.noise,
            fmt::format("On {}.", line_name(series.lines.at(most - series.values.begin())))};
  }

  Estimate events(Quantity quantity) const {
    const std::vector<int>& lines = readings_.series(quantity).lines;
    if (lines.empty()) return {0};
    return {static_cast<double>(lines.size()), 0,
            fmt::format("The first is at {}.", line_name(lines.front()))};
  }

  /// A count that vertical sync gives, or `if_absent` if more than a field went by without any.
  Estimate of_field(Quantity quantity, double if_absent, std::string_view why_none) const {
    if (readings_.lines_without_vertical <= system_.field_lines() + 2) return worst(quantity, 0, why_none);
    return {if_absent, 0,
            fmt::format("No vertical sync came in {} lines.", readings_.lines_without_vertical)};
  }

  Estimate rise(Quantity quantity, std::string_view why_none, int only_place = -1) const {
    constexpr double kLeastSamples = 3;
    if (rise_time_of(system_) * samples_per_clock() < kLeastSamples) {
      return unknown(fmt::format("It needs a sample rate of {:.1f} MHz or more.",
                                 kLeastSamples * system_.clock() / rise_time_of(system_) / 1e6));
    }
    Estimate usual = worst(quantity, 2 * jitter_, why_none, only_place);
    if (quantity == Quantity::blanking_rise) return usual;  // Each picture changes it.
    // Noise at the foot of an edge has a long tail.
    return or_worst_line(usual, quantity, 2 * jitter_, 0.25 * rise_time_of(system_) + 20 * jitter_);
  }

  /// The edge that the widest lines have. Values above `limit` make the picture too narrow.
  Estimate outermost(Quantity quantity, double limit) const {
    std::vector<double> values = readings_.in(quantity);
    if (values.size() < 4) return unknown(kBorderNote);
    const double outer = quantile(values, 0.05);
    std::erase_if(values, [&](double value) { return std::abs(value - outer) > 1; });
    Estimate edge = estimate_from(values);
    edge.uncertainty += time_floor();
    // A picture may stop short of blanking on some lines. Blanking does so on most.
    const bool is_general = 2 * std::ssize(values) > readings_.picture_lines;
    return median(values) > limit + edge.uncertainty && !is_general ? unknown(kBorderNote) : edge;
  }

  /// Whatever the picture holds, it cannot reach far into blanking unless that is too short.
  Estimate or_intrusion(const Estimate& clean, Quantity quantity, double limit) const {
    constexpr double kRoughness = 3;
    const std::vector<double>& values = readings_.in(quantity, Readings::rough_edge);
    if (clean.value || values.size() < 4) return clean;
    const double outer = quantile(values, 0.25);
    return outer < limit - kRoughness
               ? Estimate{outer, kRoughness, "The picture is uneven at its edge, so this is rough."}
               : clean;
  }

  void find_picture_edges() {
    const Interval start = limits_of(Quantity::picture_start);
    const Interval end = limits_of(Quantity::picture_end);
    const Interval porch = system_.is_hd() ? Interval{system_.samples - end.end, system_.samples - end.start}
                                           : limits_of(Quantity::front_porch);
    start_ =
        or_intrusion(outermost(Quantity::picture_start, start.end), Quantity::picture_start, start.start);
    porch_ = or_intrusion(outermost(Quantity::front_porch, porch.end), Quantity::front_porch, porch.start);
    if (!system_.has_525_lines() || levels_ == Levels::appendix_i_setup) return;
    const double narrow_start = system_.picture_start(kNarrowWidth) - 0.5;
    const auto fits = [](const Estimate& edge, double time) {
      return !edge.value || std::abs(*edge.value - time) < 1;
    };
    const double narrow_porch = system_.samples - narrow_start - kNarrowWidth;
    // Without set-up, a black border on both sides looks like blanking.
    const bool has_borders = start_.value > narrow_start - 1 && porch_.value > narrow_porch - 1;
    if (has_borders ||
        ((start_.value || porch_.value) && fits(start_, narrow_start) && fits(porch_, narrow_porch)))
      start_ = porch_ = unknown("The picture is at most 704 samples wide, and does not reach the blanking.");
  }

  Estimate blanking_rise() const {
    if (!start_.value && !porch_.value) return unknown(start_.note);
    const int only_place = start_.value && porch_.value ? -1 : static_cast<int>(porch_.value.has_value());
    return rise(Quantity::blanking_rise, kBorderNote, only_place);
  }

  Estimate delay(Quantity quantity) const {
    constexpr const char* kTooSlow = "It needs a sample rate of at least the pixel clock.";
    const bool is_too_slow = samples_per_clock() < 0.99;
    for (const auto evidence : {Readings::blanking_edge, Readings::sharp_colour_edge,
                                Readings::soft_colour_edge, Readings::distant_edges}) {
      const std::vector<double>& values = readings_.in(quantity, evidence);
      const std::size_t fewest = evidence == Readings::distant_edges ? 2 : 4;
      if (values.size() < fewest || (evidence != Readings::blanking_edge && scatter(values) > 1)) continue;
      Estimate estimate = estimate_from(values);
      // Chroma of half the bandwidth has its edges wherever the picture's source subsampled them.
      const double excess = std::abs(median(values)) - limits_of(quantity).end;
      if (is_too_slow && excess < 1) break;
      if (evidence == Readings::soft_colour_edge && excess > 0 && excess < 1) {
        return unknown("The picture's own colour edges may be up to a sample apart. Send a flat colour.");
      }
      return estimate;
    }
    return unknown(is_too_slow ? kTooSlow
                               : "The picture has no clean edge in both channels. Send a flat colour.");
  }

  Estimate vertical_blanking() const {
    constexpr const char* kWhyNone =
        "Black lines look like blanking, unless there is set-up and a whole vertical interval.";
    if (volts_of(system_, levels_).black > 0) return worst(Quantity::vertical_blanking, 0, kWhyNone);
    if (!readings_.values.contains(Quantity::vertical_blanking)) return unknown(kWhyNone);
    const double shortest = readings_.values.at(Quantity::vertical_blanking).begin()->second.values.front();
    return shortest <= limits_of(Quantity::vertical_blanking).end ? Estimate{shortest} : unknown(kWhyNone);
  }

  Estimate estimate(Quantity quantity) const {
    using enum Quantity;
    constexpr const char* kNoInterval = "The capture holds no whole vertical interval.";
    switch (quantity) {
      case clock_error:
        return {rate_ / period_.samples / system_.line_rate() - 1, period_.uncertainty / period_.samples,
                "Against the capture's sample rate."};
      case line_period:
        return {system_.samples};
      case field_period: {
        Estimate lines = estimate(field_lines);
        if (lines.value) *lines.value *= system_.samples;
        return lines;
      }
      case field_lines:
        return of_field(quantity, readings_.lines_without_vertical,
                        "The capture holds fewer than two vertical intervals.");
      case vertical_sync_lines:
        return of_field(quantity, 0, kNoInterval);
      case lines_without_sync:
      case interruptions:
        return events(quantity);
      case oddities:
        return {static_cast<double>(readings_.oddities.sentences().size()), 0, readings_.oddities.text()};
      case peak_y:
      case peak_pb:
      case peak_pr:
        return peak(quantity);
      case sync_on_pb:
      case sync_on_pr:
      case offset_y:
      case offset_pb:
      case offset_pr:
      case sync_level:
      case sync_positive_level:
      case sync_imbalance:
        return level(quantity);
      case set_up:
        return worst(quantity, 0, "No line is black.");
      case delay_pb_y:
      case delay_pr_y:
      case delay_pr_pb:
        return delay(quantity);
      case line_timing:
      case sync_width:
      case sync_positive_width:
        return time(quantity, "No line has an ordinary sync.");
      case sync_rise:
        return rise(quantity, "No line has an ordinary sync.");
      case vertical_rise:
        return rise(quantity, kNoInterval);
      case blanking_rise:
        return this->blanking_rise();
      case picture_start:
        return start_;
      case front_porch:
        return porch_;
      case picture_end:
        return porch_.value ? Estimate{system_.samples - *porch_.value, porch_.uncertainty} : porch_;
      case active_samples:
        if (!start_.value || !porch_.value) return unknown(kBorderNote);
        return {system_.samples - *porch_.value - *start_.value, start_.uncertainty + porch_.uncertainty};
      case clamp_start:
      case clamp_length:
        return unknown("It tells a receiver when to clamp, and leaves no mark on the waveform.");
      case vertical_blanking:
        return this->vertical_blanking();
      case vertical_blanking_start:
        return porch_.value ? time(quantity, "The last line of the picture is dark or uneven at its end.")
                            : porch_;
      case pre_equalising_lines:
      case post_equalising_lines:
      case mid_line_pulses:
        return worst(quantity, 0, kNoInterval);
      default:
        return time(quantity, kNoInterval);
    }
  }

  Measurement measurement(const Tolerance& tolerance) const {
    const Estimate found = estimate(tolerance.quantity);
    const double factor = scale(tolerance.unit);
    Measurement result{std::string(tolerance.name),
                       found.value,
                       std::string(name_of(tolerance.unit)),
                       {},
                       {},
                       tolerance.clause + (tolerance.is_practical ? "; practical tolerance of gst-sdi" : ""),
                       found.uncertainty * factor,
                       found.note};
    if (result.value) *result.value *= factor;
    if (!tolerance.limits) return result;
    result.minimum = tolerance.limits->start;
    result.maximum = tolerance.limits->end;
    if (result.verdict() == Verdict::pass &&
        result.uncertainty > (tolerance.limits->end - tolerance.limits->start) / 2) {
      result.value.reset();
      result.note = "The capture is too noisy or too short.";
    }
    return result;
  }

  const Readings& readings_;
  const System& system_;
  Levels levels_;
  int rate_;
  LinePeriod period_;
  std::vector<Tolerance> tolerances_;
  double jitter_ = 0;  ///< Of the time between two edges, in clocks.
  Estimate start_;
  Estimate porch_;
};

}  // namespace

std::vector<Measurement> judge(const Readings& readings, const System& system, Levels levels, int sample_rate,
                               LinePeriod period) {
  return Judge(readings, system, levels, sample_rate, period).measurements();
}

}  // namespace sdi::j182
