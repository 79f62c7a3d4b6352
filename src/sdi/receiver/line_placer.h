#pragma once

#include <span>

#include "sdi/receiver/line_tracker.h"
#include "sdi/receiver/receiver.h"

namespace sdi {

/// Brings any count of lines into 1 to `total_lines`.
constexpr int wrap_line(int line, int total_lines) {
  return ((line - 1) % total_lines + total_lines) % total_lines + 1;
}

struct RasterFit {
  int first_line = 1;
  int misfits = 0;  ///< Lines whose flags the raster cannot explain, wherever the first is put.
  Certainty certainty = Certainty::seen;
};

/// How many of `lines` have flags that do not fit the raster, if the first is line `number`.
int count_misfits(const Raster& raster, std::span<const LineFlags> lines, int number);

/// Where a run of lines lies in a raster. `first_number` is the number that the first carries, or 0.
RasterFit align_lines(const Raster& raster, std::span<const LineFlags> lines, int first_number);

/// A run of blanking lines with the same flags. The flags that follow it tell where in the raster it lies.
struct BlankRun {
  int lines = 0;
  std::optional<LineFlags> then;  ///< Absent if the end was not seen.
};

/// Numbers consecutive lines, by their line numbers if they have any, otherwise by F and V.
class LinePlacer {
 public:
  LinePlacer(const Raster& raster, bool trusts_numbers, int first_line)
      : raster_(raster), trusts_numbers_(trusts_numbers), expected_(first_line) {}

  /// The number of the next line. A line too many repeats a number, and lost lines skip theirs.
  int place(const TrackedLine& line, const BlankRun& run = {});
  /// Whether place() needs the BlankRun that begins with this line.
  bool needs_run(const LineLabel& label) const;

  int expected() const { return expected_; }
  /// Whether a line so labelled could come `ahead` lines after the expected one.
  bool fits(const LineLabel& label, int ahead = 0) const;
  /// Whether the expected line follows a row of picture, and its V ends that picture too soon or too late.
  bool misses_end_of_picture(const LineLabel& label) const;
  /// Whether its flags are wrong for its own line number, or without one for that place.
  bool has_foreign_flags(const LineLabel& label, int ahead = 0) const;

 private:
  int number_for(const TrackedLine& line, const BlankRun& run) const;
  bool is_usable(int number) const { return trusts_numbers_ && number > 0 && number <= raster_.total_lines; }

  Raster raster_;
  bool trusts_numbers_;
  int expected_;
  bool was_extra_ = false;
};

}  // namespace sdi
