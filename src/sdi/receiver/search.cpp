#include "sdi/receiver/search.h"

#include <algorithm>
#include <tuple>

#include "sdi/receiver/identify.h"
#include "sdi/text/number_reader.h"

namespace sdi {
namespace {

constexpr std::size_t kChainMarks = 7;
constexpr BitPosition kBlockBits = BitPosition{8} * 4096;
constexpr BitPosition kLongestTimingBits = BitPosition{16} * (kLongestTimingWords + 8);
constexpr BitPosition kGhostReach = 64;
/// Several of the longest lines, so that the first lines of a find are still there.
constexpr BitPosition kKeptBits = BitPosition{8} * 1024 * 1024;

// Moves `first` back over lines that the chain missed: damaged ones, and the first on a wire, whose EAV
// cannot be descrambled without the bits before it.
BitPosition back_over_whole_lines(const Window& window, const Framing& framing, BitPosition earliest,
                                  BitPosition first) {
  for (BitPosition line = framing.after_lines(first, -1); line >= earliest;
       line = framing.after_lines(line, -1)) {
    const BitPosition sav = framing.source.advance(line, framing.sav_offset());
    if (!framing.read_timing_at(window, line).is_exact_eav() &&
        !framing.read_timing_at(window, sav).is_exact_sav())
      break;
    first = line;
  }
  return first;
}

/// The same over a few lines of the wrong length, if tracking from an earlier EAV leads exactly to `first`.
BitPosition back_over_slips(const Window& window, const Framing& framing, BitPosition earliest,
                            BitPosition first) {
  const BitPosition from = std::max(earliest, framing.after_lines(first, -kLinesToLoseLock / 2));
  for (const TimingMark& mark : scan_for_timing(window, framing.source, from, first)) {
    const BitPosition start = framing.source.advance(mark.position, -framing.coded_lane);
    if (!mark.code.is_eav || mark.shape != framing.shape || start < earliest) continue;
    std::optional<TrackedLine> line = track_line(window, framing, start);
    while (line && line->sav && line->next < first) line = track_line(window, framing, line->next);
    if (line && line->sav && line->next == first)
      return back_over_whole_lines(window, framing, earliest, start);
  }
  return first;
}

/// In the other byte order and a byte off, a timing reference on two lanes looks like one on a single lane.
bool is_ghost(const TimingMark& mark, const std::vector<std::vector<TimingMark>>& by_source) {
  if (!mark.shape.has_one_coded_lane) return false;
  return std::ranges::any_of(by_source, [&](const std::vector<TimingMark>& marks) {
    const auto near = std::ranges::lower_bound(marks, mark.position - kGhostReach, {}, &TimingMark::position);
    return near != marks.end() && near->position < mark.position + kGhostReach && near->shape.streams > 1 &&
           !near->shape.has_one_coded_lane;
  });
}

}  // namespace

Search::Search(const ReceiverOptions& options, BitPosition from) : from_(from), position_(from) {
  for (const Packing packing : kBinaryPackings) {
    const bool fits = options.packing == Packing::hex ? packing == Packing::u8 || packing == Packing::u16le ||
                                                            packing == Packing::u16le_left
                                                      : options.packing.value_or(packing) == packing;
    if (options.input != InputKind::wire_bits && fits) {
      sources_.push_back({packing, false, options.rewiring});
    }
  }
  if (options.input != InputKind::words && options.packing != Packing::hex)
    sources_.push_back({Packing::packed_le, true, options.rewiring});
}

BitPosition Search::first_needed() const { return std::max(from_, position_ - kKeptBits); }

std::optional<FoundLines> Search::run(const Window& window) {
  const BitPosition end = window.is_final ? window.end() : window.end() - 2 * kLongestTimingBits;
  while (position_ < end && (window.is_final || position_ + kLongestTimingBits <= end)) {
    scan(window, std::min(position_ + kBlockBits, end));
    if (contest_ && position_ >= contest_->second) return best_find(window);
  }
  return contest_ && window.is_final ? std::optional(best_find(window)) : std::nullopt;
}

/// Whether another chain is growing in the same place. One signal can read in two packings a few bits apart.
bool Search::has_rival(const Chain& complete) const {
  return std::ranges::any_of(chains_, [&](const Chain& other) {
    return !other.is_complete && other.last_seen >= complete.marks.front().position;
  });
}

/// Takes the marks of all sources in their order, so that the find does not depend on where blocks end.
void Search::scan(const Window& window, BitPosition to) {
  std::vector<std::vector<TimingMark>> by_source;
  std::vector<std::pair<TimingMark, std::size_t>> marks;
  for (const WordSource& source : sources_) {
    by_source.push_back(scan_for_timing(window, source, position_ - kGhostReach, to + kGhostReach));
    for (const TimingMark& mark : by_source.back()) marks.emplace_back(mark, by_source.size() - 1);
  }
  std::ranges::stable_sort(marks, {}, [](const auto& entry) { return entry.first.position; });
  const auto end = [&] { return contest_ ? std::min(to, contest_->second) : to; };
  for (const auto& entry : marks) {
    const TimingMark& mark = entry.first;
    if (mark.position < position_ || mark.position >= end() || is_ghost(mark, by_source)) continue;
    auto chain = std::ranges::find_if(
        chains_, [&](const Chain& c) { return c.source == entry.second && c.shape == mark.shape; });
    if (chain == chains_.end()) chain = chains_.insert(chain, {entry.second, mark.shape, {}});
    if (!chain->is_complete) extend(*chain, mark);
    if (chain->is_complete && !contest_) open_contest(*chain);
  }
  position_ = end();
}

void Search::open_contest(const Chain& complete) {
  const BitPosition first = complete.marks.front().position;
  const BitPosition last = complete.marks.back().position;
  // Damage, or a cut first word, can hold the right reading back by a chain's length or two.
  const BitPosition grace = has_rival(complete) ? 2 * (last - first) : 0;
  contest_ = {first, std::min(last + 1 + grace, first + kKeptBits - 2 * kBlockBits)};
}

void Search::extend(Chain& chain, const TimingMark& mark) const {
  std::vector<TimingMark>& marks = chain.marks;
  chain.last_seen = mark.position;
  if (!marks.empty() && marks.back().code.is_eav == mark.code.is_eav) marks.clear();
  if (marks.empty() && !mark.code.is_eav) return;
  marks.push_back(mark);
  if (marks.size() < kChainMarks) return;

  const WordSource& source = sources_[chain.source];
  const int active = source.words_between(marks[1].position, marks[2].position) - chain.shape.words();
  chain.is_complete = active >= 2 * kMinCustomSamples && active % chain.shape.pixel_pair_words() == 0 &&
                      mark.position - marks[0].position < kKeptBits - 2 * kBlockBits;
  for (std::size_t sav = 1; sav < marks.size(); sav += 2) {
    chain.is_complete &=
        source.advance(marks[sav].position, active + chain.shape.words()) == marks[sav + 1].position;
  }
  if (!chain.is_complete) marks.erase(marks.begin(), marks.begin() + 2);
}

Framing Search::framing_of(const Chain& chain) const {
  const WordSource& source = sources_[chain.source];
  const auto between = [&](std::size_t a, std::size_t b) {
    return source.words_between(chain.marks[a].position, chain.marks[b].position);
  };
  std::array lengths{between(0, 2), between(2, 4), between(4, 6)};
  std::ranges::sort(lengths);
  // Take the median, unless it is a multiple of the shortest: silent blanking joins several lines in one.
  const int length = lengths[lengths[1] % lengths[0] == 0 ? 0 : 1];
  // A capture of a two-lane bus begins on a whole clock, so the parity of a word's index gives its lane.
  const auto word_index =
      static_cast<std::int64_t>((static_cast<double>(chain.marks[0].position) + 2) / source.bits_per_word());
  const int coded_lane = chain.shape.has_one_coded_lane ? static_cast<int>(word_index % 2) : 0;
  return {source, chain.shape, coded_lane, between(1, 2) - chain.shape.words(), length};
}

FoundLines Search::best_find(const Window& window) const {
  const auto merit = [&](const Chain& chain) {
    const TimingMark& first = chain.marks.empty() ? TimingMark{} : chain.marks.front();
    const std::tuple evidence(chain.is_complete,
                              chain.is_complete && !standard_candidates(framing_of(chain)).empty(),
                              !chain.shape.has_one_coded_lane,
                              2 * std::ranges::count(chain.marks, true, &TimingMark::has_proper_low_bits) >
                                  std::ssize(chain.marks));
    return std::tuple(evidence, first.position % 16 == 0, -static_cast<int>(chain.source));
  };
  const Chain& chain = *std::ranges::max_element(chains_, {}, merit);
  const Framing framing = framing_of(chain);
  const BitPosition earliest = std::max(first_needed(), window.begin());
  BitPosition first = framing.source.advance(chain.marks[0].position, -framing.coded_lane);
  if (first < earliest) first = framing.source.advance(chain.marks[2].position, -framing.coded_lane);

  const auto is_rival = [&](const Chain& other) {
    return other.source != chain.source && std::get<0>(merit(other)) == std::get<0>(merit(chain));
  };
  return {framing,
          back_over_slips(window, framing, earliest, back_over_whole_lines(window, framing, earliest, first)),
          std::ranges::any_of(chains_, is_rival)};
}

std::optional<Framing> sniff_framing(ConstBytes bytes) {
  std::vector<std::uint8_t> from_text(Window::kHistoryBytes);
  if (is_text(bytes, true).value_or(false)) {
    NumberReader reader;
    reader.read(bytes, from_text);
    reader.finish(from_text);
    bytes = from_text;
  }
  if (bytes.size() <= Window::kHistoryBytes) return std::nullopt;
  const ReceiverOptions options;
  const Window window{bytes, 0, true};
  const std::optional<FoundLines> found = Search(options, window.begin()).run(window);
  return found ? std::optional(found->framing) : std::nullopt;
}

}  // namespace sdi
