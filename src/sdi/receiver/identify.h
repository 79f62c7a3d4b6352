#pragma once

#include <map>
#include <optional>
#include <vector>

#include "sdi/anc/payload_id.h"
#include "sdi/receiver/line_tracker.h"
#include "sdi/receiver/receiver.h"

namespace sdi {

/// One format for each standard raster whose timing references and active words lie as in `framing`.
std::vector<Format> standard_candidates(const Framing& framing);

/// What a signal says about itself beyond its raster. Index 0 is link A, or the only link.
struct Evidence {
  std::array<std::optional<PayloadId>, kMaxLinks> payload_ids;
  /// The usual last words before SAV, one for each word of a sample.
  std::array<std::vector<Word>, kMaxLinks> blanking;
  /// By line number, the active words of link B, or of the only link, where is_sample_line() holds.
  std::map<int, std::vector<Word>> sample_lines;
  /// A format of each other raster that a fragment fits as well.
  std::vector<Format> other_rasters;
};

/// A few lines, whose active words tell the mappings of a pair apart where no payload ID does.
bool is_sample_line(const Raster& raster, int line);

/// Throws Error for a valid ID of something that is not decoded, which must not be overruled unasked.
void refuse_unsupported(const std::optional<PayloadId>& id);

/// A signal, without what only its framing and its survey show.
struct Identity : Signal {
  bool contradicts_payload_id = false;
};

/// Chooses among the formats that have the raster of `measured`. The options come first, then the payload ID,
/// then the blanking levels and the words of link B, then the most usual format.
Identity identify(const Format& measured, const Evidence& evidence, const ReceiverOptions& options);

}  // namespace sdi
