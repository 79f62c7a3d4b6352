#include "sdi/analysis/near_miss.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "sdi/analysis/stream_report.h"
#include "sdi/kernels/packing.h"
#include "sdi/raster/majority.h"
#include "sdi/receiver/timing_scan.h"

namespace sdi {
namespace {

/// The preambles that one way of reading the sample shows, whatever follows them.
struct Preambles {
  Packing packing = Packing::u16le;
  int streams = 1;
  std::vector<std::pair<int, Word>> places_and_codes;

  /// u8 loses a tie, since words in the top ten bits of 16 show the same preambles when read as bytes.
  auto merit() const { return std::tuple(places_and_codes.size(), packing != Packing::u8); }
};

Preambles preambles_in(ConstWords words, Packing packing, int streams) {
  Preambles found{packing, streams};
  const std::size_t lanes = streams;
  const auto find_preamble = kernels<PackingKernels>().find_preamble;
  // With several streams, the kernel finds a preamble's last 3FF.
  for (std::size_t last = find_preamble(words); last + 3 * lanes < words.size();
       last += 1 + find_preamble(words.subspan(last + 1))) {
    if (last + 1 < lanes) continue;
    const std::size_t at = last + 1 - lanes;
    const Word xyz = words[at + 3 * lanes];
    if (std::ranges::all_of(words.subspan(at, lanes), is_all_ones) &&
        std::ranges::all_of(words.subspan(at + lanes, 2 * lanes), is_all_zeros) && (xyz & 0x200) != 0)
      found.places_and_codes.emplace_back(at, xyz & kTopEightPins);
  }
  return found;
}

Preambles most_preambles(ConstBytes sample) {
  const Window window{sample, 0, true};
  Preambles best;
  for (const Packing packing : kBinaryPackings) {
    const WordSource source{packing};
    for (const int phase : source.phases()) {
      const std::vector<Word> words = source.read_rest(window, window.begin() + phase);
      for (int streams = 1; streams <= kMaxStreams; ++streams) {
        if (Preambles found = preambles_in(words, packing, streams); found.merit() > best.merit())
          best = std::move(found);
      }
    }
  }
  return best;
}

/// The standard mode with nearly such lines, as a sentence.
std::string nearest_lines(int streams, int active, int total) {
  std::string nearest;
  int least_error = total / 20;
  for (const Mode& mode : standard_modes()) {
    const int links = std::max(streams / Format::of(mode).lanes, 1);
    const int its_active = 2 * links * mode.raster.active_samples;
    const int its_total = 2 * links * mode.raster.total_samples;
    if (const int error = std::abs(its_active - active) + std::abs(its_total - total); error < least_error) {
      least_error = error;
      nearest = fmt::format(" {} has {} and {}.", title_of(mode), its_total, its_active);
    }
  }
  return nearest;
}

std::string flaw_of(const Preambles& preambles) {
  std::vector<int> lines;
  std::vector<int> actives;
  std::optional<int> last_eav;
  std::optional<int> last_sav;
  std::vector<Word> wrong_codes;
  bool has_both_v = false;
  for (const auto& [place, xyz] : preambles.places_and_codes) {
    if (!exact_xyz(xyz)) wrong_codes.push_back(xyz);
    has_both_v |= ((xyz ^ preambles.places_and_codes[0].second) & 0x80) != 0;
    if ((xyz & 0x40) == 0) {
      last_sav = place;
      continue;
    }
    if (last_eav) lines.push_back(place - *last_eav);
    if (last_sav > last_eav) actives.push_back(place - last_sav.value_or(0) - 4 * preambles.streams);
    last_eav = place;
  }
  if (4 * wrong_codes.size() > preambles.places_and_codes.size()) {
    const Word xyz = wrong_codes.front();
    const Word proper = encode_xyz({{(xyz & 0x100) != 0, (xyz & 0x80) != 0}, (xyz & 0x40) != 0});
    const int shift = preambles.packing == Packing::u8 ? 2 : 0;
    return fmt::format("their protection bits are wrong: with the F, V and H of {:02X}, XYZ is {:02X}.",
                       xyz >> shift, proper >> shift);
  }
  if (!last_eav || !last_sav) return fmt::format("none is {}.", last_eav ? "a SAV" : "an EAV");
  const std::optional<int> line = majority_of(lines);
  const std::optional<int> active = majority_of(actives);
  if (!line || !active || lines.size() < 3) return "they do not make three lines of one length in a row.";
  if (*active % TimingShape{preambles.streams}.pixel_pair_words() != 0) {
    return fmt::format("lines have {} words, and the {} from SAV to EAV are no whole pairs of pixels.{}",
                       *line, *active, nearest_lines(preambles.streams, *active, *line));
  }
  return fmt::format("{}. Lines have {} words, {} of them from SAV to EAV.",
                     has_both_v ? "their F and V make no frames" : "V never changes", *line, *active);
}

}  // namespace

std::optional<std::string> explain_near_miss(ConstBytes sample) {
  constexpr std::size_t kFewestPreambles = 4;
  if (sample.size() <= Window::kHistoryBytes) return std::nullopt;
  const Preambles preambles = most_preambles(sample);
  if (preambles.places_and_codes.size() < kFewestPreambles) return std::nullopt;
  return fmt::format("As {} words it has timing references, but {}", name_of(preambles.packing),
                     flaw_of(preambles));
}

}  // namespace sdi
