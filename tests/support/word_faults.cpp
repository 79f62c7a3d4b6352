#include "tests/support/word_faults.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <random>
#include <utility>

#include "sdi/raster/line.h"
#include "sdi/raster/timing.h"
#include "tests/support/analysis.h"
#include "tests/support/camera.h"

namespace sdi::test {
namespace {

constexpr int kDifferentFrames = 3;

/// Covers the mode and the active words only, so that it does not depend on where the blanking lies.
std::size_t picture_hash(const Format& format, ConstBytes frame) {
  const Raster raster = format.raster();
  const std::size_t line = 2 * format.line_words();
  const std::size_t active = 2 * LineLayout(format).active_words() * format.links;
  std::size_t hash = std::hash<std::string_view>()(format.mode.name);
  for (int number = 1; number <= raster.total_lines; ++number) {
    const auto* const words = reinterpret_cast<const char*>(&frame[number * line - active]);
    if (raster.is_active(number)) hash = 31 * hash + std::hash<std::string_view>()({words, active});
  }
  return hash;
}

struct TrialSource {
  std::string name;
  Format format;
  WordVector words;  ///< kDifferentFrames frames, which are sent in turn.
  bool is_silent_between_pictures = false;

  ConstWords frame(int number) const {
    return ConstWords(words).subspan(number % kDifferentFrames * format.frame_words(), format.frame_words());
  }
  std::size_t hash(int number) const { return picture_hash(format, bytes_of(frame(number))); }
};

TrialSource source_of(const Camera& camera) {
  const int before = camera.lines_before;
  const Raster raster{camera.width,
                      camera.width + camera.blank_words / 2 + 4,
                      before + camera.height + camera.lines_after,
                      {},
                      {{{before + 1, before + camera.height}, {}}}};
  return {fmt::format("camera {}x{}", camera.width, camera.height),
          Format::of(custom_mode(Family::bt656, raster, {30})), camera.frames(kDifferentFrames),
          camera.blanking != Camera::Blanking::coded};
}

TrialSource source_of(Family family, const Raster& raster, Interface interface) {
  Format format = Format::of(custom_mode(family, raster, {30}));
  format.interface = interface;
  return {fmt::format("custom {}x{}", raster.active_samples, raster.active_lines()), format,
          words_of(ramp_frames(format, kDifferentFrames))};
}

TrialSource source_of(const char* mode, int links, Mapping mapping = Mapping::ycbcr422_10) {
  const Format format = format_on_links(mode, links, mapping);
  if (format.pictures_per_frame() == 1 && mapping == Mapping::ycbcr422_10)
    return {mode, format, words_of(ramp_frames(format, kDifferentFrames))};
  return {mode, format, words_of(test_frames(format, kDifferentFrames, {.pattern = TestPattern::motion}))};
}

std::vector<TrialSource> make_sources(TrialSize size) {
  using enum Interface;
  switch (size) {
    case TrialSize::tiny:
      return {source_of(Camera{32, 96, 20, 10, 5}),
              source_of(Camera{48, 80, 12, 20, 0}),
              source_of(Camera{24, 72, 16, 0, 9, true}),
              source_of(Camera{40, 64, 24, 20, 0, false, Camera::Blanking::silent_after_eav}),
              source_of(Family::bt656, {56, 72, 130, {66, 130}, {{{9, 64}, {74, 129}}}}, serial),
              source_of(Family::bt1120, {64, 104, 100, {}, {{{12, 99}, {}}}}, serial),
              source_of(Family::bt1120, {72, 96, 90, {}, {{{12, 89}, {}}}}, parallel)};
    case TrialSize::tiny_of_one_width:
      return {source_of(Camera{32, 96, 20, 10, 5}), source_of(Camera{32, 64, 20, 10, 5}),
              source_of(Camera{32, 90, 20, 21, 0}), source_of(Camera{32, 72, 20, 0, 9})};
    case TrialSize::sd:
      return {source_of("625i50", 1), source_of("525i5994", 1), source_of(Camera{640, 480, 88, 11, 1})};
    case TrialSize::hd:
      return {source_of("720p60", 1),   source_of("1080i50", 1), source_of("1080p25", 1),
              source_of("2kdcip24", 1), source_of("1080p60", 2), source_of("720p50", 1, Mapping::rgb444_10)};
    default:
      return {source_of("2160p30", 4), source_of("2160p60", 4)};
  }
}

const std::vector<TrialSource>& sources_of(TrialSize size) {
  static std::map<TrialSize, std::vector<TrialSource>> made;
  if (!made.contains(size)) made[size] = make_sources(size);
  return made[size];
}

/// Runs of frames, each from a source that starts and stops at any place.
class FaultyStream {
 public:
  FaultyStream(TrialSize size, unsigned seed)
      : random_(seed), least_whole_(size == TrialSize::tiny_of_one_width ? 4 : 3) {
    const std::vector<TrialSource>& sources = sources_of(size);
    const TrialSource* source = &sources[below(sources.size())];
    is_wire_ = below(3) == 0;
    for (std::size_t runs = 1 + below(size == TrialSize::uhd ? 2 : 3); runs > 0; --runs) {
      // Only a parallel bus can be silent.
      while (is_wire_ && source->is_silent_between_pictures) source = &sources[below(sources.size())];
      add_run(*source);
      if (below(2) == 0) source = &sources[below(sources.size())];
    }
  }

  ByteVector input() {
    const Packing packing = std::array{Packing::u16le, Packing::v210, Packing::packed_be}.at(below(3));
    story += fmt::format("as {}", is_wire_ ? "wire bits" : name_of(packing));
    words_.resize(words_.size() + (12 - words_.size() % 12) % 12, kBlankChroma);
    if (!is_wire_) return bytes_of(words_, packing);
    ByteVector wire = scrambled(bytes_of(words_));
    for (auto slip = slips_.rbegin(); slip != slips_.rend(); ++slip)
      wire = with_bits_cut(wire, 10 * *slip + below(10),
                           static_cast<int>(1 + below(9)) * (below(2) == 0 ? 1 : -1));
    return wire;
  }

  std::size_t below(std::size_t limit) { return random_() % limit; }

  /// Whether the faults have by chance left these rows as a picture of the right shape, which then only a CRC
  /// or a line number can tell from a true one.
  bool holds_by_chance(const Reception::Frame& frame) const {
    const Format& format = frame.signal.format;
    const Raster raster = format.raster();
    const WordVector got = words_of(frame.bytes);
    const auto line = static_cast<std::ptrdiff_t>(format.line_words());
    const auto active = static_cast<std::ptrdiff_t>(LineLayout(format).active_words());
    const auto is_row_at = [&](std::ptrdiff_t end) {
      const std::ptrdiff_t sav = end - active - 4 * format.lanes;
      if (sav < 0 || end > std::ssize(words_)) return false;
      const TimingReading reading = read_timing(ConstWords(words_).subspan(sav, 4 * format.lanes));
      return reading.is_exact_sav() && !reading.code.flags.blanking;
    };
    // A row may follow the last after blanking of any length, which is a fault but spoils no picture.
    const auto next_row = [&](std::ptrdiff_t end) {
      std::ptrdiff_t next = end + active;
      while (next < end + 2 * line && !is_row_at(next)) ++next;
      return end < std::ssize(words_) && words_[end] == kWordMask ? next : end + line;
    };
    const auto holds_field = [&](LineRange rows, std::ptrdiff_t end) {
      if (end >= 2 * line && is_row_at(end - line))
        return false;  // A first line without its EAV is not read.
      for (int row = rows.first; row <= rows.last; ++row) {
        if (row > rows.first) end = next_row(end);
        if (!is_row_at(end) ||
            !std::equal(&words_[end - active], words_.data() + end, &got[row * line - active]))
          return false;
      }
      return !is_row_at(end + line);
    };
    return !format.has_line_numbers() && std::ranges::all_of(raster.active, [&](LineRange rows) {
      if (rows.empty()) return true;
      std::ptrdiff_t end = active;
      while (end <= std::ssize(words_) && !holds_field(rows, end)) ++end;
      return end <= std::ssize(words_);
    });
  }

  std::string story;                   ///< What was sent, for the failure message.
  std::vector<std::size_t> sent;       ///< The hash of each picture.
  std::vector<std::size_t> undamaged;  ///< Of those that must come out exact, in order.

 private:
  void add_run(const TrialSource& source) {
    story += fmt::format("{}: ", source.name);
    const Format& format = source.format;
    const std::size_t whole = format.mode.is_custom() ? least_whole_ + below(2) : below(3);
    const std::size_t before = below(2);
    const std::size_t after = below(2);
    if (below(2) == 0) add_stub(source, true);
    for (std::size_t i = 0; i < before + whole + after; ++i)
      add_frame(source, i < before || i >= before + whole);
    if (below(2) == 0) add_stub(source, false);
    if (below(3) != 0) return;
    const std::size_t gap = 1 + below(below(2) == 0 ? 12 * format.line_words() : format.frame_words());
    const WordVector junk = below(2) == 0 ? WordVector(gap) : words_of(noise(2 * gap, random_()));
    story += fmt::format("gap of {} words, ", gap);
    add_words(format, junk, 0);
  }

  /// A random count of words. Half the time it is a whole number of lines.
  std::size_t some_words(const Format& format, std::size_t most_lines) {
    return (1 + below(most_lines)) * format.line_words() - (below(2) == 0 ? 0 : below(format.line_words()));
  }

  /// Part of a frame.
  void add_stub(const TrialSource& source, bool may_start_late) {
    const Format& format = source.format;
    const std::size_t lines = format.raster().total_lines;
    std::size_t first = may_start_late && below(3) != 0 ? some_words(format, lines - 1) : 0;
    std::size_t end = first == 0 || below(2) == 0 ? some_words(format, lines - 1) : format.frame_words();
    if (first > end) std::swap(first, end);
    const auto place = [&](std::size_t word) {
      return fmt::format("{}+{}", word / format.line_words() + 1, word % format.line_words());
    };
    story += fmt::format("stub from {} to {}, ", place(first), place(end));
    sent.push_back(source.hash(number_));
    add_words(format, source.frame(number_++).subspan(first, end - first), first);
  }

  void add_frame(const TrialSource& source, bool is_damaged) {
    const ConstWords frame = source.frame(number_);
    WordVector words(frame.begin(), frame.end());
    sent.push_back(source.hash(number_++));
    if (is_damaged) damage(source.format, words);
    // Where a frame begins with picture, only the blanking of the frame before shows where.
    const bool has_top = !source.format.raster().is_active(1) || words_.empty() || whole_before_ == &source;
    add_words(source.format, words, 0);
    if (is_damaged) return;
    story += "whole, ";
    whole_before_ = &source;
    if (!has_top) return;
    undamaged.push_back(sent.back());
    ends_in_picture_ = source.format.raster().is_active(source.format.raster().total_lines);
  }

  void damage(const Format& format, WordVector& words) {
    const std::size_t line = format.line_words();
    const std::size_t lines = format.raster().total_lines;
    const std::size_t kind = below(is_wire_ ? 4 : 3);
    const std::size_t count =
        kind != 2 && below(3) == 0 ? 1 + below(line - 1) : line * (1 + below(below(2) == 0 ? 6 : lines / 3));
    const std::size_t at = some_words(format, lines - 3 - count / line);
    story += fmt::format("{} {}+{} at {}+{}, ", std::array{"cut", "repeat", "zero", "slip"}.at(kind),
                         count / line, count % line, at / line + 1, at % line);
    const auto first = words.begin() + static_cast<std::ptrdiff_t>(at);
    const auto end = first + static_cast<std::ptrdiff_t>(count);
    if (kind == 0) words.erase(first, end);
    if (const WordVector copy(first, kind == 1 ? end : first); kind == 1)
      words.insert(first, copy.begin(), copy.end());
    if (kind == 2) std::fill(first, end, 0);
    if (kind == 3) slips_.push_back(words_.size() + at);
  }

  /// `first` is their place in their frame.
  void add_words(const Format& format, ConstWords words, std::size_t first) {
    // Where a frame ends with picture, only the next EAV shows that its last line has no words too many.
    const bool begins_line =
        first % format.line_words() == 0 && words.size() > format.line_words() &&
        read_timing(words.first(4 * static_cast<std::size_t>(format.lanes))).is_exact_eav() &&
        format.lanes == last_lanes_;
    if (std::exchange(ends_in_picture_, false) && !begins_line) undamaged.pop_back();
    last_lanes_ = format.lanes;
    whole_before_ = nullptr;
    words_.insert(words_.end(), words.begin(), words.end());
  }

  std::mt19937 random_;
  /// It takes two whole pictures to show a custom raster, and three to show that only its height has changed.
  /// One more may lose its top to what came before.
  std::size_t least_whole_;
  bool is_wire_ = false;
  WordVector words_;
  std::vector<std::size_t> slips_;
  int number_ = 0;
  int last_lanes_ = 0;
  const TrialSource* whole_before_ = nullptr;
  bool ends_in_picture_ = false;
};

bool are_the_same_in_slices(ConstBytes input, const Reception& whole, int lines) {
  return std::ranges::equal(receive_in_slices(input, lines).frames, whole.frames,
                            [](const auto& one, const auto& other) {
                              return one.faults == other.faults && one.bytes == other.bytes;
                            });
}

}  // namespace

std::string try_word_faults(TrialSize size, unsigned seed) {
  FaultyStream stream(size, seed);
  const ByteVector input = stream.input();
  const Reception reception =
      receive(input, {}, [&] { return 1 + stream.below(std::size_t{256} << stream.below(14)); });
  std::string outcome;
  std::string_view failure;
  std::size_t exact = 0;
  for (const Reception::Frame& frame : reception.frames) {
    const Format& format = frame.signal.format;
    const std::size_t hash = picture_hash(format, frame.bytes);
    const bool is_right = std::ranges::count(stream.sent, hash) > 0;
    if (exact < stream.undamaged.size() && hash == stream.undamaged[exact]) ++exact;
    if (!is_right && !has_damage(frame.faults) && !stream.holds_by_chance(frame))
      failure = "A wrong picture is unflagged";
    outcome += fmt::format("\n  {} {} {}x{}: {}", is_right ? "right" : "wrong", format.mode.name,
                           format.mode.raster.active_samples, format.mode.raster.active_lines(),
                           frame.faults.empty() ? "no fault" : describe(frame.faults.front()));
  }
  if (failure.empty() && exact < stream.undamaged.size()) failure = "An undamaged picture is not exact";
  if (failure.empty() && !are_the_same_in_slices(input, reception, static_cast<int>(1 + stream.below(40))))
    failure = "Slices differ from frames, or one buffer from many";
  return failure.empty() ? "" : fmt::format("{}. Sent {}. Received:{}", failure, stream.story, outcome);
}

}  // namespace sdi::test
