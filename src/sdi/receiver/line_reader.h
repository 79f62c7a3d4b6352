#pragma once

#include <vector>

#include "sdi/receiver/lock.h"

namespace sdi {

/// Copies a tracked line from the input into a line of the usual length.
class LineReader {
 public:
  LineReader(const Lock& lock, const Format& format);

  /// Words that the line lacks, or that cannot be trusted, are left blank. `flags` are for a missing SAV.
  void read(const Window& window, const TrackedLine& line, LineFlags flags, Words multiplex) const;

  /// Writes the raster's F and V over a source's non-standard ones. True if they differ on this line.
  bool restore_flags(int number, Words multiplex) const;

  /// Blanking words under both timing references.
  void make_blank(LineFlags flags, Words multiplex) const;

  ConstWords blank() const { return blank_; }
  std::size_t active_offset() const { return blank_.size() - framing_.active_words; }

 private:
  Framing framing_;
  Raster raster_;
  std::optional<Raster> sent_;  ///< If it differs.
  bool has_swapped_lanes_;
  std::size_t head_words_;
  std::vector<Word> blank_;
};

}  // namespace sdi
