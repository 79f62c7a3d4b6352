#include "sdi/receiver/surveyed_lines.h"

#include <algorithm>

#include "sdi/raster/majority.h"

namespace sdi {
namespace {

/// It takes two lines with F = 0, since one alone may be damaged, or the last of another signal.
bool are_in_first_field(const TrackedLine& line, const TrackedLine& next) {
  return line.label.flags && !line.label.flags->second_field && next.label.flags &&
         !next.label.flags->second_field;
}

}  // namespace

SurveyedLines::SurveyedLines(std::span<const TrackedLine> lines)
    : lines_(lines),
      are_numbered_(2 * std::ranges::count_if(lines, counts_on) >= std::ssize(lines)),
      usual_length_(majority_of(lines, &TrackedLine::length)) {
  const auto first_known =
      std::ranges::find_if(lines, [](const TrackedLine& line) { return line.label.flags.has_value(); });
  LineFlags known = first_known == lines.end() ? LineFlags{} : first_known->label.flags.value_or(LineFlags{});
  flags_.reserve(lines.size());
  for (const TrackedLine& line : lines) flags_.push_back(known = line.label.flags.value_or(known));

  // Numbered lines have a CRC that covers F, so their F is never overridden.
  if (are_numbered_ || !flags_.back().second_field ||
      std::ranges::adjacent_find(lines, are_in_first_field) != lines.end())
    return;
  without_f_ = flags_;
  for (LineFlags& flags : without_f_) flags.second_field = false;
}

std::optional<int> SurveyedLines::number_of(int index) const {
  for (int i = index; are_numbered_ && i < size(); ++i) {
    if (counts_on(lines_[i])) return lines_[i].label.number + index - i;
  }
  return std::nullopt;
}

bool SurveyedLines::count_past(int number) const {
  return are_numbered_ && std::ranges::any_of(lines_, [&](const TrackedLine& line) {
           return counts_on(line) && line.label.number == number;
         });
}

int SurveyedLines::numbered_against(const Raster& raster) const {
  return static_cast<int>(std::ranges::count_if(lines_, [&](const TrackedLine& line) {
    return counts_on(line) && line.label.flags && !flags_fit(raster, line.label.number, *line.label.flags);
  }));
}

}  // namespace sdi
