#pragma once

#include <optional>
#include <span>
#include <vector>

#include "sdi/links/fingerprint.h"

// The cables carry no frame count. But where they interleave a picture, the samples on one lie between those
// on another and are near their mean, which tells the frames that belong together.

namespace sdi {

/// The last frames of a cable and the next.
struct Reel {
  std::vector<std::span<const std::int16_t>> frames;  ///< Empty for a frame that has no fingerprint.
  /// The same with every line, for frames that were held while there was doubt.
  std::vector<std::span<const std::int16_t>> details;
  int head = 0;  ///< The next to go.
  /// The frame that has the time of the other cable's head.
  std::optional<int> partner;
  bool has_more = true;
  /// Of the last frame that agreed with the other cables.
  std::span<const std::int16_t> agreed;
};

/// Whether the heads show different pictures.
bool heads_contradict(const Reel& first, const Reel& second);
/// Whether they do, or a neighbour may fit as well.
bool heads_are_in_doubt(const Reel& first, const Reel& second);
/// A frame of each that belong together, if the pictures clearly say that they are not those of one time.
std::optional<std::array<int, 2>> find_slip(const Reel& first, const Reel& second);

}  // namespace sdi
