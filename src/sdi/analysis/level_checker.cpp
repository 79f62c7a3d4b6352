#include "sdi/analysis/level_checker.h"

#include <algorithm>

#include "sdi/kernels/packing.h"

namespace sdi {

LevelChecker::LevelChecker(const Format& format) : format_(format), blanking_(format) {
  for (int link = 0; link < format.links && format.lanes < 3; ++link) {
    const ConstWords usual = blanking_.line(link);
    std::vector<Word> other(usual.begin(), usual.end());
    std::ranges::replace(other, kWhiteKey, kBlankLuma);
    // BT.1120 Part 2 §4.1.6 gives two levels, whatever the streams carry.
    for (std::size_t i = 0; i < other.size() && format.lanes == 2; ++i)
      other[i] = i % 2 == 0 ? kBlankChroma : kBlankLuma;
    if (!std::ranges::equal(other, usual)) other_blanking_.at(link) = std::move(other);
  }
}

void LevelChecker::check_picture(const ConstLine& line, int link, FrameAnalysis& analysis) {
  const ConstWords words = line.active(link);
  if (!kernels<PackingKernels>().holds_reserved(words)) return;
  const auto at = std::ranges::find_if(words, is_reserved) - words.begin();
  analysis.add_wrong_word(
      {FaultKind::reserved_code, line.number, static_cast<int>(line.layout->active + at), link}, {words[at]});
}

ConstWords LevelChecker::nearest_blanking(ConstWords found, int link, std::size_t first,
                                          FrameAnalysis& analysis) const {
  const ConstWords usual = blanking_.line(link).subspan(first, found.size());
  if (other_blanking_.at(link).empty() || std::ranges::equal(found, usual)) return usual;
  const ConstWords other = ConstWords(other_blanking_.at(link)).subspan(first, found.size());
  std::ptrdiff_t lead = 0;
  for (std::size_t i = 0; i < found.size(); ++i)
    lead += (found[i] == other[i] ? 1 : 0) - (found[i] == usual[i] ? 1 : 0);
  if (lead <= 0) return usual;
  (format_.lanes == 2 ? analysis.has_plain_blanking : analysis.has_black_key) = true;
  return other;
}

void LevelChecker::check_blanking(const ConstLine& line, int link, Region region,
                                  std::span<const FoundPacket> packets, FrameAnalysis& analysis) {
  const LineLayout& layout = *line.layout;
  const std::size_t first = region == Region::hanc ? layout.hanc : layout.active;
  const ConstWords found = region == Region::hanc ? line.hanc(link) : line.active(link);
  const ConstWords proper = nearest_blanking(found, link, first, analysis);
  if (std::ranges::equal(found, proper)) return;

  words_.assign(found.begin(), found.end());
  for (const FoundPacket& packet : packets) {
    if (packet.link != link || packet.word < static_cast<int>(first)) continue;
    const std::size_t end = std::min(packet.end - first, words_.size());
    for (std::size_t i = packet.word - first; i < end; i += layout.lanes) words_[i] = proper[i];
  }
  if (std::ranges::equal(words_, proper)) return;

  std::size_t wrong = 0;
  std::optional<std::size_t> first_wrong;
  std::optional<std::size_t> first_far;
  std::optional<std::size_t> first_reserved;
  for (std::size_t i = 0; i < words_.size(); ++i) {
    const Word word = words_[i] & kWordMask;
    if (word == proper[i]) continue;
    ++wrong;
    if (!first_wrong) first_wrong = i;
    if (!first_far && (word ^ proper[i]) > 3) first_far = i;
    if (!first_reserved && is_reserved(word)) first_reserved = i;
  }
  const auto report = [&](FaultKind kind, std::size_t at) {
    analysis.add_wrong_word({kind, line.number, static_cast<int>(first + at), link},
                            {words_[at], proper[at]});
  };
  // Damage affects a few words. A level that fills much of the space is taken to be deliberate.
  const bool is_widespread = 8 * wrong > words_.size();
  if (is_widespread && !first_far) {
    analysis.has_undefined_low_bits = true;
  } else if (first_reserved) {
    report(FaultKind::reserved_code, *first_reserved);
  } else if (is_widespread && region == Region::vanc && format_.mode.family == Family::bt656) {
    const bool is_flat = std::equal(words_.begin() + 2, words_.end(), words_.begin());
    (is_flat ? analysis.has_flat_levels : analysis.has_waveforms) = true;
  } else if (first_wrong) {
    report(FaultKind::blanking_level, first_far.value_or(*first_wrong));
  }
}

}  // namespace sdi
