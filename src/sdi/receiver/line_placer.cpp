#include "sdi/receiver/line_placer.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace sdi {
namespace {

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

/// Whether the change of flags on `line` may come sooner, as the fall of V may at 525 lines.
bool may_come_early(const Raster& raster, int line) {
  return flags_fit(raster, wrap_line(line - 1, raster.total_lines), flags_of(raster, line));
}

/// The first line of a run, counted back from its end, or 0 if the raster has no such end.
int first_line_of(const Raster& raster, LineFlags flags, const BlankRun& run) {
  int line = run.then ? line_of_change(raster, flags, *run.then) : 0;
  if (line == 0) return 0;
  const auto before = [&] { return wrap_line(line - 1, raster.total_lines); };
  int left = may_come_early(raster, line) ? raster.total_lines : run.lines;
  for (; left > 0 && flags_of(raster, before()) == flags; --left) line = before();
  return line;
}

/// Whether `lines` begin with blanking whose end places it somewhere other than at `line`, as after a splice.
bool is_other_blanking(const Raster& raster, int line, std::span<const LineFlags> lines) {
  const LineFlags flags = lines.front();
  const auto end = std::ranges::find_if(lines, [&](LineFlags other) { return other != flags; });
  if (!flags.blanking || end == lines.end()) return false;
  const int first = first_line_of(raster, flags, {raster.total_lines, *end});
  return first != 0 && first != line;
}

/// The number of the first line, as each change of flags implies it. `loose` is from one that may come early.
struct Guesses {
  std::vector<int> firm;
  std::optional<int> loose;
  bool follow_splice = false;  ///< The lines before the first change belong to another frame.
};

Guesses guess_first_line(const Raster& raster, std::span<const LineFlags> lines) {
  constexpr std::size_t kMostGuesses = 8;
  Guesses guesses;
  for (std::size_t i = 1; i < lines.size() && guesses.firm.size() < kMostGuesses; ++i) {
    const bool is_steady =
        (i < 2 || lines[i - 2] == lines[i - 1]) && (i + 1 == lines.size() || lines[i + 1] == lines[i]);
    const int line =
        is_steady && lines[i] != lines[i - 1] ? line_of_change(raster, lines[i - 1], lines[i]) : 0;
    if (line == 0) continue;
    const int guess = wrap_line(line - static_cast<int>(i), raster.total_lines);
    if (may_come_early(raster, line)) {
      guesses.loose = guesses.loose.value_or(guess);
      continue;
    }
    guesses.follow_splice |= guesses.firm.empty() && is_other_blanking(raster, line, lines.subspan(i));
    guesses.firm.push_back(guess);
  }
  return guesses;
}

}  // namespace

int count_misfits(const Raster& raster, std::span<const LineFlags> lines, int number) {
  int misfits = 0;
  for (const LineFlags flags : lines) {
    misfits += flags_fit(raster, number, flags) ? 0 : 1;
    number = wrap_line(number + 1, raster.total_lines);
  }
  return misfits;
}

RasterFit align_lines(const Raster& raster, std::span<const LineFlags> lines, int first_number) {
  Guesses guesses = guess_first_line(raster, lines);
  // The earliest change of flags places the first line, whatever went wrong later.
  RasterFit fit{0, static_cast<int>(lines.size())};
  if (!guesses.firm.empty() && !guesses.follow_splice) {
    fit.first_line = guesses.firm.front();
  } else if (guesses.loose && !guesses.follow_splice) {
    fit = {*guesses.loose, fit.misfits, Certainty::assumed};
  } else {
    const int run =
        next_line_with(raster, lines.front(), lines.front().second_field ? raster.second_field.first : 1);
    fit = {first_number != 0 ? first_number : std::max(run, 1), fit.misfits, Certainty::unknown};
  }
  guesses.firm.push_back(fit.first_line);
  for (const int guess : guesses.firm)
    fit.misfits = std::min(fit.misfits, count_misfits(raster, lines, guess));
  // Line numbers are better still, unless they are all wrong by the same amount.
  if (first_number != 0 && (fit.misfits > 0 || count_misfits(raster, lines, first_number) == 0))
    fit = {first_number, fit.misfits, Certainty::seen};
  return fit;
}

int LinePlacer::place(const TrackedLine& line, const BlankRun& run) {
  const int number = number_for(line, run);
  const int next = number == raster_.total_lines ? 1 : number + 1;
  was_extra_ = std::exchange(expected_, next) == next;
  return number;
}

bool LinePlacer::needs_run(const LineLabel& label) const {
  return label.flags && label.flags->blanking && !was_extra_ && !is_usable(label.number) && !fits(label);
}

bool LinePlacer::fits(const LineLabel& label, int ahead) const {
  const int number = ahead == 0 ? expected_ : wrap_line(expected_ + ahead, raster_.total_lines);
  if (trusts_numbers_ && label.number > 0) return label.number == number;
  return !label.flags || flags_fit(raster_, number, *label.flags);
}

bool LinePlacer::misses_end_of_picture(const LineLabel& label) const {
  return label.flags && raster_.is_active(wrap_line(expected_ - 1, raster_.total_lines)) &&
         label.flags->blanking == raster_.is_active(expected_);
}

bool LinePlacer::has_foreign_flags(const LineLabel& label, int ahead) const {
  if (!is_usable(label.number)) return !fits(label, ahead);
  return label.flags && !flags_fit(raster_, label.number, *label.flags);
}

int LinePlacer::number_for(const TrackedLine& line, const BlankRun& run) const {
  const LineLabel& label = line.label;
  const LineLabel& next = line.next_label;
  if (fits(label)) return expected_;
  const int previous = wrap_line(expected_ - 1, raster_.total_lines);

  // A single unexpected number is taken for damage. The count jumps only if the next line agrees.
  if (trusts_numbers_ && label.number > 0) {
    if (next.number > 0 && fits(next, 1)) return expected_;
    if (label.number > raster_.total_lines) return next.number > 0 ? previous : expected_;
    const bool is_followed = next.number == wrap_line(label.number + 1, raster_.total_lines);
    return is_followed || label.number == previous ? label.number : expected_;
  }
  const LineFlags flags = label.flags.value_or(LineFlags{});
  const int by_run = first_line_of(raster_, flags, run);
  const bool ends_elsewhere = by_run != 0 && run.then && !flags_fit(raster_, expected_, *run.then);
  // The flags have not changed when due. Count this as a surplus line: a late change looks the same so far.
  if (flags_fit(raster_, previous, flags) && !ends_elsewhere) return previous;
  if (next.flags && next.flags != flags && fits(next, 1)) return expected_;
  const int jump = by_run != 0 ? by_run : next_line_with(raster_, flags, expected_);
  return jump != 0 ? jump : expected_;
}

}  // namespace sdi
