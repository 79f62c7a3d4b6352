#include "tools/sdi-probe/capture.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/analysis/near_miss.h"
#include "sdi/capture/foreign_input.h"

namespace sdi::probe {

Capture::Capture(const std::string& path, ReceiverOptions options)
    : file_(path), container_(open_container(file_)), options_(std::move(options)) {
  if (container_->is_transport()) {
    options_.input = InputKind::words;
    options_.packing = Packing::packed_be;
    return;
  }
  // Enough for every line of a frame of HD on one link.
  constexpr std::size_t kSampleBytes = 12 << 20;
  sample_.reserve(kSampleBytes + (4 << 20));
  while (sample_.size() < kSampleBytes) {
    const ConstBytes bytes = container_->next();
    if (bytes.empty()) break;
    sample_.insert(sample_.end(), bytes.begin(), bytes.end());
  }
  pins_ = diagnose_pins(sample_);
  options_.rewiring = pins_.swaps.undoing_table();
  if (!pins_.has_signal && pins_.faults().empty()) near_miss_ = explain_near_miss(sample_);
}

ConstBytes Capture::next() {
  if (sample_given_ >= sample_.size()) {
    sample_ = std::vector<std::uint8_t>();
    return container_->next();
  }
  constexpr std::size_t kPieceBytes = 1 << 20;
  const ConstBytes piece =
      ConstBytes(sample_).subspan(sample_given_, std::min(kPieceBytes, sample_.size() - sample_given_));
  sample_given_ += piece.size();
  return piece;
}

void Capture::feed(Receiver& receiver) {
  if (container_->is_transport()) return container_->feed(receiver);
  for (ConstBytes bytes = next(); !bytes.empty(); bytes = next()) receiver.push(bytes);
}

Error Capture::no_signal() const {
  const std::string name = shell_quoted(file_.path());
  if (file_.opening().empty()) return Error{fmt::format("No SDI signal was found in {}: it is empty.", name)};
  const std::optional<std::string> advice = container_->is_transport()
                                                ? "Its datagrams hold no timing references."
                                            : near_miss_ ? near_miss_
                                                         : advice_on_foreign_input(file_.opening());
  return Error{fmt::format("No SDI signal was found in {}. {}", name,
                           advice.value_or("It has no timing references for three video lines in a row, as "
                                           "words in any packing or as wire bits with the first in bit 0."))};
}

void RawHistory::add(ConstBytes bytes) {
  // More than the largest frame and what a receiver keeps back.
  constexpr std::int64_t kMostBytes = 48 << 20;
  if (std::ssize(bytes_) > kMostBytes) forget_before(window().end() - 8 * (kMostBytes * 2 / 3));
  bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
}

void RawHistory::forget_before(BitPosition position) {
  const std::int64_t count =
      std::clamp<std::int64_t>(position / 8 - 8 - first_byte_, 0, std::ssize(bytes_) - Window::kHistoryBytes);
  bytes_.erase(bytes_.begin(), bytes_.begin() + count);
  first_byte_ += count;
}

WordSource word_source_of(const Signal& signal, const ReceiverOptions& options) {
  return {signal.format.packing, signal.is_scrambled, options.rewiring};
}

}  // namespace sdi::probe
