#include "sdi/receiver/input_window.h"

#include <algorithm>

namespace sdi {
namespace {

std::int64_t first_needed_byte(const Window& window, const InputWindow::Reader& read) {
  return (std::clamp(read(window), window.begin(), window.end()) >> 3) - Window::kHistoryBytes;
}

}  // namespace

void InputWindow::push(ConstBytes chunk, const Reader& read) {
  constexpr std::size_t kBridgeBytes = std::size_t{16} * 1024;
  const std::int64_t first_of_chunk = next_byte();
  for (ConstBytes rest = chunk; !rest.empty();) {
    const std::size_t taken = std::min(kBridgeBytes, rest.size());
    kept_.insert(kept_.end(), rest.data(), rest.data() + taken);
    rest = rest.subspan(taken);
    std::int64_t needed = first_needed_byte({kept_, first_kept_, false, !rest.empty()}, read);

    if (needed >= first_of_chunk && !rest.empty()) {
      needed = first_needed_byte({chunk, first_of_chunk}, read);
      kept_.assign(chunk.begin() + (needed - first_of_chunk), chunk.end());
      first_kept_ = needed;
      return;
    }
    // Erasing only once half has been read keeps the cost of moving the rest linear.
    if (2 * (needed - first_kept_) >= static_cast<std::int64_t>(kept_.size())) {
      kept_.erase(kept_.begin(), kept_.begin() + (needed - first_kept_));
      first_kept_ = needed;
    }
  }
}

void InputWindow::finish(const Reader& read) { read({kept_, first_kept_, true}); }

}  // namespace sdi
