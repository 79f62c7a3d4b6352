// How a survey chooses among the rasters that its lines may have.

#include <algorithm>

#include "sdi/raster/resemblance.h"
#include "sdi/receiver/survey.h"

namespace sdi {
namespace {

constexpr int kMostSurveyedFrames = 4;   // Then a custom raster is taken, though no two frames agree.
constexpr int kLinesPerMisfit = 5;       // Flags that are wrong more often are another raster's.
constexpr int kLargestLengthFault = 16;  // In words. Lines further off make a custom raster.
/// The longest standard frame. Within fewer lines, regular dropouts could pass for silence between pictures.
constexpr std::size_t kLinesToProveSilence = 1250;

bool is_near(const Placing& placing, const SurveyedLines& lines) {
  return kLinesPerMisfit * placing.fit.misfits <= lines.size();
}

int tallest_field(const Raster& raster) {
  const auto& [first, second] = raster.active;
  return std::max(first.last - first.first, second.last - second.first) + 1;
}

}  // namespace

struct Survey::Findings {
  bool ended = false;      ///< No more lines will come.
  bool confirmed = false;  ///< Two frames have shown the measured raster.
  bool settled = false;    ///< Ended, confirmed, or so long that more frames would not help.
  bool measured = false;

  // Compared with the standard raster that fits best.
  bool exact = false;  ///< Every line has the flags that it should.
  bool of_standard_length = false;
  bool near = false;  ///< They have that length, and few enough misfits to be damage.
  bool interlaced = false;
  bool open_to_longer_blanking = false;  ///< A camera's vertical blanking may not have shown its length yet.
  bool own_v_pending = false;            ///< Only V differs so far, and a second frame will tell why.
  bool own_v = false;
  bool scanned_alike = false;
  bool sized_alike = false;
  bool cut_from_standard = false;  ///< The measured picture, seen just once, could be a piece of its field.

  bool like_known = false;

  // While gaps in the timing references are read as vertical blanking.
  bool silence_pending = false;
  bool silence_unproven = false;
};

Survey::Choice Survey::choose(const Readings& readings, const SurveyedLines& lines, bool has_ended) const {
  const std::optional<MeasuredRaster>& measured = readings.measured;
  Findings is{
      .ended = has_ended,
      .confirmed = measured && measured->is_confirmed && !lines.count_past(measured->raster.total_lines),
      .measured = measured.has_value()};
  is.settled = is.ended || is.confirmed || (measured && measured->frames >= kMostSurveyedFrames);
  compare_with_standard(readings, lines, is);
  compare_with_known(readings, lines, is);
  judge_silence(readings, is);
  // clang-format off
  return decide<Choice>({
      {is.silence_pending,                                    Choice::wait},
      {is.silence_unproven,                                   Choice::none},
      {is.like_known,                                         Choice::known},
      {is.open_to_longer_blanking,                            Choice::wait},
      {is.exact,                                              Choice::standard},
      {is.own_v_pending,                                      Choice::wait},
      {is.own_v,                                              Choice::own_v},
      // Waiting for a repeat tells a camera's own raster from damage, but tape repeats its damage in every
      // field. So interlaced lines that are near a standard are taken for it at once.
      {is.near && is.interlaced,                              Choice::standard},
      // A raster measured on one damaged frame would spoil all that follow.
      {!is.settled,                                           Choice::wait},
      {(is.near || is.cut_from_standard) && !is.confirmed,    Choice::standard},
      {!is.of_standard_length || !is.measured,                Choice::own},
      {is.scanned_alike && (is.sized_alike || !is.confirmed), Choice::standard}},
      Choice::own_if_valid);
  // clang-format on
}

void Survey::compare_with_standard(const Readings& readings, const SurveyedLines& lines, Findings& is) const {
  if (readings.standards.empty()) return;
  const Placing& standard = readings.standards.front();
  const std::optional<MeasuredRaster>& measured = readings.measured;
  const Raster& raster = standard.sent;
  const int miss = lines.usual_length() ? standard.length_error : 0;
  const bool is_fragment = is.ended && (!measured || measured->frames == 0);
  const bool has_own_length = miss > kLargestLengthFault && !raster.has_two_fields() &&
                              (!is_fragment || standard.contradicts_line_numbers);
  if (framing_.shape.streams <= 2 && (has_own_length || is_custom_2k(standard, lines))) return;

  const bool may_show_more = !is.ended && lines.size() < 2 * raster.total_lines;
  const bool is_vouched_for =
      lines.are_numbered() ? !standard.contradicts_line_numbers : standard.fit.first_line == 1;
  is.exact = standard.fit.misfits == 0;
  is.interlaced = raster.has_two_fields();
  is.of_standard_length = miss == 0;
  is.near = miss == 0 && is_near(standard, lines);
  is.open_to_longer_blanking = may_show_more && !measured && !is_vouched_for && !is.interlaced &&
                               !raster.is_active(standard.fit.first_line);
  if (readings.own_v && miss <= kLargestLengthFault) {
    is.own_v_pending = may_show_more;
    is.own_v = readings.own_v->is_steady;
  }
  if (!measured) return;
  is.scanned_alike = measured->raster.has_two_fields() == is.interlaced;
  is.sized_alike = measured->raster.total_lines == raster.total_lines &&
                   (is.near || measured->raster.active_lines() == raster.active_lines());
  is.cut_from_standard =
      miss == 0 && readings.support < Support::alone &&
      (readings.support < Support::once || tallest_field(measured->raster) <= tallest_field(raster));
}

bool Survey::is_custom_2k(const Placing& standard, const SurveyedLines& lines) const {
  if (standard.sent.active_samples != 2048) return false;
  if (options_->declared && options_->declared->mode.is_custom()) return true;
  if (lines.are_numbered()) return lines.numbered_against(standard.sent) > 1;
  // Without line numbers, two progressive frames differ only in where the input begins.
  const RasterFit own = place_in(standard.format, as_custom_2k(standard.sent), lines).fit;
  return !options_->mode && own.misfits == 0 &&
         (standard.fit.misfits > 0 ||
          (own.first_line == 1 && own.certainty == Certainty::seen && begins_input()));
}

void Survey::compare_with_known(const Readings& readings, const SurveyedLines& lines, Findings& is) const {
  if (!readings.known || !is.settled) return;
  const Placing& known = *readings.known;
  const bool is_outdone =
      !readings.standards.empty() && readings.standards.front().demerit() < known.demerit() &&
      (readings.standards.front().fit.misfits < known.fit.misfits || !known.format.mode.is_custom());
  if (readings.measured && readings.support == Support::twice) {
    const Raster& own = readings.measured->raster;
    is.like_known = known.format.mode.is_custom() && !known.contradicts_line_numbers &&
                    own.second_field == known.sent.second_field &&
                    own.active_lines() == known.sent.active_lines() &&
                    (own.total_lines == known.sent.total_lines || !is.confirmed);
  } else {
    // A picture of another height, seen only once, is more likely a cut piece of the known raster.
    const bool is_sure_custom = known.format.mode.is_custom() && known_->certainty.raster == Certainty::seen;
    is.like_known =
        !is_outdone && (is_near(known, lines) || readings.support < Support::once || is_sure_custom);
  }
}

void Survey::judge_silence(const Readings& readings, Findings& is) const {
  if (!framing_.has_silent_blanking) return;
  is.silence_pending = !is.ended && (!is.settled || lines_.size() < kLinesToProveSilence);
  if (known_ != nullptr && known_->framing.has_silent_blanking) return;
  const auto silent = std::ranges::find_if(lines_, &TrackedLine::is_silent);
  // A picture seen only once counts if its last EAV has V = 1, and its lines are not of a standard length.
  const bool is_announced =
      silent != lines_.begin() && readings.support >= Support::once && !is.of_standard_length &&
      std::none_of(lines_.begin(), silent,
                   [](const TrackedLine& line) { return line.label.flags.value_or(LineFlags{}).blanking; }) &&
      (silent - 1)->next_label.flags.value_or(LineFlags{}).blanking;
  is.silence_unproven = silent == lines_.end() || (readings.support != Support::twice && !is_announced);
}

}  // namespace sdi
