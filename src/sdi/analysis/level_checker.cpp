#include "sdi/analysis/level_checker.h"

#include <algorithm>

#include "sdi/kernels/packing.h"

namespace sdi {

LevelChecker::LevelChecker(const Format& format) : format_(format), blanking_(format) {}

void LevelChecker::check_picture(const ConstLine& line, int link, Faults& faults) {
  const ConstWords words = line.active(link);
  if (!kernels<PackingKernels>().holds_reserved(words)) return;
  const auto at = std::ranges::find_if(words, is_reserved) - words.begin();
  faults.push_back({FaultKind::reserved_code, line.number, static_cast<int>(line.layout->active + at), link});
}

/// BT.799 has white where the key is blanked, and some senders have black.
bool LevelChecker::is_other_key_level(Word word, Word proper) const {
  return format_.is_dual_link() && proper == kWhiteKey && word == kBlankLuma;
}

void LevelChecker::check_blanking(const ConstLine& line, int link, Region region,
                                  std::span<const FoundPacket> packets, FrameAnalysis& analysis) {
  const LineLayout& layout = *line.layout;
  const std::size_t first = region == Region::hanc ? layout.hanc : layout.active;
  const ConstWords found = region == Region::hanc ? line.hanc(link) : line.active(link);
  const ConstWords proper = blanking_.line(link).subspan(first, found.size());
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
    if (word == proper[i] || is_other_key_level(word, proper[i])) continue;
    ++wrong;
    if (!first_wrong) first_wrong = i;
    if (!first_far && (word ^ proper[i]) > 3) first_far = i;
    if (!first_reserved && is_reserved(word)) first_reserved = i;
  }
  const auto report = [&](FaultKind kind, std::size_t at) {
    analysis.faults.push_back({kind, line.number, static_cast<int>(first + at), link});
  };
  // Damage strikes a few words. What fills much of a line is meant.
  const bool is_widespread = 8 * wrong > words_.size();
  if (is_widespread && !first_far) {
    analysis.has_undefined_low_bits = true;
  } else if (first_reserved) {
    report(FaultKind::reserved_code, *first_reserved);
  } else if (is_widespread && region == Region::vanc && format_.mode.family == Family::bt656) {
    analysis.has_waveforms = true;
  } else if (first_wrong) {
    report(FaultKind::blanking_level, first_far.value_or(*first_wrong));
  }
}

}  // namespace sdi
