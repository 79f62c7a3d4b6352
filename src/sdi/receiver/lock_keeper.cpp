#include "sdi/receiver/lock_keeper.h"

#include <fmt/core.h>

namespace sdi {
namespace {

constexpr int kForeignLinesToLoseLock = 2 * kLinesToLoseLock;  // Fields of tape are often several lines off.
constexpr int kMisshapenFramesToDoubt = 2;  // Then the raster was measured wrongly, or has changed a little.
/// A search knows of lines only when it has passed three, and they may be longer than the last signal's.
constexpr BitPosition kSearchLag = BitPosition{8} * 128 * 1024;

enum class Outlook { same_signal, other_signal, unknown };

/// Tells damage, which passes, from a signal that has gone or changed, by the lines that follow.
Outlook look_ahead(const Window& window, const Following& following, const TrackedLine& first) {
  if ((first.is_regular && !following.placer.has_foreign_flags(first.label)) ||
      first.start < following.surveyed_until)
    return Outlook::same_signal;
  std::optional<TrackedLine> line = first;
  for (int ahead = 0; ahead < (first.is_regular ? kForeignLinesToLoseLock : kLinesToLoseLock); ++ahead) {
    if (!line && !window.is_final) return Outlook::unknown;
    if (!line) return first.is_sound ? Outlook::same_signal : Outlook::other_signal;
    const bool is_as_strange =
        decide<bool>({{!line->is_sound, !first.is_sound},
                      {first.is_regular, following.placer.has_foreign_flags(line->label, ahead)}},
                     !line->is_regular && line->length == first.length);
    if (!is_as_strange) return Outlook::same_signal;
    line = track_line(window, following.framing, line->next);
  }
  return Outlook::other_signal;
}

}  // namespace

BitPosition LockKeeper::read(const Window& window) {
  while (true) {
    if (const Step needed = std::visit([&](auto& phase) { return step(window, phase); }, phase_))
      return *needed;
  }
}

LockKeeper::Step LockKeeper::step(const Window& window, Search& search) {
  const std::optional<FoundLines> found = search.run(window);
  note_silence(found ? found->first_line : search.position(), found.has_value());
  if (!found) return search.first_needed();
  phase_ = Survey(*found, *options_);
  return std::nullopt;
}

LockKeeper::Step LockKeeper::step(const Window& window, Survey& survey) {
  if (!survey.run(window)) return survey.begin();
  if (const std::optional<Lock> lock = survey.lock()) {
    check_mode(*lock);
    assembler_->retune(*lock, survey.begin());
    has_found_signal_ = true;
    loss_.reset();
    const Raster raster = lock->measured.raster();
    phase_ = Following{lock->framing, LinePlacer(raster, lock->trusts_line_numbers, lock->first_line),
                       raster.total_lines, survey.begin(), std::max(survey.end(), survey.begin() + 1)};
  } else {
    phase_ = Search(*options_, std::max(survey.end(), survey.begin() + 8));
  }
  return std::nullopt;
}

LockKeeper::Step LockKeeper::step(const Window& window, Following& following) {
  while (true) {
    const bool is_last = following.placer.expected() == following.total_lines;
    const std::optional<TrackedLine> line =
        track_line(window, following.framing, following.position, is_last, following.label);
    const Outlook outlook = line ? look_ahead(window, following, *line) : Outlook::unknown;
    if (!line || outlook == Outlook::unknown) return following.position;
    const bool begins_frame = following.placer.expected() == 1 || line->label.number == 1;
    if (outlook == Outlook::other_signal) break;
    if (begins_frame && assembler_->misshapen_frames() >= kMisshapenFramesToDoubt) break;

    assembler_->add(window, *line, following.placer.place(*line));
    following.position = line->next;
    following.label = line->next_label;
    // Lines too many at its end are a fault of this frame, so it waits for them.
    if (assembler_->is_full() && following.placer.fits(line->next_label)) assembler_->close_frame();
  }
  loss_ = {following.position,
           following.framing.after_lines(following.position, kLinesToLoseLock) - following.position};
  phase_ = Search(*options_, BitPosition{following.position});
  return std::nullopt;
}

/// There were no lines from the loss of lock until about `position`.
void LockKeeper::note_silence(BitPosition position, bool is_exact) {
  if (!is_exact) position -= kSearchLag;
  if (assembler_->is_overdue(position)) assembler_->close_frame();
  if (loss_ && position >= loss_->position + loss_->least_length) {
    loss_.reset();
    sink_->report({FaultKind::signal_lost});
  }
}

/// A wrong mode is the user's mistake at first. Later it is the signal that has changed, and that is
/// followed.
void LockKeeper::check_mode(const Lock& lock) const {
  if (!options_->mode || has_found_signal_) return;
  const Identity signal = identify(lock.measured, lock.evidence, *options_);
  const Mode found = signal.standard.value_or(signal.format.mode);
  if (found.name != options_->mode->name) {
    throw Error(
        fmt::format("The mode is set to {}, but the signal has the raster of {}. Set the mode to auto.",
                    options_->mode->name, found.is_custom() ? "no standard mode" : found.name));
  }
}

}  // namespace sdi
