#pragma once

#include <vector>

#include "sdi/receiver/lock.h"
#include "sdi/receiver/placing.h"
#include "sdi/receiver/search.h"

namespace sdi {

/// What the rest of the input tells a survey.
struct Surroundings {
  /// The raster of the last signal, or of the next. Lines that are too few to show their own may have it.
  std::optional<Lock> known;
  BitPosition input_start = 0;
  bool has_found_signal = false;
  /// Up to here, reading gaps as silent blanking (see Framing) has been tried and has failed.
  BitPosition not_silent_until = 0;
};

/// Reads ahead through about a frame, or two of a custom raster, to learn the raster and where in it the
/// first line lies.
class Survey {
 public:
  /// `options` and `surroundings` must outlive this.
  Survey(const FoundLines& found, const ReceiverOptions& options, Surroundings& surroundings);

  /// Goes on through the window. True once the survey is over. Throws Error for a raster past the limits.
  bool run(const Window& window);

  /// Nothing if the lines make no raster.
  const std::optional<Lock>& lock() const { return lock_; }
  const FoundLines& found() const { return found_; }
  BitPosition begin() const { return found_.first_line; }
  BitPosition end() const { return position_; }

 private:
  /// The rasters that the lines may have.
  struct Readings {
    std::vector<Placing> standards;  ///< Those that fit best.
    std::optional<OwnV> own_v;
    std::optional<Placing> known;
    std::optional<MeasuredRaster> measured;
    Support support = Support::none;  ///< For the height of the measured picture.
  };
  struct Findings;
  enum class Choice { wait, none, standard, own_v, known, own, own_if_valid };

  bool begins_input() const;
  bool read_on(const Window& window);
  bool may_try_silence(const TrackedLine& line) const;
  /// Whether the last line ends a vertical blanking that had all its timing references.
  bool ends_coded_blanking() const;
  /// How many lines to drop from the end, if enough there are astray or share a new length to mean that the
  /// signal has gone or changed. Otherwise 0.
  std::size_t strange_lines_at_end() const;
  void drop_last_lines(std::size_t count);

  bool conclude(const Window& window, bool has_ended);
  Readings read(const Window& window, const SurveyedLines& lines, bool has_ended) const;
  Choice choose(const Readings& readings, const SurveyedLines& lines, bool has_ended) const;
  void compare_with_standard(const Readings& readings, const SurveyedLines& lines, Findings& is) const;
  bool is_custom_2k(const Placing& standard, const SurveyedLines& lines) const;
  void compare_with_known(const Readings& readings, const SurveyedLines& lines, Findings& is) const;
  void judge_silence(const Readings& readings, Findings& is) const;

  Lock lock_to(const Window& window, const SurveyedLines& lines, const Placing& placing) const;
  Lock lock_to_standard(const Window& window, const SurveyedLines& lines, const Readings& readings) const;
  Lock lock_to_known(const Window& window, const SurveyedLines& lines, Placing placing) const;
  std::optional<Lock> lock_to_own(const Window& window, const SurveyedLines& lines,
                                  const Readings& readings) const;

  const ReceiverOptions* options_;
  Surroundings* surroundings_;
  const Lock* known_ = nullptr;  ///< Surroundings::known, if its lines are laid out like these.
  FoundLines found_;
  Framing framing_;
  std::vector<Format> candidates_;
  BitPosition position_;
  std::vector<TrackedLine> lines_;
  std::size_t silent_lines_at_end_ = 0;
  std::size_t next_review_ = kMinCustomActiveLines;
  std::optional<Lock> lock_;
};

}  // namespace sdi
