#pragma once

#include <span>

#include "sdi/receiver/lock.h"

namespace sdi {

/// Completes `lock`, whose raster is known, with what the blanking of the surveyed lines shows.
void gather_evidence(const Window& window, std::span<const TrackedLine> lines, const ReceiverOptions& options,
                     Lock& lock);

/// The first on numbered lines of any length, which need make no raster.
std::optional<PayloadId> payload_id_of(const Window& window, const Framing& framing,
                                       std::span<const TrackedLine> lines);

/// Exchanges the two words of each clock.
void swap_lanes(Words words);

}  // namespace sdi
