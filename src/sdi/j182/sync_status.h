#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace sdi::j182 {

/// Why a waveform holds no signal that can be used.
struct Diagnosis {
  /// The later kinds say more.
  enum class Kind {
    none,
    no_sync,
    foreign_sync,  ///< There are pulses, but of no system.
    unusable,      ///< More of the same input cannot help.
  };

  Kind kind = Kind::none;
  std::string text;  ///< For the user, with what was measured.
};

struct SyncCounts {
  std::uint64_t lines = 0;
  std::uint64_t numbered_lines = 0;  ///< Those that vertical sync has placed.
  std::uint64_t sound_lines = 0;     ///< With sync, and with all their samples.
  std::uint64_t lines_without_sync = 0;
  std::uint64_t locks_lost = 0;
  std::uint64_t field_jumps = 0;       ///< Vertical syncs that came on the wrong line.
  std::uint64_t replaced_samples = 0;  ///< They were not numbers, or lay beyond 16 V.
  std::uint64_t channel_slips = 0;     ///< Times that lost values rotated the channels.
};

/// How far a waveform has been read, and what its sync has shown. Positions count samples from the first.
struct SyncStatus {
  std::int64_t samples = 0;
  double settled = 0;  ///< No line that is still to come starts before this position.
  bool is_locked = false;
  SyncCounts counts;
  /// Why there are no lines, or none that are sound or have numbers.
  Diagnosis diagnosis;
  /// A sentence for each way in which sync that can be decoded is not standard.
  std::vector<std::string> oddities;
};

}  // namespace sdi::j182
