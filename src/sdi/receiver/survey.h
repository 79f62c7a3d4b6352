#pragma once

#include <optional>
#include <vector>

#include "sdi/receiver/custom_raster.h"
#include "sdi/receiver/lock.h"
#include "sdi/receiver/search.h"

namespace sdi {

/// Reads ahead through about a frame, or two of a custom raster, to learn the raster and where in it the
/// first line lies.
class Survey {
 public:
  Survey(const FoundLines& found, const ReceiverOptions& options);

  /// Goes on through the window. True once the survey is over. Throws Error for a raster past the limits.
  bool run(const Window& window);

  /// Nothing if the lines make no raster.
  const std::optional<Lock>& lock() const { return lock_; }
  BitPosition begin() const { return begin_; }
  BitPosition end() const { return position_; }

 private:
  struct Placing {
    Format format;
    int first_line = 1;
    int misfits = 0;
    bool contradicts_line_numbers = false;
  };

  /// Lines that are unsound, or that share a new length: the signal has gone or changed.
  std::size_t strange_lines_at_end() const;
  bool conclude(const Window& window, bool has_ended);
  std::optional<Placing> best_standard() const;
  /// Whether the lines could as well be a camera's, whose vertical blanking has not shown its length yet.
  bool needs_whole_blanking(const Placing& standard) const;
  bool has_own_line_length(const Placing& standard) const;
  bool has_length_of(const Placing& standard) const;
  /// Whether the lines that do not fit are few enough to be damage.
  bool is_near(const Placing& standard) const;
  /// Between a standard raster that does not fit, if there is one, and the raster that was measured.
  std::optional<Placing> choose(const std::optional<Placing>& standard,
                                const std::optional<MeasuredRaster>& measured) const;
  std::optional<Placing> custom(const std::optional<MeasuredRaster>& measured) const;
  std::vector<LineFlags> flags() const;
  /// Of the line at `index`, if lines are numbered. It is counted back from a later line, so may be below 1.
  std::optional<int> number_of(int index) const;
  std::optional<MeasuredRaster> measure(bool has_ended) const;
  bool are_lines_numbered() const;
  /// 0 if no length is usual.
  int usual_length() const;
  Lock lock_to(const Window& window, const Placing& placing) const;

  const ReceiverOptions* options_;
  Framing framing_;
  BitPosition begin_;
  BitPosition position_;
  std::vector<TrackedLine> lines_;
  std::size_t next_review_ = 0;
  std::optional<Lock> lock_;
};

}  // namespace sdi
