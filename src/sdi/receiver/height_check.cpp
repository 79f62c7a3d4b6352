#include "sdi/receiver/height_check.h"

namespace sdi {

std::optional<bool> HeightCheck::run(const Window& window) {
  while (const std::optional<TrackedLine> line = track_line(window, framing_, position_)) {
    const std::optional<LineFlags> flags = line->is_astray() ? std::nullopt : line->label.flags;
    if (flags != flags_) {
      if (const std::optional<bool> verdict = end_picture()) return verdict;
      flags_ = flags;
      lines_with_flags_ = 0;
    }
    if (!flags || position_ > limit_) return false;
    ++lines_with_flags_;
    position_ = line->next;
  }
  return window.is_final ? std::optional(end_picture().value_or(false)) : std::nullopt;
}

std::optional<bool> HeightCheck::end_picture() {
  if (!flags_ || flags_->blanking) return std::nullopt;
  heights_.push_back(lines_with_flags_);
  if (heights_.size() > fields_ && heights_.back() != heights_[heights_.size() - 1 - fields_]) return false;
  return heights_.size() == kFramesAlike * fields_ ? std::optional(true) : std::nullopt;
}

}  // namespace sdi
