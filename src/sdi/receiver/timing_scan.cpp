#include "sdi/receiver/timing_scan.h"

#include <algorithm>

#include "sdi/kernels/packing.h"

namespace sdi {
namespace {

struct Found {
  std::size_t first_word;
  TimingShape shape;
  ConstWords coded;  ///< From the first 3FF to the last XYZ.
  TimingCode code;
};

/// `at` is a word of ones, two before a word of zeros.
std::optional<Found> classify(ConstWords words, std::size_t at) {
  const std::size_t after_ones = at + (is_all_ones(words[at + 1]) ? 2 : 1);
  std::size_t zeros = 0;
  while (after_ones + zeros < words.size() && is_all_zeros(words[after_ones + zeros])) ++zeros;

  if (const std::size_t streams = zeros / 2; zeros % 2 == 0 && streams >= 1 && streams <= kMaxStreams) {
    if (after_ones < streams || after_ones + 3 * streams > words.size()) return std::nullopt;
    const ConstWords coded = words.subspan(after_ones - streams, 4 * streams);
    const TimingReading reading = read_timing(coded);
    if (reading.state == TimingReading::State::exact) {
      return Found{after_ones - streams, {static_cast<int>(streams)}, coded, reading.code};
    }
  }
  if (at + 7 > words.size() || !is_all_zeros(words[at + 4])) return std::nullopt;
  const std::optional<TimingCode> code = exact_xyz(words[at + 6]);
  if (!code) return std::nullopt;
  return Found{at, {2, true}, words.subspan(at, 7), *code};
}

bool has_proper_low_bits(const Found& found) {
  for (std::size_t i = 0; i < found.coded.size(); i += found.shape.has_one_coded_lane ? 2 : 1) {
    if ((found.coded[i] & 3) != (is_all_ones(found.coded[i]) ? 3 : 0)) return false;
  }
  return true;
}

}  // namespace

std::vector<TimingMark> scan_for_timing(const Window& window, const WordSource& source, BitPosition from,
                                        BitPosition to) {
  const auto find_preamble = kernels<PackingKernels>().find_preamble;
  std::vector<TimingMark> marks;
  std::vector<Word> words;
  // The window's first word may be the second or third of a v210 group, which then begins in its history.
  const BitPosition earliest =
      window.begin() - (source.packing == Packing::v210 ? 8 * Window::kHistoryBytes : 0);
  for (const int phase : source.phases()) {
    // Begin a little early, so that no timing reference is seen without its first words.
    const BitPosition start = std::max((from & ~BitPosition{7}) - 96, earliest) + phase;
    int count = source.words_between(
        start, std::min(source.advance(to & ~BitPosition{7}, kLongestTimingWords + 4), window.end()));
    if (count > 0 && !source.has(window, start, count)) --count;
    if (count < 4) continue;
    words.resize(count);
    source.read(window, start, words);

    for (std::size_t at = find_preamble(words); at < words.size();
         at += find_preamble(ConstWords(words).subspan(at))) {
      const std::optional<Found> found = classify(words, at);
      at = found ? found->first_word + found->coded.size() : at + 1;
      if (!found) continue;
      const BitPosition position = source.advance(start, static_cast<std::int64_t>(found->first_word));
      if (position >= from && position < to) {
        marks.push_back({position, found->shape, found->code, has_proper_low_bits(*found)});
      }
    }
  }
  std::ranges::sort(marks, {}, &TimingMark::position);
  return marks;
}

}  // namespace sdi
