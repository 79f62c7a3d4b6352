#pragma once

#include <span>

#include "sdi/receiver/lock.h"

namespace sdi {

/// Completes `lock`, whose raster is known, with what the blanking of the surveyed lines shows.
void gather_evidence(const Window& window, std::span<const TrackedLine> lines, const ReceiverOptions& options,
                     Lock& lock);

/// The first payload ID on HD lines, found by their line numbers, even if they make no known raster.
std::optional<PayloadId> payload_id_of(const Window& window, const Framing& framing,
                                       std::span<const TrackedLine> lines);

/// Exchanges the two words of each clock.
void swap_lanes(Words words);

}  // namespace sdi
