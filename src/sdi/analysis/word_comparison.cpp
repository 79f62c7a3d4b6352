// The first words in which two streams differ, as they are in the files.

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "sdi/analysis/raw_history.h"
#include "sdi/analysis/raw_words.h"
#include "sdi/receiver/frame_collector.h"

namespace sdi {
namespace {

/// A file's words from its first whole line on.
class WordStream {
 public:
  explicit WordStream(ExaminedFile& file) : file_(&file) {
    std::optional<ReceivedFrame> first;
    FrameCollector collector;
    collector.on_frame = [&](const ReceivedFrame& frame) { first = first.value_or(frame); };
    Receiver receiver(file_->options(), collector);
    while (!first) {
      const ConstBytes bytes = file_->next_for(receiver);
      if (bytes.empty()) break;
      history_.add(bytes);
      receiver.push(bytes);
    }
    if (!first) receiver.finish();
    if (!first) throw file_->no_signal();

    signal = first->signal;
    source_ = word_source_of(signal, file_->options());
    position_ = first->first_bit;
    for (const Fault& fault : first->faults) {
      if (fault.kind == FaultKind::missing_lines && fault.line == 1) first_line = 1 - fault.amount;
    }
  }

  void start_at(int line) {
    position_ =
        source_.advance(position_, (line - 1) * static_cast<std::int64_t>(signal.format.line_words()));
  }

  /// Fewer than `count` only at the end.
  ConstWords next(int count) {
    while (!source_.has(history_.window(), position_, count)) {
      history_.forget_before(position_);
      const ConstBytes bytes = file_->next();
      if (bytes.empty()) break;
      history_.add(bytes);
    }
    while (count > 0 && !source_.has(history_.window(), position_, count)) --count;
    words_.resize(count);
    if (count > 0) source_.read(history_.window(), position_, words_);
    // The first word off a wire depends on the ten bits before it, which may not have been signal.
    if (std::exchange(is_first_, false) && signal.is_scrambled && count > 0) words_[0] = kWordMask;
    for (std::size_t i = 0; signal.has_swapped_lanes && i + 1 < words_.size(); i += 2)
      std::swap(words_[i], words_[i + 1]);
    position_ = source_.advance(position_, count);
    return words_;
  }

  std::string name() const { return file_->name(); }

  Signal signal;
  int first_line = 1;

 private:
  ExaminedFile* file_;
  RawHistory history_;
  WordSource source_;
  BitPosition position_ = 0;
  std::vector<Word> words_;
  bool is_first_ = true;
};

std::string excerpt(const WordStream& stream, ConstWords words, std::size_t at) {
  std::string text;
  for (const Word word : words.subspan(at, std::min<std::size_t>(12, words.size() - at)))
    text += fmt::format("{:03X} ", word);
  return fmt::format("  {} in {}\n", text, stream.name());
}

WordListing first_difference(WordStream& a, WordStream& b) {
  const Format& format = a.signal.format;
  if (format.line_words() != b.signal.format.line_words() || format.raster() != b.signal.format.raster()) {
    return {fmt::format("The rasters differ: {} is {} with {} words a line, and {} is {} with {}.\n",
                        a.name(), title_of(format.mode), format.line_words(), b.name(),
                        title_of(b.signal.format.mode), b.signal.format.line_words()),
            false};
  }
  const bool is_eight_bit = format.packing == Packing::u8 || b.signal.format.packing == Packing::u8;
  const Word mask = is_eight_bit ? kTopEightPins : kWordMask;
  const int first_line = std::max(a.first_line, b.first_line);
  a.start_at(first_line);
  b.start_at(first_line);
  const auto length = static_cast<int>(format.line_words());
  const int total_lines = format.raster().total_lines;
  for (std::int64_t line = first_line - 1;; ++line) {
    const ConstWords ours = a.next(length);
    const ConstWords theirs = b.next(length);
    const std::size_t at =
        std::ranges::mismatch(ours, theirs, [&](Word x, Word y) { return ((x ^ y) & mask) == 0; }).in1 -
        ours.begin();
    if (at == format.line_words()) continue;

    const int link = link_order(format.links)[at % format.links];
    const std::string place =
        fmt::format("frame {}{}, line {}, word {}", line / total_lines,
                    link > 0 || is_uhd(format.mode)
                        ? fmt::format(", link {}", letter_of_link(link_in_signal(format, link)))
                        : "",
                    line % total_lines + 1, at / format.links);
    if (at < ours.size() && at < theirs.size())
      return {fmt::format("{}: the words differ\n{}{}", place, excerpt(a, ours, at), excerpt(b, theirs, at)),
              false};
    // A packing may pad its last group.
    constexpr std::size_t kMostPadding = 3;
    if (std::max(ours.size(), theirs.size()) - at > kMostPadding)
      return {fmt::format("{}: {} ends; the words are the same until then\n", place,
                          (at == ours.size() ? a : b).name()),
              false};
    return {fmt::format("The words are the same{}, in all {} lines.\n",
                        is_eight_bit ? " in their top eight bits" : "", line - first_line + 1),
            true};
  }
}

}  // namespace

WordListing list_first_difference(ExaminedFile& file, ExaminedFile& other) {
  WordStream a(file);
  WordStream b(other);
  return with_wiring_fault(other, with_wiring_fault(file, first_difference(a, b)));
}

}  // namespace sdi
