#pragma once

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

  /// What the lines are, beside the standard raster that fits best and the raster that was measured.
  struct Findings {
    bool confirmed = false;  ///< Two frames have shown the measured raster.
    bool surveyed_enough = false;
    bool exact = false;  ///< Every line has the standard's flags.
    bool of_standard_length = false;
    bool near = false;  ///< They have that length, and few enough misfits to be damage.
    bool interlaced = false;
    bool open_to_longer_blanking =
        false;  ///< A camera's vertical blanking may not have shown its length yet.
    bool scanned_alike = false;
    bool sized_alike = false;
  };
  enum class Choice { wait, standard, own, own_if_valid };

  /// Lines that are unsound, or that share a new length: the signal has gone or changed.
  std::size_t strange_lines_at_end() const;
  bool conclude(const Window& window, bool has_ended);
  std::optional<Placing> best_standard() const;
  Findings compare(const std::optional<Placing>& standard, const std::optional<MeasuredRaster>& measured,
                   bool has_ended) const;
  std::optional<Placing> custom(const std::optional<MeasuredRaster>& measured) const;
  std::vector<LineFlags> flags() const;
  /// Of the line at `index`, if lines are numbered. It is counted back from a later line, so may be below 1.
  std::optional<int> number_of(int index) const;
  bool are_lines_numbered() const;
  /// 0 if no length is usual.
  int usual_length() const;
  Lock lock_to(const Window& window, const Placing& placing) const;

  const ReceiverOptions* options_;
  Framing framing_;
  BitPosition begin_;
  BitPosition position_;
  std::vector<TrackedLine> lines_;
  std::size_t next_review_ = kMinCustomActiveLines;
  std::optional<Lock> lock_;
};

}  // namespace sdi
