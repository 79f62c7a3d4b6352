#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <vector>

#include "sdi/anc/payload_id.h"

// Guesses at the mapping of a signal whose payload ID does not give it, from its blanking and its picture.

namespace sdi {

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

/// Keeps the formats that pass `test`, unless none does.
template <class Test>
bool prefer_formats(std::vector<Format>& formats, Test test) {
  if (std::ranges::none_of(formats, test)) return false;
  std::erase_if(formats, [&](const Format& format) { return !test(format); });
  return true;
}

/// Narrows `formats`, which have one raster, by the blanking levels and the words of link B.
void prefer_by_words(std::vector<Format>& formats, const Evidence& evidence);
/// Narrows them further if link B's key channel is not blank: it then holds a key, or a second picture.
void prefer_by_key(std::vector<Format>& formats, const Evidence& evidence);

/// Whether both links of an HD pair are blank at the levels of 4:2:2, though its mapping has other levels.
bool has_plain_blanking(const Format& format, const Evidence& evidence);

}  // namespace sdi
