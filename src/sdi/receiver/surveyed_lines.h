#pragma once

#include <span>
#include <vector>

#include "sdi/receiver/line_tracker.h"

namespace sdi {

/// What a run of consecutive lines shows as a whole.
class SurveyedLines {
 public:
  /// `lines` must not be empty, and must outlive this.
  explicit SurveyedLines(std::span<const TrackedLine> lines);

  int size() const { return static_cast<int>(lines_.size()); }
  /// A line whose flags could not be read gets those of the line before.
  std::span<const LineFlags> flags(bool ignores_f = false) const { return ignores_f ? without_f_ : flags_; }
  /// F is 1 throughout, which in a progressive source means nothing.
  bool may_ignore_f() const { return !without_f_.empty(); }

  bool are_numbered() const { return are_numbered_; }
  /// Of the line at `index`, if lines are numbered. It is counted back from a later line, so may be below 1.
  std::optional<int> number_of(int index) const;
  /// Whether lines count on past `number`.
  bool count_past(int number) const;
  /// How many lines have flags that `raster` does not give to their own numbers.
  int numbered_against(const Raster& raster) const;

  /// The length of most lines, if most have one.
  std::optional<int> usual_length() const { return usual_length_; }
  int typical_length() const { return usual_length_.value_or(lines_[lines_.size() / 2].length); }

 private:
  std::span<const TrackedLine> lines_;
  std::vector<LineFlags> flags_;
  std::vector<LineFlags> without_f_;
  bool are_numbered_;
  std::optional<int> usual_length_;
};

/// Whether the next line has the next number.
inline bool counts_on(const TrackedLine& line) {
  return line.label.number > 0 && line.next_label.number == line.label.number + 1;
}

}  // namespace sdi
