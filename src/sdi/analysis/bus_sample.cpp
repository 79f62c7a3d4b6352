#include "sdi/analysis/bus_sample.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "sdi/analysis/frame_analysis.h"
#include "sdi/raster/multiplex.h"
#include "sdi/raster/timing.h"
#include "sdi/receiver/word_source.h"
#include "sdi/words/word_io.h"

namespace sdi {
namespace {

constexpr int kReferencePoints = 4;           ///< For a right timing reference. Each further merit earns one.
constexpr std::size_t kEnoughRepeats = 2500;  ///< Of one timing reference: two frames of HD.
constexpr std::size_t kMostKindsCounted = 1 << 16;
constexpr std::size_t kMostSightings = 8 * kMaxStreams;
constexpr std::size_t kPlacesKept = 2;
constexpr std::size_t kBodyWords = 16 * kMaxLineWords;

bool has_two_pins_at_most(unsigned pins) {
  pins &= kTopEightPins;
  pins &= pins - 1;
  return (pins & (pins - 1)) == 0;
}

/// The pins that are wrong, if a preamble may begin at the first word.
std::optional<Word> wrong_pins_of(ConstWords words, std::size_t streams) {
  if (words.size() <= 3 * streams) return std::nullopt;
  const Word wrong = (~words[0] | words[streams] | words[2 * streams]) & kWordMask;
  if (has_two_pins_at_most(wrong)) return wrong;
  if (is_all_zeros(words[0]) && is_all_ones(words[streams]) && is_all_ones(words[2 * streams]))
    return kWordMask;
  const bool has_extra_word = streams == 1 && is_all_ones(words[0]) && is_all_zeros(words[3]) &&
                              (is_all_zeros(words[1]) || is_all_zeros(words[2]));
  return has_extra_word ? std::optional<Word>(0) : std::nullopt;
}

/// Whether the words before or after a timing reference at `at` repeat as blanking does. Those nearest are
/// passed over, for lanes that are out of step, line numbers and CRCs.
bool has_blanking_near(ConstWords words, std::size_t at, std::size_t streams) {
  const auto repeats_from = [&](std::size_t first) {
    if (first + 7 * streams >= words.size()) return false;
    Word changes = 0;
    for (std::size_t i = first; i < first + 6 * streams; i += streams)
      changes |= words[i] ^ words[i + 2 * streams];
    return (changes & kTopEightPins) == 0;
  };
  return (at >= 11 * streams && repeats_from(at - 11 * streams)) || repeats_from(at + 12 * streams);
}

/// Blanking words have only one pin high, so at too long a stride they pass for a preamble's zeros. Unlike
/// those, they repeat.
bool ends_in_blanking(ConstWords words, std::size_t at, std::size_t streams) {
  return at + 7 * streams < words.size() && words[at + 2 * streams] == words[at + 6 * streams] &&
         words[at + 3 * streams] == words[at + 7 * streams];
}

bool is_at_level(Word word, Word level) { return (word & kTopEightPins) == level; }

/// Two clocks before a SAV, or after an EAV and any line number and CRC.
ConstWords blanking_beside(ConstWords words, std::size_t at, std::size_t streams, bool is_eav) {
  if (is_eav ? at + 10 * streams > words.size() : at < 2 * streams) return {};
  return words.subspan(is_eav ? at + 8 * streams : at - 2 * streams, 2 * streams);
}

BusSample::Score score_reference(ConstWords words, std::size_t at, std::size_t streams, bool is_eight_bit) {
  if (at + 3 * streams >= words.size() || !is_all_zeros(words[at + streams]) ||
      !is_all_zeros(words[at + 2 * streams]) || !exact_xyz(words[at + 3 * streams])) {
    return {};
  }
  const ConstWords found = words.subspan(at, std::min(4 * streams, words.size() - at));
  const TimingReading reading = found.size() == 4 * streams ? read_timing(found) : TimingReading{};
  const bool is_whole = reading.state == TimingReading::State::exact;
  // Some buses have timing references on only one lane of two.
  if (!is_whole && streams != 2) return {};
  bool has_low_bits = true;
  for (std::size_t i = 0; i < found.size() && !is_eight_bit; i += is_whole ? 1 : streams)
    has_low_bits &= (found[i] & 3) == (i < streams ? 3 : 0);
  if (!is_whole) return {kReferencePoints / 2 + (has_low_bits ? 1 : 0)};

  const ConstWords blank = blanking_beside(words, at, streams, reading.code.is_eav);
  const bool has_blanking = !blank.empty() && std::ranges::all_of(blank, [](Word word) {
    return is_at_level(word, kBlankChroma) || is_at_level(word, kBlankLuma);
  });
  const bool is_on_a_clock = streams == 2 && at % 2 == 0 && has_blanking &&
                             is_at_level(blank[0], kBlankChroma) && is_at_level(blank[1], kBlankLuma);
  const std::array merits{has_low_bits, has_blanking, streams > 1, is_on_a_clock};
  return {kReferencePoints + std::ranges::count(merits, true), has_blanking};
}

/// The words around one place, after a repair. `reach` is the most streams that they may have.
struct Excerpt {
  Excerpt(const BusSample& sample, std::size_t place, std::size_t reach, const BusRepair& repair)
      : first((place - std::min(place, 6 * reach)) / kWholeClockWords * kWholeClockWords),
        raw(ConstWords(sample.words)
                .subspan(first, std::min(place + 14 * reach, sample.words.size()) - first)),
        words(raw.begin(), raw.end()) {
    repair.apply(words);
    for (std::size_t i = 0; i < words.size(); ++i) {
      if (!is_all_ones(words[i])) continue;
      for (const int count : stream_counts()) {
        const BusSample::Score found = score_reference(words, i, count, sample.reading.is_eight_bit());
        if (found.points > score.points) std::tie(score, at, streams) = std::tuple(found, i, count);
      }
    }
  }

  std::size_t first;  ///< In the sample.
  ConstWords raw;
  std::vector<Word> words;
  BusSample::Score score;  ///< Of the best timing reference, which is at `at`.
  std::size_t at = 0;
  std::size_t streams = 1;
};

/// The share of the packing's groups in which no spare bit is set. Zeros tell nothing.
double share_that_fits(ConstBytes bytes, const BusReading& reading) {
  constexpr std::size_t kMostBytes = 64 << 10;
  const PackingGroup group = group_of(reading.packing);
  if (8 * group.bytes <= kWordBits * group.words) return 1;
  std::array<std::uint8_t, 4> used{};
  write_words(std::vector<Word>(group.words, kWordMask), reading.packing, 0, Bytes(used).first(group.bytes));
  double all = 1;
  double fitting = 1;
  for (std::size_t at = reading.phase / 8; at + group.bytes <= std::min(bytes.size(), kMostBytes);
       at += group.bytes) {
    unsigned spare = 0;
    unsigned any = 0;
    for (std::size_t i = 0; i < group.bytes; ++i) {
      spare |= bytes[at + i] & ~used[i];
      any |= bytes[at + i];
    }
    all += any != 0 ? 1 : 0;
    fitting += any != 0 && spare == 0 ? 1 : 0;
  }
  return fitting / all;
}

}  // namespace

std::vector<BusReading> bus_readings(ConstBytes bytes, const ReceiverOptions& known) {
  constexpr double kLeastShare = 0.95;
  std::vector<BusReading> readings;
  const auto add = [&](Packing packing, bool is_scrambled) {
    for (const int phase : WordSource{packing}.phases()) {
      const BusReading reading{packing, is_scrambled, phase};
      if (known.packing == packing || share_that_fits(bytes, reading) > kLeastShare)
        readings.push_back(reading);
    }
  };
  for (const Packing packing : kBinaryPackings) {
    const bool is_allowed = known.packing == Packing::hex || known.packing.value_or(packing) == packing;
    if (is_allowed && known.input != InputKind::wire_bits) add(packing, false);
  }
  if (known.input != InputKind::words) add(Packing::packed_le, true);
  // Packed bits never leave six of every sixteen clear.
  const auto group_bytes = [](const BusReading& reading) { return group_of(reading.packing).bytes; };
  if (std::ranges::count(readings, 2U, group_bytes) > 0)
    std::erase_if(readings, [&](const BusReading& reading) { return group_bytes(reading) > 2; });
  return readings;
}

std::span<const int> stream_counts() {
  static constexpr std::array kCounts{1, 2, 3, 4, 6, 8};
  static_assert(kMaxStreams <= kCounts.back());
  return {kCounts.begin(), std::ranges::upper_bound(kCounts, kMaxStreams)};
}

BusSample::BusSample(ConstBytes bytes, const BusReading& way) : reading(way), words(way.words(bytes)) {
  std::map<std::array<int, 6>, Sighting> kinds;
  for (std::size_t at = 0; at < words.size() && !is_cut; ++at) {
    if (!has_two_pins_at_most(~words[at]) && !is_all_zeros(words[at])) continue;
    for (const int streams : stream_counts()) {
      const std::optional<Word> wrong = wrong_pins_of(ConstWords(words).subspan(at), streams);
      if (!wrong || ends_in_blanking(words, at, streams) || !has_blanking_near(words, at, streams) ||
          kinds.size() == kMostKindsCounted)
        continue;
      const auto top = [&](std::size_t clock) { return words[at + clock * streams] & kTopEightPins; };
      Sighting& kind = kinds[{streams, static_cast<int>(at % streams), top(0), top(1), top(2), top(3)}];
      if (kind.count == 0) kind = {streams, static_cast<Word>(*wrong & reading.pins())};
      if (kind.places.size() < kPlacesKept) kind.places.push_back(at);
      kind.last_place = at;
      is_cut |= ++kind.count == kEnoughRepeats;
    }
    if (is_cut) words.resize(std::min(words.size(), at + kMaxLineWords));
  }
  // In a sample of several lines, a pattern that is seen only once is chance.
  const std::size_t least_count = words.size() > 3 * kMaxLineWords ? 2 : 1;
  for (auto& [key, kind] : kinds) {
    if (kind.count >= least_count) sightings.push_back(std::move(kind));
  }
  std::ranges::stable_sort(sightings, std::greater{}, &Sighting::count);
  sightings.resize(std::min(sightings.size(), kMostSightings));
  for (const Sighting& sighting : sightings) reach = std::max<std::size_t>(reach, sighting.streams);
}

BusSample::Score BusSample::score(const std::vector<RepairStep>& steps) const {
  const BusRepair repair{reading, steps};
  // Several sightings may be of one timing reference, which counts once.
  std::map<std::size_t, std::int64_t> points_by_place;
  Score total;
  for (const Sighting& sighting : sightings) {
    for (const std::size_t place : sighting.places) {
      const Excerpt one(*this, place, reach, repair);
      if (one.score.points == 0) continue;
      const std::size_t found = one.first + one.at;
      auto near = points_by_place.lower_bound(found - std::min(found, kWholeClockWords + 6 * reach));
      if (near == points_by_place.end() || near->first > found + kWholeClockWords + 6 * reach)
        near = points_by_place.emplace(found, 0).first;
      near->second = std::max(near->second, one.score.points * static_cast<std::int64_t>(sighting.count) /
                                                std::ssize(sighting.places));
      total.has_blanking |= one.score.has_blanking;
    }
  }
  for (const auto& [place, points] : points_by_place) total.points += points;
  return total;
}

std::string BusSample::evidence(const std::vector<RepairStep>& steps) const {
  const auto values = [&](ConstWords some) { return bus_values(some, reading.is_eight_bit()); };
  for (const Sighting& sighting : sightings) {
    const std::size_t place = sighting.places.back();
    const Excerpt after(*this, place, reach, {reading, steps});
    if (after.score.points <= Excerpt(*this, place, reach, {}).score.points) continue;
    const ConstWords proper =
        ConstWords(after.words).subspan(after.at, std::min(4 * after.streams, after.words.size() - after.at));
    // Dropped words have moved the rest.
    if (after.words.size() != after.raw.size()) {
      const std::size_t count = std::min<std::size_t>(4 * sighting.streams + 1, words.size() - place);
      return fmt::format("The bus reads {}.", values(ConstWords(words).subspan(place, count)));
    }
    std::string text = fmt::format("A timing reference reads {} for {}",
                                   values(after.raw.subspan(after.at, proper.size())), values(proper));
    const bool is_eav = (proper.back() & 0x40) != 0;
    const ConstWords blank = blanking_beside(after.raw, after.at, after.streams, is_eav);
    if (after.score.has_blanking &&
        !std::ranges::equal(blank, blanking_beside(after.words, after.at, after.streams, is_eav))) {
      text += ", and blanking " + values(blank);
    }
    return text + ".";
  }
  return {};
}

int BusSample::first_lane(const std::vector<RepairStep>& steps) const {
  for (const Sighting& sighting : sightings) {
    const Excerpt after(*this, sighting.places.back(), reach, {reading, steps});
    if (after.streams > 1 && after.score.points > 0) return static_cast<int>(after.at % kWholeClockWords);
  }
  return 0;
}

ConstWords BusSample::body() const {
  if (sightings.empty() || sightings[0].count < kPlacesKept) return words;
  const std::size_t first = (sightings[0].places[0] / kWholeClockWords + 1) * kWholeClockWords;
  const std::size_t end = std::min(sightings[0].last_place + 4 * sightings[0].streams, words.size());
  return first < end ? ConstWords(words).subspan(first, std::min(end - first, kBodyWords)) : words;
}

}  // namespace sdi
