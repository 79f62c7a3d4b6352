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

/// Of the periods between `starts`, the first that comes twice: damage does not.
Period best_period(std::span<const LineFlags> lines, std::span<const int> starts) {
  constexpr std::size_t kMostCompared = 8;
  const auto frames = static_cast<int>(starts.size() - 1);
  const auto flags_in = [&](std::size_t i) { return lines.subspan(starts[i], starts[i + 1] - starts[i]); };
  for (std::size_t later = 1; later + 1 < starts.size() && later < kMostCompared; ++later) {
    for (std::size_t i = 0; i < later; ++i) {
      if (std::ranges::equal(flags_in(i), flags_in(later)))
        return {starts[i], starts[i + 1] - starts[i], starts[0], frames, true};
    }
  }
  return {starts[0], starts[1] - starts[0], starts[0], frames};
}

std::optional<Period> find_period(std::span<const LineFlags> lines, bool has_ended) {
  const auto size = static_cast<int>(lines.size());
  std::vector<int> changes;
  for (int i = 1; i < size; ++i) {
    if (lines[i] != lines[i - 1]) changes.push_back(i);
  }
  if (changes.empty()) return std::nullopt;
  const int first = changes.front();
  std::vector<int> starts = changes;
  std::erase_if(starts, [&](int change) {
    return lines[change] != lines[first] || lines[change - 1] != lines[first - 1];
  });
  if (starts.size() > 1) return best_period(lines, starts);
  if (!has_ended) return std::nullopt;
  // Parts of two pictures: the longer is the best guess at a whole one.
  if (changes.size() == 2 && !lines.front().blanking) {
    return first >= size - changes[1] ? Period{0, changes[1]} : Period{first, size - first};
  }
  return Period{0, size};
}

/// Where F falls, or without fields anywhere outside the picture.
template <class FlagsAt>
int place_of_line_one(FlagsAt flags_at, int length) {
  for (int i = 0; i < length; ++i) {
    if (!flags_at(i).second_field && flags_at(i - 1).second_field) return i;
  }
  int place = 0;
  while (place < length && !flags_at(place).blanking && !flags_at(place - 1).blanking) ++place;
  return place;
}

}  // namespace

std::optional<MeasuredRaster> measure_raster(std::span<const LineFlags> lines,
                                             const std::function<int(int)>& number_of, bool has_ended) {
  const std::optional<Period> found = find_period(lines, has_ended);
  if (!found) return std::nullopt;
  const Period period = *found;
  const auto wrapped = [&](int i) { return (i % period.length + period.length) % period.length; };
  const auto flags_at = [&](int i) { return lines[period.first + wrapped(i - period.earliest)]; };
  const int number = number_of(period.first);
  const int line_one = number > 0 ? period.earliest + 1 - number : place_of_line_one(flags_at, period.length);

  MeasuredRaster measured{{.total_lines = period.length},
                          wrapped(number_of(0) > 0 ? number_of(0) - 1 : -line_one) + 1,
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
