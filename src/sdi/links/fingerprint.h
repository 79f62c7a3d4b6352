#pragma once

#include <cstdint>
#include <vector>

#include "sdi/links/link_frame.h"

namespace sdi {

/// One cable's estimate of the picture at points that are the same for all. Each is twice the sample, plus
/// one if the picture is rough there.
using Fingerprint = std::vector<std::int16_t>;

/// Stands for the points of a line that was missing.
inline constexpr std::int16_t kNotReceived = -30000;
/// Neighbours that are further apart than this, in codes, tell little of the sample between them.
inline constexpr int kSmoothRange = 32;

constexpr bool is_rough(int estimate) { return (estimate & 1) != 0; }

enum class Detail { some_lines, every_line };

/// Whether the cables of `whole` have anything to compare.
bool has_fingerprints(const Format& whole);
/// `link` is the first of the whole signal's links that is in the frame.
Fingerprint fingerprint_of(const LinkFrame& frame, const Format& whole, int link, Detail detail);

}  // namespace sdi
