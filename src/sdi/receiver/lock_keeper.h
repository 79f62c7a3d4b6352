#pragma once

#include <variant>

#include "sdi/receiver/frame_assembler.h"
#include "sdi/receiver/height_check.h"
#include "sdi/receiver/line_placer.h"
#include "sdi/receiver/survey.h"

namespace sdi {

/// The state of a receiver that holds lock.
struct Following {
  Framing framing;
  LinePlacer placer;
  int total_lines;
  BitPosition position;
  BitPosition surveyed_until;
  LineLabel label{};           ///< Of the line at `position`, if it has been read.
  BitPosition first_row = -1;  ///< Of the unbroken picture that the last line was part of, or -1.
  std::optional<HeightCheck> height_check{};

  void move_past(const TrackedLine& line);
};

enum class Outlook { same_signal, other_signal, unknown };

/// Searches for lines, surveys them, and follows them until they stop making sense. Then it searches again.
class LockKeeper {
 public:
  /// All three must outlive this.
  LockKeeper(const ReceiverOptions& options, FrameSink& sink, FrameAssembler& assembler, BitPosition from)
      : options_(&options),
        sink_(&sink),
        assembler_(&assembler),
        phase_(Search(options, from)),
        surroundings_{.input_start = from} {}
  LockKeeper(const LockKeeper&) = delete;
  LockKeeper& operator=(const LockKeeper&) = delete;
  ~LockKeeper() = default;

  /// Goes on through the window, and returns the first position that it will need again.
  BitPosition read(const Window& window);

  void search_from(BitPosition position);

  bool has_found_signal() const { return surroundings_.has_found_signal; }
  bool is_searching() const { return std::holds_alternative<Search>(phase_); }

 private:
  /// Each step returns the first position that it still needs, or nothing once it has changed the phase.
  using Step = std::optional<BitPosition>;

  struct Loss {
    BitPosition position;
    BitPosition least_length;  ///< Anything shorter is a change of signal, not a loss.
  };

  /// Lines too few to show their raster are held back, while the input up to `limit` is surveyed for it.
  struct Scouting {
    FoundLines waiting;
    BitPosition limit;
  };

  Step step(const Window& window, Search& search);
  Step step(const Window& window, Survey& survey);
  Step step(const Window& window, Following& following);
  Outlook check_height(const Window& window, Following& following, const TrackedLine& line);
  void scout_on(const Survey& survey, BitPosition end);
  void end_scouting(BitPosition position);
  void follow(const Lock& lock, BitPosition begin, BitPosition end);
  void remember_lock();
  void note_silence(BitPosition position);
  void check_mode(const Lock& lock) const;

  const ReceiverOptions* options_;
  FrameSink* sink_;
  FrameAssembler* assembler_;
  std::variant<Search, Survey, Following> phase_;
  std::optional<Loss> loss_;
  Surroundings surroundings_;
  std::optional<Scouting> scouting_;
  BitPosition scouted_until_ = 0;
  BitPosition checked_picture_ = -1;  ///< The first row of the last picture whose height was checked.
};

}  // namespace sdi
