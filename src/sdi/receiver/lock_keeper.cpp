#include "sdi/receiver/lock_keeper.h"

#include <fmt/core.h>

#include <utility>

namespace sdi {
namespace {

constexpr int kForeignLinesToLoseLock = 2 * kLinesToLoseLock;  // Fields of tape are often several lines off.
constexpr int kMisshapenFramesToDoubt = 2;  // Then the raster was measured wrongly, or has changed a little.
/// How far a search may pass the start of a signal before it finds it: three lines, which may be long ones.
constexpr BitPosition kSearchLag = BitPosition{8} * 128 * 1024;
constexpr BitPosition kLongestScouting = BitPosition{8} * 32 * 1024 * 1024;
constexpr int kLongestBlankRun = 128;  // In lines. One that is longer is placed by its beginning.

/// Tells damage, which passes, from a signal that has gone or changed, by the lines that follow.
Outlook look_ahead(const Window& window, const Following& following, const TrackedLine& first) {
  const bool is_regular = first.is_regular && !first.is_astray();
  if ((is_regular && !following.placer.has_foreign_flags(first.label)) ||
      first.start < following.surveyed_until)
    return Outlook::same_signal;
  std::optional<TrackedLine> line = first;
  int silent = 0;
  for (int ahead = 0; ahead - silent < (is_regular ? kForeignLinesToLoseLock : kLinesToLoseLock); ++ahead) {
    if (!line && !window.is_final) return Outlook::unknown;
    if (!line) return first.is_sound ? Outlook::same_signal : Outlook::other_signal;
    const bool is_as_strange =
        decide<bool>({{line->is_astray(), first.is_astray()},
                      {is_regular, following.placer.has_foreign_flags(line->label, ahead)}},
                     !line->is_regular && line->length == first.length);
    // Silent lines do not count either way, since the middle of another signal's longer line looks like one.
    const bool is_passed_over = line->is_silent && first.is_astray() && ++silent < following.total_lines;
    if (!is_as_strange && !is_passed_over) return Outlook::same_signal;
    line = track_line(window, following.framing, line->next);
  }
  return Outlook::other_signal;
}

/// Nothing if the window ends too soon.
std::optional<BlankRun> blank_run_from(const Window& window, const Following& following, TrackedLine line) {
  const std::optional<LineFlags> flags = line.label.flags;
  BlankRun run;
  while (line.is_sound && run.lines < std::min(kLongestBlankRun, following.total_lines)) {
    if (line.label.flags && line.label.flags != flags) return BlankRun{run.lines, line.label.flags};
    ++run.lines;
    const std::optional<TrackedLine> next =
        track_line(window, following.framing, line.next, false, line.next_label);
    if (!next) return window.is_final ? std::optional(run) : std::nullopt;
    line = *next;
  }
  return run;
}

bool is_sure(const std::optional<Lock>& lock) { return lock && lock->certainty.raster == Certainty::seen; }

}  // namespace

void Following::move_past(const TrackedLine& line) {
  const bool is_row = !line.is_astray() && line.label.flags && !line.label.flags->blanking;
  if (!is_row || first_row < 0) first_row = is_row ? line.start : -1;
  position = line.next;
  label = line.next_label;
}

BitPosition LockKeeper::read(const Window& window) {
  while (true) {
    if (const Step needed = std::visit([&](auto& phase) { return step(window, phase); }, phase_))
      return scouting_ ? std::min(*needed, scouting_->waiting.first_line) : *needed;
  }
}

void LockKeeper::search_from(BitPosition position) {
  if (std::holds_alternative<Following>(phase_)) remember_lock();
  phase_ = Search(*options_, position);
  loss_.reset();
}

LockKeeper::Step LockKeeper::step(const Window& window, Search& search) {
  const std::optional<FoundLines> found = search.run(window);
  if (scouting_ && (search.scanned_until() > scouting_->limit || (!found && window.is_final))) {
    end_scouting(std::min(search.scanned_until(), scouting_->limit));
    return std::nullopt;
  }
  const BitPosition searched =
      window.is_final ? assembler_->end_of_input().value_or(window.end()) : search.position() - kSearchLag;
  if (!scouting_) note_silence(found ? found->first_line : searched);
  if (!found) return search.first_needed();
  phase_ = Survey(*found, *options_, surroundings_);
  return std::nullopt;
}

LockKeeper::Step LockKeeper::step(const Window& window, Survey& survey) {
  if (!survey.run(window)) return survey.begin();
  const BitPosition end = std::max(survey.end(), survey.begin() + 8);
  if (!scouting_ && !is_sure(survey.lock()) && survey.begin() >= scouted_until_) {
    scouting_ = {survey.found(),
                 std::min(survey.found().framing.after_lines(end, kMaxCustomLines), end + kLongestScouting)};
  }
  if (scouting_) {
    scout_on(survey, end);
  } else if (const std::optional<Lock> lock = survey.lock()) {
    follow(*lock, survey.begin(), end);
  } else {
    phase_ = Search(*options_, end);
  }
  return std::nullopt;
}

void LockKeeper::scout_on(const Survey& survey, BitPosition end) {
  const std::optional<Lock>& lock = survey.lock();
  std::optional<Lock>& known = surroundings_.known;
  if (lock && scouting_ && lock->framing.has_lines_of(scouting_->waiting.framing)) {
    // Among rasters seen only once, keep the tallest picture: lines are more often lost than repeated.
    const bool is_tallest = !known || !known->framing.has_lines_of(lock->framing) ||
                            (!is_sure(known) && lock->sent.active_lines() > known->sent.active_lines());
    if (is_sure(lock) || (lock->measured.mode.is_custom() && !lock->doubt && is_tallest)) known = lock;
  }
  if (is_sure(lock)) return end_scouting(end);
  phase_ = Search(*options_, end);
}

void LockKeeper::end_scouting(BitPosition position) {
  scouted_until_ = position;
  if (const std::optional<Scouting> scouting = std::exchange(scouting_, std::nullopt))
    phase_ = Survey(scouting->waiting, *options_, surroundings_);
}

void LockKeeper::follow(const Lock& lock, BitPosition begin, BitPosition end) {
  check_mode(lock);
  assembler_->retune(lock, begin);
  surroundings_.has_found_signal = true;
  loss_.reset();
  phase_ = Following{lock.framing, LinePlacer(lock.sent, lock.trusts_line_numbers, lock.first_line),
                     lock.sent.total_lines, begin, end};
}

void LockKeeper::remember_lock() {
  const Lock& lock = assembler_->lock();
  if (lock.certainty.raster == Certainty::seen ||
      (lock.measured.mode.is_custom() && !lock.doubt && !is_sure(surroundings_.known)))
    surroundings_.known = lock;
}

/// At a picture that ends too soon or too late in a custom raster, tells damage from a new height.
Outlook LockKeeper::check_height(const Window& window, Following& following, const TrackedLine& line) {
  const std::optional<BitPosition> frame = assembler_->reread_position();
  if (!frame || following.first_row < *frame || following.first_row <= checked_picture_ ||
      !following.placer.misses_end_of_picture(line.label))
    return Outlook::same_signal;
  if (!following.height_check)
    following.height_check.emplace(following.framing, assembler_->lock().sent, following.first_row);
  const std::optional<bool> repeats = following.height_check->run(window);
  if (!repeats) return Outlook::unknown;
  following.height_check.reset();
  checked_picture_ = following.first_row;
  return *repeats ? Outlook::other_signal : Outlook::same_signal;
}

LockKeeper::Step LockKeeper::step(const Window& window, Following& following) {
  const auto first_needed = [&] { return assembler_->reread_position().value_or(following.position); };
  while (true) {
    const bool is_last = following.placer.expected() == following.total_lines && !window.has_more;
    const std::optional<TrackedLine> line =
        track_line(window, following.framing, following.position, is_last, following.label);
    const Outlook height = line ? check_height(window, following, *line) : Outlook::unknown;
    if (!line || height == Outlook::unknown) return first_needed();
    if (height == Outlook::other_signal) {
      following.position = first_needed();
      assembler_->withdraw_frame();
      break;
    }
    const Outlook outlook = look_ahead(window, following, *line);
    if (outlook == Outlook::unknown) return first_needed();
    const bool begins_frame = following.placer.expected() == 1 || line->label.number == 1;
    if (outlook == Outlook::other_signal) break;
    if (begins_frame && assembler_->misshapen_frames() >= kMisshapenFramesToDoubt) break;

    const std::optional<BlankRun> run =
        following.placer.needs_run(line->label) ? blank_run_from(window, following, *line) : BlankRun{};
    if (!run) return first_needed();
    assembler_->add(window, *line, following.placer.place(*line, *run));
    following.move_past(*line);
    // A full frame stays open until line 1 is next, so that surplus lines are reported on it.
    if (assembler_->is_full() && following.placer.fits(line->next_label)) assembler_->close_frame();
  }
  const Loss loss{following.position,
                  following.framing.after_lines(following.position, kLinesToLoseLock) - following.position};
  search_from(loss.position);
  loss_ = loss;
  return std::nullopt;
}

/// Closes an overdue frame and reports a lost signal, given that no lines were found before `position`.
void LockKeeper::note_silence(BitPosition position) {
  if (assembler_->is_overdue(position)) assembler_->close_frame();
  if (loss_ && position >= loss_->position + loss_->least_length) {
    loss_.reset();
    sink_->report({FaultKind::signal_lost});
  }
}

/// A mode that does not fit the first signal is the user's mistake. Later changes of signal are followed.
void LockKeeper::check_mode(const Lock& lock) const {
  if (!options_->mode || has_found_signal()) return;
  const Identity signal = identify(lock.measured, lock.evidence, *options_);
  const Mode found = signal.standard.value_or(signal.format.mode);
  if (found.name != options_->mode->name) {
    throw Error(
        fmt::format("The mode is set to {}, but the signal has the raster of {}. Set the mode to auto.",
                    options_->mode->name, found.is_custom() ? "no standard mode" : found.name));
  }
}

}  // namespace sdi
