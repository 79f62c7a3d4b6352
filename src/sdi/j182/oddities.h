#pragma once

#include "sdi/j182/line_lock.h"

namespace sdi::j182 {

/// The ways in which a source that can be decoded differs from the textbook.
class Oddities {
 public:
  void add(const SyncedLine& line);

  /// A sentence for each.
  std::vector<std::string> sentences() const;
  /// All of those together.
  std::string text() const;

 private:
  const System* single_field_ = nullptr;
  bool lacks_equalising_ = false;
  bool lacks_serrations_ = false;
  std::uint64_t porch_pulses_ = 0;
};

}  // namespace sdi::j182
