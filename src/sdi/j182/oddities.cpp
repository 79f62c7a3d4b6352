#include "sdi/j182/oddities.h"

#include <fmt/core.h>

#include "sdi/raster/listing.h"

namespace sdi::j182 {

void Oddities::add(const SyncedLine& line) {
  if (line.system->is_single_field()) single_field_ = line.system;
  lacks_equalising_ |= line.lacks_equalising;
  lacks_serrations_ |= line.lacks_serration;
  porch_pulses_ += line.has_porch_pulse ? 1 : 0;
}

std::vector<std::string> Oddities::sentences() const {
  constexpr std::uint64_t kMostGlitches = 3;
  std::vector<std::string> all;
  if (single_field_ != nullptr) {
    const System& usual = with_scan(*single_field_, true);
    all.push_back(fmt::format("It is {}: every field has {} lines and none is interlaced, where {} has {}.",
                              single_field_->name, single_field_->lines, usual.name, usual.field_lines()));
  }
  if (lacks_equalising_) all.emplace_back("The sync has no equalising pulses.");
  if (lacks_serrations_) all.emplace_back("The line sync is missing or inverted during vertical sync.");
  if (porch_pulses_ > kMostGlitches)
    all.emplace_back("There are pulses on the back porch, as copy protection adds.");
  return all;
}

std::string Oddities::text() const { return listing(sentences(), " "); }

}  // namespace sdi::j182
