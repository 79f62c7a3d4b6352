#include "sdi/receiver/line_placer.h"

#include <algorithm>
#include <vector>

namespace sdi {
namespace {

int count_misfits(const Raster& raster, std::span<const LineFlags> lines, int number) {
  int misfits = 0;
  for (const LineFlags flags : lines) {
    misfits += flags_fit(raster, number, flags) ? 0 : 1;
    number = wrap_line(number + 1, raster.total_lines);
  }
  return misfits;
}

/// The first line from `from` on whose flags are `flags`, or 0.
int next_line_with(const Raster& raster, LineFlags flags, int from) {
  for (int i = 0; i < raster.total_lines; ++i) {
    const int line = wrap_line(from + i, raster.total_lines);
    if (flags_of(raster, line) == flags) return line;
  }
  return 0;
}

/// The line on which the flags change from `before` to `after`, or 0.
int line_of_change(const Raster& raster, LineFlags before, LineFlags after) {
  for (int line = 1; line <= raster.total_lines; ++line) {
    if (flags_of(raster, line) == after &&
        flags_of(raster, wrap_line(line - 1, raster.total_lines)) == before)
      return line;
  }
  return 0;
}

}  // namespace

RasterFit align_lines(const Raster& raster, std::span<const LineFlags> lines, int first_number) {
  constexpr std::size_t kMostGuesses = 8;
  std::vector<int> guesses;
  std::vector<int> loose_guesses;
  for (std::size_t i = 1; i < lines.size() && guesses.size() < kMostGuesses; ++i) {
    const bool is_steady =
        (i < 2 || lines[i - 2] == lines[i - 1]) && (i + 1 == lines.size() || lines[i + 1] == lines[i]);
    const int line =
        is_steady && lines[i] != lines[i - 1] ? line_of_change(raster, lines[i - 1], lines[i]) : 0;
    if (line == 0) continue;
    const bool may_come_early = flags_fit(raster, wrap_line(line - 1, raster.total_lines), lines[i]);
    (may_come_early ? loose_guesses : guesses)
        .push_back(wrap_line(line - static_cast<int>(i), raster.total_lines));
  }
  if (guesses.empty() && !loose_guesses.empty()) guesses.push_back(loose_guesses.front());
  if (guesses.empty()) {
    const int run =
        next_line_with(raster, lines.front(), lines.front().second_field ? raster.second_field.first : 1);
    guesses.push_back(first_number != 0 ? first_number : std::max(run, 1));
  }

  // The earliest change of flags places the first line, whatever went wrong later.
  RasterFit fit{guesses.front(), static_cast<int>(lines.size())};
  for (const int guess : guesses) fit.misfits = std::min(fit.misfits, count_misfits(raster, lines, guess));
  // Line numbers are better still, unless they are all wrong by the same amount.
  if (first_number != 0 && (fit.misfits > 0 || count_misfits(raster, lines, first_number) == 0)) {
    fit.first_line = first_number;
  }
  return fit;
}

int LinePlacer::place(const TrackedLine& line) {
  const int number = number_for(line);
  expected_ = number == raster_.total_lines ? 1 : number + 1;
  return number;
}

bool LinePlacer::fits(const LineLabel& label, int ahead) const {
  const int number = ahead == 0 ? expected_ : wrap_line(expected_ + ahead, raster_.total_lines);
  if (trusts_numbers_ && label.number > 0) return label.number == number;
  return !label.flags || flags_fit(raster_, number, *label.flags);
}

bool LinePlacer::has_foreign_flags(const LineLabel& label, int ahead) const {
  if (!is_usable(label.number)) return !fits(label, ahead);
  return label.flags && !flags_fit(raster_, label.number, *label.flags);
}

int LinePlacer::number_for(const TrackedLine& line) const {
  const LineLabel& label = line.label;
  const LineLabel& next = line.next_label;
  if (fits(label)) return expected_;
  const int previous = wrap_line(expected_ - 1, raster_.total_lines);

  // One odd label is damage to the label. It takes the next line's agreement to move.
  if (trusts_numbers_ && label.number > 0) {
    if (next.number > 0 && fits(next, 1)) return expected_;
    if (label.number > raster_.total_lines) return next.number > 0 ? previous : expected_;
    const bool is_followed = next.number == wrap_line(label.number + 1, raster_.total_lines);
    return is_followed || label.number == previous ? label.number : expected_;
  }
  const LineFlags flags = label.flags.value_or(LineFlags{});
  if (flags_fit(raster_, previous, flags)) {
    // A line too many, or a late change of flags that only the next change would tell from one.
    return previous;
  }
  if (next.flags && next.flags != flags && fits(next, 1)) return expected_;
  const int jump = next_line_with(raster_, flags, expected_);
  return jump != 0 ? jump : expected_;
}

}  // namespace sdi
