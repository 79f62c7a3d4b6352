#include "sdi/receiver/survey.h"

#include <algorithm>
#include <tuple>

#include "sdi/raster/majority.h"
#include "sdi/receiver/evidence.h"
#include "sdi/receiver/line_placer.h"

namespace sdi {

Survey::Survey(const FoundLines& found, const ReceiverOptions& options)
    : options_(&options), framing_(found.framing), begin_(found.first_line), position_(found.first_line) {
  // The last line is left out, since nothing may follow it yet.
  next_review_ = kMaxCustomLines;
  for (const Format& format : standard_candidates(framing_)) {
    next_review_ = std::min<std::size_t>(next_review_, format.raster().total_lines - 1);
  }
  if (next_review_ == kMaxCustomLines) next_review_ = kMinCustomActiveLines;
}

bool Survey::run(const Window& window) {
  while (const std::optional<TrackedLine> line = track_line(window, framing_, position_)) {
    lines_.push_back(*line);
    position_ = line->next;
    if (const std::size_t strange = strange_lines_at_end(); strange >= kLinesToLoseLock) {
      position_ = lines_[lines_.size() - strange].start;
      lines_.resize(lines_.size() - strange);
      return conclude(window, true);
    }
    const bool has_changed_flags =
        line->label.flags != lines_[lines_.size() - std::min<std::size_t>(2, lines_.size())].label.flags;
    if (lines_.size() == next_review_ || (lines_.size() > next_review_ && has_changed_flags)) {
      if (conclude(window, false)) return true;
    }
    if (lines_.size() > 2 * kMaxCustomLines + 2) return conclude(window, true);
  }
  return window.is_final && conclude(window, true);
}

std::size_t Survey::strange_lines_at_end() const {
  const auto is_strange = [&](const TrackedLine& line) {
    return !line.is_sound || (line.length != framing_.line_words && line.length == lines_.back().length);
  };
  return std::find_if_not(lines_.rbegin(), lines_.rend(), is_strange) - lines_.rbegin();
}

bool Survey::conclude(const Window& window, bool has_ended) {
  while (has_ended && !lines_.empty() && !lines_.back().is_sound) lines_.pop_back();
  if (lines_.empty()) return true;
  const auto count = static_cast<int>(lines_.size());

  std::optional<Placing> placing = best_standard();
  const int total_lines = placing ? placing->format.raster().total_lines : 0;
  if (!has_ended && count < total_lines - 1) {
    next_review_ = total_lines - 1;
    return false;
  }
  const std::optional<MeasuredRaster> measured = measure(has_ended);
  // A fragment shows too little to be measured.
  const bool is_measurable = !has_ended || (measured && measured->frames > 0);
  if (placing && has_own_line_length(*placing) && (is_measurable || placing->contradicts_line_numbers))
    placing.reset();
  if (placing && !measured && !has_ended && needs_whole_blanking(*placing)) return false;

  // A camera's own raster may be close to a standard one. Unlike damage, it repeats. Tape repeats its damage
  // too, but has two fields.
  const bool is_standard =
      placing && (placing->misfits == 0 || (is_near(*placing) && placing->format.raster().has_two_fields()));
  if (!is_standard) {
    // A raster measured on one damaged frame would spoil all that follow.
    constexpr int kMostFrames = 4;
    const bool has_seen_enough = measured && (measured->is_confirmed || measured->frames >= kMostFrames);
    if (!has_ended && !has_seen_enough) return false;
    placing = choose(placing, measured);
  }
  if (placing) lock_ = lock_to(window, *placing);
  return true;
}

bool Survey::is_near(const Placing& standard) const {
  return has_length_of(standard) && 5 * std::int64_t{standard.misfits} <= std::ssize(lines_);
}

bool Survey::has_length_of(const Placing& standard) const {
  return usual_length() == 0 || usual_length() == static_cast<int>(standard.format.line_words());
}

std::optional<Survey::Placing> Survey::choose(const std::optional<Placing>& standard,
                                              const std::optional<MeasuredRaster>& measured) const {
  const std::optional<Placing> own = custom(measured);
  if (standard && is_near(*standard) && !(own && measured && measured->is_confirmed)) return standard;
  if (!standard || !measured || !has_length_of(*standard)) return own;
  if (!own) return standard;
  const Raster ours = own->format.raster();
  const Raster theirs = standard->format.raster();
  const bool has_same_size = ours.total_lines == theirs.total_lines &&
                             (is_near(*standard) || ours.active_lines() == theirs.active_lines());
  const bool is_damaged_standard =
      ours.has_two_fields() == theirs.has_two_fields() && (has_same_size || !measured->is_confirmed);
  return is_damaged_standard ? standard : own;
}

bool Survey::has_own_line_length(const Placing& standard) const {
  // A few words more or less are a fault of a standard signal.
  constexpr int kLargestFault = 16;
  return !standard.format.raster().has_two_fields() && framing_.shape.streams <= 2 && usual_length() != 0 &&
         std::abs(usual_length() - static_cast<int>(standard.format.line_words())) > kLargestFault;
}

bool Survey::needs_whole_blanking(const Placing& standard) const {
  const Raster raster = standard.format.raster();
  const bool is_vouched_for =
      are_lines_numbered() ? !standard.contradicts_line_numbers : standard.first_line == 1;
  return !is_vouched_for && !raster.has_two_fields() && !raster.is_active(standard.first_line) &&
         std::ssize(lines_) < 2 * std::int64_t{raster.total_lines};
}

std::optional<MeasuredRaster> Survey::measure(bool has_ended) const {
  return measure_raster(
      flags(), [this](int index) { return number_of(index); }, has_ended);
}

std::optional<Survey::Placing> Survey::best_standard() const {
  const std::vector<LineFlags> seen = flags();
  const int length = usual_length() != 0 ? usual_length() : lines_[lines_.size() / 2].length;
  const auto demerit = [&](const Placing& placing) {
    const int length_error = std::abs(static_cast<int>(placing.format.line_words()) - length);
    return std::tuple(placing.misfits, length_error, placing.contradicts_line_numbers);
  };
  const std::optional<int> first_number = number_of(0);
  std::optional<Placing> best;
  for (const Format& format : standard_candidates(framing_)) {
    const Raster raster = format.raster();
    const int by_number = first_number ? wrap_line(*first_number, raster.total_lines) : 0;
    const RasterFit fit = align_lines(raster, seen, by_number);
    const Placing placing{format, fit.first_line, fit.misfits, by_number != 0 && by_number != fit.first_line};
    if (!best || demerit(placing) < demerit(*best)) best = placing;
  }
  return best;
}

std::optional<Survey::Placing> Survey::custom(const std::optional<MeasuredRaster>& measured) const {
  if (!measured || framing_.shape.streams > 2) return std::nullopt;

  Raster raster = measured->raster;
  raster.active_samples = framing_.active_words / 2;
  raster.total_samples = ((usual_length() != 0 ? usual_length() : framing_.line_words) + 1) / 2;
  const Family family = framing_.shape.streams == 1 ? Family::bt656 : Family::bt1120;
  try {
    return Placing{Format::of(custom_mode(family, raster, options_->custom_rate), framing_.source.packing),
                   measured->first_line};
  } catch (const Error&) {
    // A raster that is too large is refused. Any other failure means that these lines are no signal.
    if (raster.total_samples > kMaxCustomSamples || raster.total_lines > kMaxCustomLines) throw;
    return std::nullopt;
  }
}

std::vector<LineFlags> Survey::flags() const {
  const auto first_known =
      std::ranges::find_if(lines_, [](const TrackedLine& line) { return line.label.flags.has_value(); });
  LineFlags known =
      first_known == lines_.end() ? LineFlags{} : first_known->label.flags.value_or(LineFlags{});
  std::vector<LineFlags> seen;
  seen.reserve(lines_.size());
  for (const TrackedLine& line : lines_) seen.push_back(known = line.label.flags.value_or(known));
  return seen;
}

bool Survey::are_lines_numbered() const {
  const auto counts_on = [](const TrackedLine& line) {
    return line.label.number > 0 && line.next_label.number == line.label.number + 1;
  };
  return 2 * std::ranges::count_if(lines_, counts_on) >= std::ssize(lines_);
}

std::optional<int> Survey::number_of(int index) const {
  if (!are_lines_numbered()) return std::nullopt;
  for (int i = index; i < std::ssize(lines_); ++i) {
    const int number = lines_[i].label.number;
    if (number != 0 && lines_[i].next_label.number == number + 1) return number + index - i;
  }
  return std::nullopt;
}

int Survey::usual_length() const { return majority_of(lines_, &TrackedLine::length).value_or(0); }

Lock Survey::lock_to(const Window& window, const Placing& placing) const {
  Lock lock{.framing = framing_, .measured = placing.format, .first_line = placing.first_line};
  if (usual_length() != 0) lock.framing.line_words = usual_length();
  if (lock.measured.lanes == 2 && !are_lines_numbered()) lock.measured.interface = Interface::parallel;
  lock.trusts_line_numbers = lock.measured.has_line_numbers() && !placing.contradicts_line_numbers;
  gather_evidence(window, lines_, *options_, lock);
  return lock;
}

}  // namespace sdi
