#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "sdi/raster/word.h"

namespace sdi {

/// A place in the input, in bits from its start.
using BitPosition = std::int64_t;

/// The stretch of the input that can be read now.
struct Window {
  /// Descrambling a word takes the ten bits before it, so this many bytes before begin() can be read too.
  static constexpr std::int64_t kHistoryBytes = 2;

  ConstBytes bytes;
  std::int64_t first_byte = 0;
  bool is_final = false;  ///< Nothing follows.
  bool has_more = false;  ///< More has come already, so it costs no time to wait for it.

  BitPosition begin() const { return 8 * (first_byte + kHistoryBytes); }
  BitPosition end() const { return 8 * (first_byte + static_cast<std::int64_t>(bytes.size())); }
  ConstBytes from(BitPosition position) const { return bytes.subspan((position >> 3) - first_byte); }
};

/// Shows a reader the input as one run of bytes, though it comes in chunks. Only what the reader still needs
/// when a chunk ends is copied.
class InputWindow {
 public:
  /// Reads what it can, and returns the first position that it will need again.
  using Reader = std::function<BitPosition(const Window&)>;

  explicit InputWindow(std::int64_t first_byte)
      : kept_(Window::kHistoryBytes), first_kept_(first_byte - Window::kHistoryBytes) {}

  void push(ConstBytes chunk, const Reader& read);
  void finish(const Reader& read);

  std::int64_t next_byte() const { return first_kept_ + static_cast<std::int64_t>(kept_.size()); }

 private:
  std::vector<std::uint8_t> kept_;
  std::int64_t first_kept_;
};

}  // namespace sdi
