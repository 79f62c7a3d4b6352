#include "sdi/receiver/custom_raster.h"

#include <algorithm>
#include <vector>

namespace sdi {
namespace {

/// `length` lines from `first` that hold each line of the frame once.
struct Period {
  int first;
  int length;
  int earliest = first;  ///< Where the same line of the frame first came.
  int frames = 0;
  bool is_confirmed = false;
};

/// The commonest of the periods between `starts`, since damage seldom repeats. Ties go to the one that best
/// matches the lines after the last start, and then to the longest: lines are more often lost than repeated.
Period best_period(std::span<const LineFlags> lines, std::span<const int> starts) {
  constexpr int kMostCompared = 8;
  const auto frames = static_cast<int>(starts.size() - 1);
  using Flags = std::span<const LineFlags>;
  std::vector<Flags> periods(std::min(frames, kMostCompared));
  for (std::size_t i = 0; i < periods.size(); ++i)
    periods[i] = lines.subspan(starts[i], starts[i + 1] - starts[i]);
  const auto merit = [&](Flags period) {
    return std::tuple(
        std::ranges::count_if(periods, [&](Flags other) { return std::ranges::equal(period, other); }),
        std::ranges::mismatch(period, lines.subspan(starts.back())).in1 - period.begin(), period.size());
  };
  const auto best = std::ranges::max_element(periods, {}, merit);
  return {starts[best - periods.begin()], static_cast<int>(best->size()), starts[0], frames,
          std::get<0>(merit(*best)) > 1};
}

/// Any one change of flags may be due to a cut, so each kind is tried as the start of a period.
std::optional<Period> repeating_period(std::span<const LineFlags> lines, std::vector<int> changes) {
  std::optional<Period> best;
  while (!changes.empty()) {
    const int first = changes.front();
    const auto is_alike = [&](int change) {
      return lines[change] == lines[first] && lines[change - 1] == lines[first - 1];
    };
    std::vector<int> starts;
    std::ranges::copy_if(changes, std::back_inserter(starts), is_alike);
    std::erase_if(changes, is_alike);
    if (starts.size() < 2) continue;
    const Period period = best_period(lines, starts);
    if (!best || std::pair(period.is_confirmed, period.frames) > std::pair(best->is_confirmed, best->frames))
      best = period;
  }
  return best;
}

std::optional<Period> find_period(std::span<const LineFlags> lines, bool has_ended) {
  const auto size = static_cast<int>(lines.size());
  std::vector<int> changes;
  for (int i = 1; i < size; ++i) {
    if (lines[i] != lines[i - 1]) changes.push_back(i);
  }
  if (changes.empty()) return std::nullopt;
  if (const std::optional<Period> period = repeating_period(lines, changes)) return period;
  const int first = changes.front();
  if (!has_ended) return std::nullopt;
  // Parts of two pictures: the longer is the best guess at a whole one.
  if (changes.size() == 2 && !lines.front().blanking) {
    return first >= size - changes[1] ? Period{0, changes[1]} : Period{first, size - first};
  }
  return Period{0, size};
}

/// The index of line 1: where F falls, or without fields the first line that does not split the picture.
template <class FlagsAt>
int place_of_line_one(FlagsAt flags_at, int length) {
  for (int i = 0; i < length; ++i) {
    if (!flags_at(i).second_field && flags_at(i - 1).second_field) return i;
  }
  int place = 0;
  while (place < length && !flags_at(place).blanking && !flags_at(place - 1).blanking) ++place;
  return place;
}

Support support_in_field(int height, LineFlags picture, std::span<const LineFlags> lines, Ends ends) {
  int pictures = 0;
  int whole = 0;
  int whole_if_uncut = 0;
  bool is_contradicted = false;
  for (auto first = std::ranges::find(lines, picture); first != lines.end(); ++pictures) {
    const auto end = std::find_if(first, lines.end(), [&](LineFlags flags) { return flags != picture; });
    const bool has_top = first != lines.begin();
    const bool has_bottom = end != lines.end() || ends.is_blanking_next;
    if (end - first == height) {
      whole += has_top && has_bottom ? 1 : 0;
      whole_if_uncut += (has_top || ends.begins_input) && (has_bottom || ends.ends_input) ? 1 : 0;
    } else {
      is_contradicted |= end - first > height || (has_top && has_bottom);
    }
    first = std::find(end, lines.end(), picture);
  }
  // An end of the input is an edge of the picture only if nothing shows that the input was cut.
  if (whole_if_uncut == pictures) whole = pictures;
  if (whole > 1 || (whole == 1 && whole_if_uncut > 1)) return Support::twice;
  if (is_contradicted) return Support::contradicted;
  if (whole == 0) return Support::none;
  return pictures == 1 && ends.begins_input && ends.ends_input ? Support::alone : Support::once;
}

}  // namespace

Support support_for_height(const Raster& raster, std::span<const LineFlags> lines, Ends ends) {
  const bool lacks_field =
      !raster.has_two_fields() && std::ranges::count(lines, LineFlags{true, false}) >= kMinCustomActiveLines;
  Support least = lacks_field ? Support::contradicted : Support::twice;
  for (int field = 0; field < (raster.has_two_fields() ? 2 : 1); ++field) {
    const LineRange range = raster.active.at(field);
    least = std::min(least, support_in_field(range.last - range.first + 1, {field == 1, false}, lines, ends));
  }
  return least;
}

std::optional<MeasuredRaster> measure_raster(std::span<const LineFlags> lines,
                                             const std::function<std::optional<int>(int)>& number_of,
                                             bool has_ended) {
  const std::optional<Period> found = find_period(lines, has_ended);
  if (!found) return std::nullopt;
  const Period period = *found;
  const auto wrapped = [&](int i) { return (i % period.length + period.length) % period.length; };
  const auto flags_at = [&](int i) { return lines[period.first + wrapped(i - period.earliest)]; };
  const std::optional<int> number = number_of(period.first);
  const int line_one = number ? period.earliest + 1 - *number : place_of_line_one(flags_at, period.length);

  MeasuredRaster measured{{.total_lines = period.length},
                          wrapped(number_of(0).value_or(1 - line_one) - 1) + 1,
                          period.is_confirmed,
                          period.frames};
  Raster& raster = measured.raster;
  const auto include = [](LineRange& range, int line) { range = {range.empty() ? line : range.first, line}; };
  for (int line = 1; line <= period.length; ++line) {
    const LineFlags flags = flags_at(line_one + line - 1);
    if (flags.second_field) include(raster.second_field, line);
    if (!flags.blanking) include(raster.active[flags.second_field ? 1 : 0], line);
  }
  const auto& [first_field, second_field] = raster.active;
  raster.top_field = second_field.last - second_field.first > first_field.last - first_field.first ? 1 : 0;
  return measured;
}

}  // namespace sdi
