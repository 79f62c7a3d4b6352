// How a survey reads. What it concludes is in survey_choice.cpp.

#include "sdi/receiver/survey.h"

#include <algorithm>

#include "sdi/receiver/evidence.h"

namespace sdi {
namespace {

constexpr std::size_t kMostSurveyedLines = 2 * kMaxCustomLines + 2;
constexpr BitPosition kPadding = 64;  // What a packing or a scrambler may add at either end of the input.

bool is_blank(const TrackedLine& line) { return line.label.flags && line.label.flags->blanking; }

}  // namespace

Survey::Survey(const FoundLines& found, const ReceiverOptions& options, Surroundings& surroundings)
    : options_(&options),
      surroundings_(&surroundings),
      found_(found),
      framing_(found.framing),
      candidates_(standard_candidates(found.framing)),
      position_(found.first_line) {
  if (!surroundings.known || !surroundings.known->framing.has_lines_of(framing_)) return;
  known_ = &*surroundings.known;
  framing_.has_silent_blanking = known_->framing.has_silent_blanking;
}

bool Survey::run(const Window& window) {
  while (read_on(window)) {
    if (lock_ || !framing_.has_silent_blanking) return true;
    // Reading the gaps as silent blanking gave no raster. Start again, and take them for damage.
    surroundings_->not_silent_until = std::max(surroundings_->not_silent_until, position_ + 1);
    framing_ = found_.framing;
    position_ = begin();
    lines_.clear();
    next_review_ = kMinCustomActiveLines;
  }
  return false;
}

bool Survey::begins_input() const { return begin() - surroundings_->input_start < kPadding; }

bool Survey::read_on(const Window& window) {
  while (const std::optional<TrackedLine> line = track_line(
             window, framing_, position_, false, lines_.empty() ? LineLabel{} : lines_.back().next_label)) {
    if (may_try_silence(*line)) {
      framing_.has_silent_blanking = true;
      continue;
    }
    const bool has_changed_flags = !lines_.empty() && line->label.flags != lines_.back().label.flags;
    lines_.push_back(*line);
    position_ = line->next;
    silent_lines_at_end_ = line->is_silent ? silent_lines_at_end_ + 1 : 0;
    if (framing_.has_silent_blanking && ends_coded_blanking()) return true;
    if (const std::size_t strange = strange_lines_at_end(); strange > 0) {
      drop_last_lines(strange);
      return conclude(window, true);
    }
    const bool is_due = lines_.size() == next_review_ || (lines_.size() > next_review_ && has_changed_flags);
    if (is_due && conclude(window, false)) return true;
    if (lines_.size() > kMostSurveyedLines || silent_lines_at_end_ > kMaxCustomLines)
      return conclude(window, true);
  }
  return window.is_final && conclude(window, true);
}

bool Survey::may_try_silence(const TrackedLine& line) const {
  return !line.is_regular && !framing_.has_silent_blanking && begin() >= surroundings_->not_silent_until &&
         !framing_.source.is_scrambled && framing_.shape.streams <= 2 &&
         (known_ == nullptr || known_->certainty.raster != Certainty::seen) &&
         std::ranges::none_of(lines_, counts_on);
}

bool Survey::ends_coded_blanking() const {
  if (is_blank(lines_.back())) return false;
  const auto last = lines_.rbegin() + 1;
  const auto before = std::find_if_not(last, lines_.rend(), is_blank);
  const std::ranges::subrange blanking(last, before);
  // The lines of another signal are never regular.
  return before != lines_.rend() && std::ranges::any_of(blanking, &TrackedLine::is_regular) &&
         std::ranges::none_of(blanking, &TrackedLine::is_silent);
}

std::size_t Survey::strange_lines_at_end() const {
  const auto is_strange = [&](const TrackedLine& line) {
    return line.is_astray() || (line.length != framing_.line_words && line.length == lines_.back().length);
  };
  int strange = 0;
  // Silent lines do not end the run, since the middle of another signal's longer line looks like one.
  for (auto line = lines_.rbegin(); is_strange(lines_.back()) && line != lines_.rend(); ++line) {
    if (!is_strange(*line) && !line->is_silent) break;
    if (is_strange(*line) && ++strange == kLinesToLoseLock) return line + 1 - lines_.rbegin();
  }
  return 0;
}

void Survey::drop_last_lines(std::size_t count) {
  position_ = lines_[lines_.size() - count].start;
  lines_.resize(lines_.size() - count);
}

bool Survey::conclude(const Window& window, bool has_ended) {
  while (has_ended && !lines_.empty() && !lines_.back().is_sound) lines_.pop_back();
  // Silent lines with no picture after them may be anything, even another signal.
  while (has_ended && lines_.size() > 1 && lines_.back().is_silent && lines_[lines_.size() - 2].is_silent)
    drop_last_lines(1);
  if (lines_.empty()) return true;

  const SurveyedLines lines(lines_);
  const Readings readings = read(window, lines, has_ended);
  // Wait for a whole frame less one line, since a line is tracked only once the next has begun.
  const std::size_t frame = readings.standards.empty() ? 0 : readings.standards.front().sent.total_lines - 1;
  if (!has_ended && lines_.size() < frame) {
    next_review_ = frame;
    return false;
  }
  const Choice choice = choose(readings, lines, has_ended);
  if (choice == Choice::own || choice == Choice::own_if_valid) lock_ = lock_to_own(window, lines, readings);
  if (choice == Choice::standard || (choice == Choice::own_if_valid && !lock_))
    lock_ = lock_to_standard(window, lines, readings);
  if (choice == Choice::own_v && readings.own_v) lock_ = lock_to(window, lines, readings.own_v->placing);
  const bool is_known = choice == Choice::known || (choice == Choice::own && !lock_);
  if (is_known && readings.known) lock_ = lock_to_known(window, lines, *readings.known);
  if (choice != Choice::wait && !lock_) refuse_unsupported(payload_id_of(window, framing_, lines_));
  return choice != Choice::wait;
}

Survey::Readings Survey::read(const Window& window, const SurveyedLines& lines, bool has_ended) const {
  const std::span<const LineFlags> flags = lines.flags(lines.may_ignore_f());
  Readings readings{.standards = best_placings(candidates_, lines),
                    .measured = measure_raster(
                        flags, [&](int index) { return lines.number_of(index); }, has_ended)};
  if (!readings.standards.empty() && readings.standards.front().fit.misfits > 0)
    readings.own_v = with_own_v(readings.standards.front(), lines);
  if (known_ != nullptr) {
    Format format = packed_as(known_->measured, framing_.source.packing);
    format.interface = Interface::serial;
    readings.known = place_in(format, known_->sent, lines);
  }
  if (readings.measured) {
    const TrackedLine& last = lines_.back();
    const Ends ends{.begins_input = begins_input(),
                    .ends_input = window.is_final && window.end() - last.next < kPadding,
                    .is_blanking_next = last.next_label.flags && last.next_label.flags->blanking};
    readings.support = support_for_height(readings.measured->raster, flags, ends);
  }
  return readings;
}

Lock Survey::lock_to(const Window& window, const SurveyedLines& lines, const Placing& placing) const {
  Lock lock{.framing = framing_,
            .measured = placing.format,
            .sent = placing.sent,
            .first_line = placing.fit.first_line,
            .certainty = {.packing = found_.has_rival_packing ? Certainty::assumed : Certainty::seen,
                          .first_line = placing.fit.certainty}};
  lock.framing.line_words = lines.usual_length().value_or(framing_.line_words);
  lock.framing.has_inverted_f = placing.ignores_f;
  if (lock.measured.lanes == 2 && !lines.are_numbered()) lock.measured.interface = Interface::parallel;
  lock.trusts_line_numbers = lock.measured.has_line_numbers() && !placing.contradicts_line_numbers;
  gather_evidence(window, lines_, *options_, lock);
  return lock;
}

/// A fragment may fit several rasters. Then the options decide, or the payload ID, or the most usual.
Lock Survey::lock_to_standard(const Window& window, const SurveyedLines& lines,
                              const Readings& readings) const {
  std::vector<Lock> locks;
  locks.reserve(readings.standards.size());
  for (const Placing& placing : readings.standards) locks.push_back(lock_to(window, lines, placing));
  const auto merit = [&](const Lock& lock) {
    const Identity signal = identify(lock.measured, lock.evidence, *options_);
    return std::tuple(signal.format.mode == options_->mode,
                      options_->declared && options_->declared->raster() == lock.sent,
                      !signal.contradicts_payload_id);
  };
  Lock lock = *std::ranges::max_element(locks, {}, merit);
  if (lines.size() + 1 >= lock.sent.total_lines) return lock;
  lock.certainty.raster = Certainty::assumed;
  for (const Lock& other : locks) {
    if (other.sent != lock.sent) lock.evidence.other_rasters.push_back(other.measured);
  }
  return lock;
}

Lock Survey::lock_to_known(const Window& window, const SurveyedLines& lines, Placing placing) const {
  if (!surroundings_->has_found_signal && !lines.are_numbered()) begin_frames_at_first_line(placing);
  Lock lock = lock_to(window, lines, placing);
  lock.certainty.raster = known_->certainty.raster;
  if (lines.size() < lock.sent.total_lines && !lock.evidence.payload_ids[0])
    lock.evidence.payload_ids = known_->evidence.payload_ids;
  return lock;
}

std::optional<Lock> Survey::lock_to_own(const Window& window, const SurveyedLines& lines,
                                        const Readings& readings) const {
  if (!readings.measured) return std::nullopt;
  const std::optional<Placing> placing =
      custom_placing(*readings.measured, framing_, lines, options_->custom_rate);
  if (!placing) return std::nullopt;
  Lock lock = lock_to(window, lines, *placing);
  if (readings.support == Support::contradicted) lock.doubt = Fault{FaultKind::field_length};
  // After another signal, a picture that is seen once is more likely a piece of one than a raster of its own.
  const bool follows_signal = surroundings_->has_found_signal && readings.support != Support::twice;
  if (readings.support == Support::none || (follows_signal && !lock.doubt))
    lock.doubt = Fault{FaultKind::missing_lines, lock.sent.total_lines + 1};
  if (readings.support != Support::twice)
    lock.certainty.raster = lock.doubt ? Certainty::unknown : Certainty::assumed;
  return lock;
}

}  // namespace sdi
