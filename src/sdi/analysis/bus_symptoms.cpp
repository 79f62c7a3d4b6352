#include "sdi/analysis/bus_symptoms.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "sdi/analysis/bus_sample.h"
#include "sdi/raster/timing.h"

namespace sdi {
namespace {

/// However its words are mixed, blanking raises no other pins.
constexpr Word kBlankingPins = kBlankChroma | kBlankLuma;
constexpr std::size_t kLeastBlanking = 48;
constexpr std::size_t kLeastUnsettled = 3;

bool is_like_blanking(Word word) { return (word & kTopEightPins & ~kBlankingPins) == 0; }

/// What ends the runs of blanking.
struct BlankingEnds {
  /// `at` is the first word that is not blanking.
  void add(ConstWords words, std::size_t at) {
    for (const std::size_t streams : stream_counts()) {
      if (at + 4 * streams <= words.size() &&
          read_timing(words.subspan(at, 4 * streams)).state == TimingReading::State::exact) {
        ++sound;
        return;
      }
    }
    // The preamble's second 000 follows another 000, so it reads right even when sampled on a transition.
    const std::span<const int> counts = stream_counts();
    for (auto count = counts.rbegin(); count != counts.rend(); ++count) {
      const std::size_t streams = *count;
      for (std::size_t first = at; first + 2 * streams > at && first + 4 * streams <= words.size(); --first) {
        if (std::ranges::all_of(words.subspan(first + 2 * streams, streams), is_all_zeros))
          return add_unsettled(words.subspan(first - 2 * streams, 6 * streams), streams);
      }
    }
    const ConstWords after = words.subspan(at + 1, std::min<std::size_t>(8, words.size() - at - 1));
    strays += std::ranges::all_of(after, is_like_blanking) ? 1 : 0;
  }

  void add_unsettled(ConstWords found, std::size_t streams) {
    const ConstWords preamble = found.subspan(2 * streams, 2 * streams);
    ++unsettled;
    if (shapes.size() < kLeastUnsettled) shapes.emplace(preamble.begin(), preamble.end());
    is_always_skewed &= is_all_ones(preamble[0] | preamble[streams]) && !is_all_zeros(preamble[streams]);
    if (example.empty()) example.assign(found.begin(), found.end());
  }

  std::size_t sound = 0;
  std::size_t unsettled = 0;
  std::size_t strays = 0;  ///< Errors on pins that were not changing.
  std::set<std::vector<Word>> shapes;
  bool is_always_skewed = true;  ///< The ones are all there, but some come a clock late.
  std::vector<Word> example;
};

/// Of every other word, from `first`: the mean distance from the word `lag` before, or with no lag from grey.
double mean_step(ConstWords words, std::size_t first, std::size_t lag) {
  double sum = 0;
  for (std::size_t i = first + 4; i < words.size(); i += 2)
    sum += std::abs(words[i] - (lag == 0 ? kBlankChroma : words[i - lag]));
  return 2 * sum / static_cast<double>(words.size());
}

}  // namespace

std::optional<std::vector<Word>> find_unsettled_reference(ConstWords words) {
  BlankingEnds ends;
  std::size_t run = 0;
  Word raised = 0;
  for (std::size_t at = 0; at < words.size(); ++at) {
    if (is_like_blanking(words[at])) {
      ++run;
      raised |= words[at];
      continue;
    }
    if (run >= kLeastBlanking && (raised & kBlankingPins) == kBlankingPins) ends.add(words, at);
    run = raised = 0;
  }
  const bool is_common = ends.unsettled >= kLeastUnsettled && ends.unsettled >= 4 * ends.strays &&
                         25 * ends.unsettled >= ends.sound;
  // A miswired pin would spoil every preamble in the same way.
  const bool is_from_timing = ends.shapes.size() >= kLeastUnsettled || ends.is_always_skewed;
  return is_common && is_from_timing ? std::optional(ends.example) : std::nullopt;
}

std::optional<std::string_view> recognise_bare_picture(ConstBytes bytes) {
  struct Layout {
    Packing packing;
    std::array<std::string_view, 2> names;  ///< With C first, and with Y first.
  };
  constexpr auto kLayouts = std::to_array<Layout>({{Packing::v210, {"v210", ""}},
                                                   {Packing::u16le, {"10-bit UYVY", "10-bit YUYV"}},
                                                   {Packing::packed_be, {"UYVP", ""}},
                                                   {Packing::u8, {"UYVY", "YUYV"}}});
  constexpr std::size_t kLeastWords = 256;
  constexpr std::size_t kMostBytes = 1 << 20;
  constexpr double kLeastContrast = 32;  ///< Between C and Y.
  constexpr double kLargestStep = 64;    ///< In noise it is 341.
  for (const auto& [packing, names] : kLayouts) {
    const std::vector<Word> words =
        BusReading{packing}.words(bytes.first(std::min(bytes.size(), kMostBytes)));
    if (words.size() < kLeastWords) continue;
    const auto step = [&](std::size_t lag) {
      return (mean_step(words, 0, lag) + mean_step(words, 1, lag)) / 2;
    };
    const bool fits_packing = std::ranges::count(bus_readings(bytes, {}), BusReading{packing}) > 0;
    const auto illegal = static_cast<std::size_t>(std::ranges::count_if(words, is_reserved));
    if (!fits_packing || step(4) > kLargestStep || step(1) <= 2 * step(4) + kLeastContrast ||
        8 * illegal > words.size())
      continue;
    // Cb and Cr take turns, so C is rougher than Y from one sample to the next. In grey it is at its middle.
    const auto colour = [&](std::size_t first) {
      return 4 * (mean_step(words, first, 2) - mean_step(words, first, 4)) - mean_step(words, first, 0);
    };
    if (const std::string_view name = names[colour(0) >= colour(1) ? 0 : 1]; !name.empty()) return name;
  }
  return std::nullopt;
}

}  // namespace sdi
