#pragma once

#include <optional>
#include <vector>

#include "sdi/receiver/clues.h"
#include "sdi/receiver/line_tracker.h"
#include "sdi/receiver/receiver.h"

namespace sdi {

/// One format for each standard raster whose timing references and active words lie as in `framing`.
std::vector<Format> standard_candidates(const Framing& framing);

/// Throws Error if the ID names a signal that is not decoded, so that it is not quietly read as another.
void refuse_unsupported(const std::optional<PayloadId>& id);

/// The part of a Signal that identify() can tell. FrameAssembler fills in the rest from the Lock.
struct Identity : Signal {
  bool contradicts_payload_id = false;
};

/// Chooses among the formats that have the raster of `measured`. The options come first, then the payload ID,
/// then the blanking levels and the words of link B, then the most usual format.
Identity identify(const Format& measured, const Evidence& evidence, const ReceiverOptions& options);

}  // namespace sdi
