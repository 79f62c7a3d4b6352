#include "sdi/receiver/placing.h"

#include <algorithm>

namespace sdi {
namespace {

constexpr int kLargestMissOfV = 32;  // In lines.

/// The index and number of a line to count from: the first change of F, or without fields the picture's top.
std::optional<std::pair<int, int>> anchor_in(const Raster& raster, std::span<const LineFlags> flags) {
  for (int i = 1; i < std::ssize(flags); ++i) {
    if (!raster.has_two_fields() && flags[i - 1].blanking && !flags[i].blanking)
      return std::pair(i, raster.active[0].first);
    if (raster.has_two_fields() && flags[i - 1].second_field != flags[i].second_field)
      return std::pair(i, flags[i].second_field ? raster.second_field.first : raster.second_field.last + 1);
  }
  return std::nullopt;
}

}  // namespace

Placing place_in(const Format& format, const Raster& sent, const SurveyedLines& lines) {
  const std::optional<int> first_number = lines.number_of(0);
  const int by_number = first_number ? wrap_line(*first_number, sent.total_lines) : 0;
  const bool ignores_f = lines.may_ignore_f() && !sent.has_two_fields();
  const RasterFit fit = align_lines(sent, lines.flags(ignores_f), by_number);
  return {format,
          sent,
          fit,
          std::abs(static_cast<int>(format.line_words()) - lines.typical_length()),
          by_number != 0 && by_number != fit.first_line,
          ignores_f};
}

std::vector<Placing> best_placings(std::span<const Format> formats, const SurveyedLines& lines) {
  std::vector<Placing> best;
  for (const Format& format : formats) {
    const Placing placing = place_in(format, format.raster(), lines);
    if (!best.empty() && placing.demerit() < best.front().demerit()) best.clear();
    if (best.empty() || placing.demerit() == best.front().demerit()) best.push_back(placing);
  }
  return best;
}

std::optional<OwnV> with_own_v(Placing standard, const SurveyedLines& lines) {
  const std::span<const LineFlags> flags = lines.flags(standard.ignores_f);
  Raster& sent = standard.sent;
  const int total = sent.total_lines;
  const auto anchor = anchor_in(sent, flags);
  if (!anchor || lines.are_numbered()) return std::nullopt;
  const int first_line = wrap_line(anchor->second - anchor->first, total);

  for (int i = 1; i < std::min(lines.size(), total + 1); ++i) {
    if (flags[i].blanking == flags[i - 1].blanking) continue;
    const int in_picture = flags[i].blanking ? i - 1 : i;
    LineRange& range = sent.active.at(flags[in_picture].second_field ? 1 : 0);
    int& edge = flags[i].blanking ? range.last : range.first;
    const int line = wrap_line(first_line + in_picture, total);
    if (edge == 0 || wrap_line(line - edge + kLargestMissOfV + 1, total) > 2 * kLargestMissOfV + 1)
      return std::nullopt;
    edge = line;
  }
  if (count_misfits(sent, flags, first_line) > 0) return std::nullopt;
  standard.fit = {first_line, 0, sent.has_two_fields() ? Certainty::seen : Certainty::assumed};
  return OwnV{standard, lines.size() > anchor->first + total || lines.size() == total};
}

std::optional<Placing> custom_placing(const MeasuredRaster& measured, const Framing& framing,
                                      const SurveyedLines& lines, Rational rate) {
  if (framing.shape.streams > 2) return std::nullopt;
  Raster raster = measured.raster;
  raster.active_samples = framing.active_words / 2;
  raster.total_samples = (lines.usual_length().value_or(framing.line_words) + 1) / 2;
  const Family family = framing.shape.streams == 1 ? Family::bt656 : Family::bt1120;
  const bool has_line_one = lines.are_numbered() || raster.has_two_fields();
  try {
    return Placing{.format = Format::of(custom_mode(family, raster, rate), framing.source.packing),
                   .sent = raster,
                   .fit = {measured.first_line, 0, has_line_one ? Certainty::seen : Certainty::assumed},
                   .ignores_f = lines.may_ignore_f()};
  } catch (const Error&) {
    // A raster that is too large is refused. Any other failure means that these lines are no signal.
    if (raster.total_samples > kMaxCustomSamples || raster.total_lines > kMaxCustomLines) throw;
    return std::nullopt;
  }
}

void begin_frames_at_first_line(Placing& placing) {
  Raster& raster = placing.format.mode.raster;
  LineRange& picture = raster.active[0];
  const int first = placing.fit.first_line;
  if (!placing.format.mode.is_custom() || raster.has_two_fields() ||
      (first > picture.first && first <= picture.last))
    return;
  for (int* const line : {&picture.first, &picture.last})
    *line = wrap_line(*line + 1 - first, raster.total_lines);
  placing.sent = raster;
  placing.fit.first_line = 1;
}

}  // namespace sdi
