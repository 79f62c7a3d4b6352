#pragma once

#include <optional>
#include <vector>

#include "sdi/receiver/lock.h"
#include "sdi/receiver/search.h"

namespace sdi {

/// Reads ahead through about a frame, to learn the raster and where in it the first line lies.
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
  std::optional<Placing> custom(bool has_ended, bool must_be_confirmed) const;
  std::vector<LineFlags> flags() const;
  /// The first line's number, or 0 if lines are not numbered. `total_lines` is 0 if it is not known.
  int first_number(int total_lines) const;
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
