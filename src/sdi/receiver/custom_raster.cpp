#include "sdi/receiver/custom_raster.h"

#include <algorithm>
#include <vector>

namespace sdi {
namespace {

/// `length` lines from `first` that hold each line of the frame once.
struct Period {
  int first;
  int length;
};

std::optional<Period> find_period(std::span<const LineFlags> lines, bool has_ended) {
  const auto size = static_cast<int>(lines.size());
  std::vector<int> changes;
  for (int i = 1; i < size; ++i) {
    if (lines[i] != lines[i - 1]) changes.push_back(i);
  }
  if (changes.empty()) return std::nullopt;
  const int first = changes.front();
  for (const int change : changes) {
    if (change != first && lines[change] == lines[first] && lines[change - 1] == lines[first - 1]) {
      return Period{first, change - first};
    }
  }
  if (!has_ended) return std::nullopt;
  // Parts of two pictures: the longer is the best guess at a whole one.
  if (changes.size() == 2 && !lines.front().blanking) {
    return first >= size - changes[1] ? Period{0, changes[1]} : Period{first, size - first};
  }
  return Period{0, size};
}

/// With line numbers, as they say. Otherwise where F falls, or without fields anywhere outside the picture.
template <class FlagsAt>
int place_of_line_one(FlagsAt flags_at, int length, int first_number) {
  if (first_number > 0) return 1 - first_number;
  for (int i = 0; i < length; ++i) {
    if (!flags_at(i).second_field && flags_at(i - 1).second_field) return i;
  }
  int place = 0;
  while (place < length && !flags_at(place).blanking && !flags_at(place - 1).blanking) ++place;
  return place;
}

}  // namespace

std::optional<MeasuredRaster> measure_raster(std::span<const LineFlags> lines, int first_number,
                                             bool has_ended) {
  const std::optional<Period> found = find_period(lines, has_ended);
  if (!found) return std::nullopt;
  const Period period = *found;
  const auto wrapped = [&](int i) { return (i % period.length + period.length) % period.length; };
  const auto flags_at = [&](int i) { return lines[period.first + wrapped(i - period.first)]; };
  const int line_one = place_of_line_one(flags_at, period.length, first_number);

  MeasuredRaster measured{{.total_lines = period.length}, wrapped(-line_one) + 1};
  Raster& raster = measured.raster;
  const auto include = [](LineRange& range, int line) { range = {range.empty() ? line : range.first, line}; };
  for (int line = 1; line <= period.length; ++line) {
    const LineFlags flags = flags_at(line_one + line - 1);
    if (flags.second_field) include(raster.second_field, line);
    if (!flags.blanking) include(raster.active[flags.second_field ? 1 : 0], line);
  }
  const auto& [first_field, second_field] = raster.active;
  raster.top_field = second_field.last - second_field.first > first_field.last - first_field.first ? 1 : 0;

  const std::span<const LineFlags> later = lines.subspan(period.first + period.length);
  measured.is_confirmed =
      std::ssize(later) > period.length &&
      std::ranges::equal(later.first(period.length + 1), lines.subspan(period.first, period.length + 1));
  return measured;
}

}  // namespace sdi
