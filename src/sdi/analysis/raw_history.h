#pragma once

#include <algorithm>

#include "sdi/raster/multiplex.h"
#include "sdi/receiver/receiver.h"
#include "sdi/receiver/word_source.h"

namespace sdi {

/// The latest bytes of a signal, so that words can be read as they came, before any repair.
class RawHistory {
 public:
  void add(ConstBytes bytes) {
    // More than the largest frame and what a receiver keeps back. Memory is used only as it is filled.
    constexpr std::int64_t kKeptBytes = 1200 * kMaxLineWords * sizeof(Word);
    constexpr std::int64_t kMostBytes = kKeptBytes + (16 << 20);
    if (std::ssize(bytes_) + std::ssize(bytes) > kMostBytes) forget_before(window().end() - 8 * kKeptBytes);
    if (bytes_.size() > kMostBytes / 8) bytes_.reserve(kMostBytes);
    bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
  }

  void forget_before(BitPosition position) {
    const std::int64_t count = std::clamp<std::int64_t>(position / 8 - 8 - first_byte_, 0,
                                                        std::ssize(bytes_) - Window::kHistoryBytes);
    bytes_.erase(bytes_.begin(), bytes_.begin() + count);
    first_byte_ += count;
  }

  Window window() const { return {bytes_, first_byte_, true}; }

 private:
  std::vector<std::uint8_t> bytes_ = std::vector<std::uint8_t>(Window::kHistoryBytes);
  std::int64_t first_byte_ = -Window::kHistoryBytes;
};

/// How a receiver read `signal`. `options` must outlive the result.
inline WordSource word_source_of(const Signal& signal, const ReceiverOptions& options) {
  return {signal.format.packing, signal.is_scrambled, options.rewiring};
}

}  // namespace sdi
