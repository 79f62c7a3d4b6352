#include "sdi/receiver/line_tracker.h"

#include <algorithm>

namespace sdi {
namespace {

constexpr std::size_t kVectorWords = 32;
using Peek = std::array<Word, std::size_t{6} * kMaxStreams>;

/// Reads at least `count` words. A whole vector of them is quicker than a few.
void peek(const Window& window, const WordSource& source, BitPosition position, std::size_t count,
          Peek& words) {
  source.read(window, position,
              Words(words).first(
                  count < kVectorWords && source.has(window, position, kVectorWords) ? kVectorWords : count));
}

struct LineHead {
  TimingReading eav;
  LineLabel label;
};

class LineFollower {
 public:
  LineFollower(const Window& window, const Framing& framing, BitPosition start, const LineLabel& known)
      : window_(window),
        known_(known),
        framing_(framing),
        source_(framing.source),
        start_(start),
        usual_sav_(source_.advance(start, framing.sav_offset())),
        usual_end_(framing.after_lines(start, 1)) {}

  std::optional<TrackedLine> follow(bool may_end_input) const {
    const TimingReading sav = framing_.read_timing_at(window_, usual_sav_);
    if (has_head(usual_end_)) {
      const LineHead next = head_at(usual_end_);
      if (sav.is_exact_sav() && next.eav.is_exact_eav()) return line(usual_sav_, usual_end_, true, sav, next);
    } else if (sav.is_exact_sav() && usual_end_ <= window_.end() &&
               (window_.is_final || (may_end_input && looks_finished()))) {
      return line(usual_sav_, usual_end_, true, sav, {});
    }
    if (!window_.is_final && !has_head(framing_.after_lines(start_, 3))) return std::nullopt;
    return follow_damaged(sav);
  }

 private:
  std::optional<TrackedLine> follow_damaged(const TimingReading& usual_sav) const {
    std::vector<TimingMark> marks = marks_ahead();
    // Timing references on another number of lanes are no silence, but the start of another signal.
    const bool is_quiet =
        marks.empty() || marks.front().shape == framing_.shape || marks.front().position >= usual_end_;
    keep_own(marks);
    if (std::optional<TrackedLine> silent = silent_line(marks); silent && is_quiet) return silent;
    if (std::optional<TrackedLine> moved = line_with_moved_picture(marks)) return moved;
    // A SAV elsewhere in the line may mean another raster with the same EAVs, such as 2048 samples for 1920.
    const bool has_other_sav = usual_sav.state == TimingReading::State::lost &&
                               std::ranges::any_of(marks, [&](const TimingMark& mark) {
                                 return !mark.code.is_eav && mark.position < usual_end_;
                               });
    if (head_at(usual_end_).eav.is_exact_eav()) return usual_line(!has_other_sav, usual_sav);

    for (const TimingMark& mark : marks) {
      const bool is_usual = is_in_usual_place(mark);
      if (!is_usual && mark.code.is_eav && could_end_line(mark.position)) {
        const bool has_sav = usual_sav.is_exact_sav() && usual_sav_ < mark.position;
        return line(has_sav ? std::optional(usual_sav_) : std::nullopt, mark.position, false, usual_sav,
                    head_at(mark.position));
      }
      // The EAV is lost, and what follows it shows whether the line kept its length.
      if (mark.position > usual_end_) return usual_line(is_usual && !has_other_sav, usual_sav);
    }
    // Nothing follows. This may be the last line of a signal, or the signal may have broken off inside it.
    if (usual_end_ > window_.end()) return std::nullopt;
    const bool next_is_readable = head_at(usual_end_).eav.state != TimingReading::State::lost;
    const bool looks_whole = next_is_readable || !holds_reserved_codes(usual_end_, framing_.active_words);
    return usual_line(usual_sav.state != TimingReading::State::lost && looks_whole, usual_sav);
  }

  std::optional<TrackedLine> silent_line(const std::vector<TimingMark>& marks) const {
    if (!framing_.has_silent_blanking || usual_end_ > window_.end()) return std::nullopt;
    const LineFlags before = known_.flags.value_or(head_at(start_).label.flags.value_or(LineFlags{}));
    const LineLabel label{LineFlags{before.second_field, true}};
    TrackedLine line{start_, std::nullopt, usual_end_, framing_.line_words, true, true, label, label, true};
    if (marks.empty()) return line;
    // The first line of a picture may have no EAV.
    const TimingMark& mark = marks.front();
    const BitPosition resumes = source_.advance(mark.position, mark.code.is_eav ? 0 : -framing_.sav_offset());
    if (2 * source_.words_between(start_, resumes) < framing_.line_words) return std::nullopt;
    if (could_end_line(resumes)) {
      line.next = resumes;
      line.next_label = {meant(mark.code.flags)};
    }
    return line;
  }

  LineFlags meant(LineFlags sent) const {
    return {sent.second_field != framing_.has_inverted_f, sent.blanking};
  }

  /// The picture is exact wherever it begins, if it runs its whole length from a SAV to an EAV.
  std::optional<TrackedLine> line_with_moved_picture(const std::vector<TimingMark>& marks) const {
    const auto sav = std::ranges::find_if(
        marks, [&](const TimingMark& mark) { return !mark.code.is_eav && !is_in_usual_place(mark); });
    if (sav == marks.end()) return std::nullopt;
    const BitPosition end = source_.advance(sav->position, framing_.shape.words() + framing_.active_words);
    const bool ends_input = window_.is_final && end <= window_.end() && !has_head(end);
    const bool is_this_line =
        sav == marks.begin() || (could_end_line(end) && !begins_other_line(*std::prev(sav)));
    if (!is_this_line || !(head_at(end).eav.is_exact_eav() || ends_input)) return std::nullopt;
    TrackedLine moved =
        line(sav->position, end, true, {TimingReading::State::exact, sav->code}, head_at(end));
    moved.begins_twice = sav != marks.begin();
    return moved;
  }

  /// Whether `mark` is the EAV of another line, and not a repeat of this line's.
  bool begins_other_line(const TimingMark& mark) const {
    const LineLabel own = head_at(start_).label;
    const LineLabel other = head_at(mark.position).label;
    return mark.code.is_eav && (other.flags != own.flags || other.number != own.number);
  }

  TrackedLine usual_line(bool is_sound, const TimingReading& sav) const {
    const bool is_placed = is_sound || sav.is_exact_sav();
    return line(is_placed ? std::optional(usual_sav_) : std::nullopt, usual_end_, is_sound, sav,
                head_at(usual_end_));
  }

  bool could_end_line(BitPosition position) const {
    return source_.words_between(start_, position) < framing_.line_words * 3 / 2;
  }

  std::vector<TimingMark> marks_ahead() const {
    const BitPosition from = source_.advance(start_, framing_.shape.words());
    const BitPosition to = source_.advance(framing_.after_lines(start_, 2), 1);
    return scan_for_timing(window_, source_, from, to);
  }

  void keep_own(std::vector<TimingMark>& marks) const {
    std::erase_if(marks, [&](const TimingMark& mark) { return mark.shape != framing_.shape; });
    for (TimingMark& mark : marks) mark.position = source_.advance(mark.position, -framing_.coded_lane);
    if (marks.size() > 1 && is_echo(marks[0], marks[1])) marks.erase(marks.begin());
    if (marks.size() > 2 && is_echo(marks[1], marks[2])) marks.erase(marks.begin() + 1);
  }

  /// Whether `mark` is a damaged timing reference that reads as a good one a bit or two from its place. After
  /// a real slip `next` would have moved too.
  bool is_echo(const TimingMark& mark, const TimingMark& next) const {
    const auto lies_beside = [&](BitPosition usual) {
      return mark.position != usual && std::abs(mark.position - usual) <= 2;
    };
    return (lies_beside(usual_sav_) && next.position == usual_end_) ||
           (lies_beside(usual_end_) && next.position == framing_.after_lines(usual_sav_, 1));
  }

  /// The kind must match too, since a slip by the length of the blanking puts each EAV where a SAV was.
  bool is_in_usual_place(const TimingMark& mark) const {
    if (mark.code.is_eav) return mark.position == framing_.after_lines(usual_end_, 1);
    return mark.position == usual_sav_ || mark.position == framing_.after_lines(usual_sav_, 1);
  }

  /// Whether the line seems whole before the next EAV has all come. Had it lost words, that EAV would begin
  /// inside it; had it gained any, the word after it would not be 3FF.
  bool looks_finished() const {
    if (holds_reserved_codes(usual_end_, framing_.shape.words())) return false;
    if (!source_.has(window_, usual_end_, framing_.coded_lane + 1)) return true;
    std::array<Word, 2> next{};
    source_.read(window_, usual_end_, Words(next).first(framing_.coded_lane + 1));
    return is_all_ones(next[framing_.coded_lane]);
  }

  bool holds_reserved_codes(BitPosition end, int count) const {
    std::vector<Word> words(count);
    source_.read(window_, source_.advance(end, -count), words);
    return std::ranges::any_of(words, is_reserved);
  }

  /// The EAV, and the line number where an even number of streams may have one.
  int head_words() const { return framing_.shape.streams * (framing_.shape.streams % 2 == 0 ? 6 : 4); }
  bool has_head(BitPosition position) const { return source_.has(window_, position, head_words()); }

  LineHead head_at(BitPosition position) const {
    if (!has_head(position)) return {};
    Peek words;  // NOLINT(*-member-init): filled on the next line
    peek(window_, source_, position, head_words(), words);
    const std::size_t streams = framing_.shape.streams;
    const Words timing = Words(words).first(4 * streams);
    framing_.code_both_lanes(timing);

    LineHead head{read_timing(timing), {}};
    if (head.eav.state != TimingReading::State::lost) head.label.flags = meant(head.eav.code.flags);
    if (streams % 2 == 0)
      head.label.number = decode_line_number(words[5 * streams - 1], words[6 * streams - 1]);
    return head;
  }

  TrackedLine line(std::optional<BitPosition> sav, BitPosition end, bool is_sound,
                   const TimingReading& sav_reading, const LineHead& next) const {
    LineLabel label = known_.flags ? known_ : head_at(start_).label;
    const bool has_timing = label.flags || sav_reading.state != TimingReading::State::lost;
    if (sav_reading.state != TimingReading::State::lost) {
      // An EAV and a SAV that disagree say nothing.
      const LineFlags flags = meant(sav_reading.code.flags);
      label.flags = label.flags.value_or(flags) == flags ? std::optional(flags) : std::nullopt;
    }
    const bool is_usual = end == usual_end_;
    return {start_,   sav,
            end,      is_usual ? framing_.line_words : source_.words_between(start_, end),
            is_sound, is_sound && is_usual,
            label,    next.label,
            false,    has_timing};
  }

  const Window& window_;
  const LineLabel& known_;
  const Framing& framing_;
  const WordSource& source_;
  BitPosition start_;
  BitPosition usual_sav_;
  BitPosition usual_end_;
};

}  // namespace

void Framing::code_both_lanes(Words timing) const {
  for (std::size_t i = 0; shape.has_one_coded_lane && i < timing.size(); i += 2) {
    timing[i + 1 - coded_lane] = timing[i + coded_lane];
  }
}

TimingReading Framing::read_timing_at(const Window& window, BitPosition position) const {
  if (!source.has(window, position, shape.words())) return {};
  Peek words;  // NOLINT(*-member-init): filled on the next line
  peek(window, source, position, shape.words(), words);
  const Words timing = Words(words).first(shape.words());
  code_both_lanes(timing);
  return read_timing(timing);
}

std::optional<TrackedLine> track_line(const Window& window, const Framing& framing, BitPosition start,
                                      bool may_end_input, const LineLabel& known) {
  return LineFollower(window, framing, start, known).follow(may_end_input);
}

}  // namespace sdi
