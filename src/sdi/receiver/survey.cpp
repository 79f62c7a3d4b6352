#include "sdi/receiver/survey.h"

#include <algorithm>
#include <tuple>

#include "sdi/raster/majority.h"
#include "sdi/receiver/evidence.h"
#include "sdi/receiver/line_placer.h"

namespace sdi {
namespace {

constexpr std::size_t kMostSurveyedLines = 2 * kMaxCustomLines + 2;
constexpr int kMostSurveyedFrames = 4;   // Then a custom raster is taken, though no two frames agree.
constexpr int kLinesPerMisfit = 5;       // Flags that are wrong more often are another raster's.
constexpr int kLargestLengthFault = 16;  // In words. A line further off is a camera's own.

}  // namespace

Survey::Survey(const FoundLines& found, const ReceiverOptions& options)
    : options_(&options), framing_(found.framing), begin_(found.first_line), position_(found.first_line) {}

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
    if (lines_.size() > kMostSurveyedLines) return conclude(window, true);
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
  const std::optional<Placing> standard = best_standard();
  // The last line is left out, since nothing may follow it yet.
  const std::size_t frame = standard ? standard->format.raster().total_lines - 1 : 0;
  if (!has_ended && lines_.size() < frame) {
    next_review_ = frame;
    return false;
  }
  const std::optional<MeasuredRaster> measured = measure_raster(
      flags(), [this](int index) { return number_of(index); }, has_ended);
  const Findings is = compare(standard, measured, has_ended);
  // clang-format off
  const Choice choice = decide<Choice>({
      {is.open_to_longer_blanking && !measured && !has_ended, Choice::wait},
      {is.exact,                                              Choice::standard},
      // A camera's raster repeats, unlike damage. Tape repeats its damage too, but has two fields.
      {is.near && is.interlaced,                              Choice::standard},
      // A raster measured on one damaged frame would spoil all that follow.
      {!has_ended && !is.confirmed && !is.surveyed_enough,    Choice::wait},
      {is.near && !is.confirmed,                              Choice::standard},
      {!is.of_standard_length || !measured,                   Choice::own},
      {is.scanned_alike && (is.sized_alike || !is.confirmed), Choice::standard}},
      Choice::own_if_valid);
  // clang-format on
  if (choice == Choice::wait) return false;
  std::optional<Placing> placing = choice == Choice::standard ? standard : custom(measured);
  if (!placing && choice == Choice::own_if_valid) placing = standard;
  if (placing) lock_ = lock_to(window, *placing);
  return true;
}

Survey::Findings Survey::compare(const std::optional<Placing>& standard,
                                 const std::optional<MeasuredRaster>& measured, bool has_ended) const {
  Findings is{.confirmed = measured && measured->is_confirmed,
              .surveyed_enough = measured && measured->frames >= kMostSurveyedFrames};
  if (!standard) return is;
  const Raster raster = standard->format.raster();
  const int miss = usual_length() == 0 ? 0 : usual_length() - static_cast<int>(standard->format.line_words());
  const bool is_fragment = has_ended && !(measured && measured->frames > 0);
  if (std::abs(miss) > kLargestLengthFault && !raster.has_two_fields() && framing_.shape.streams <= 2 &&
      (!is_fragment || standard->contradicts_line_numbers))
    return is;

  is.exact = standard->misfits == 0;
  is.interlaced = raster.has_two_fields();
  is.of_standard_length = miss == 0;
  is.near = miss == 0 && kLinesPerMisfit * std::int64_t{standard->misfits} <= std::ssize(lines_);
  const bool is_vouched_for =
      are_lines_numbered() ? !standard->contradicts_line_numbers : standard->first_line == 1;
  is.open_to_longer_blanking = !is_vouched_for && !is.interlaced && !raster.is_active(standard->first_line) &&
                               std::ssize(lines_) < 2 * std::int64_t{raster.total_lines};
  is.scanned_alike = measured && measured->raster.has_two_fields() == is.interlaced;
  is.sized_alike = measured && measured->raster.total_lines == raster.total_lines &&
                   (is.near || measured->raster.active_lines() == raster.active_lines());
  return is;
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
