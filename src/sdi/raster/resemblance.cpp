#include "sdi/raster/resemblance.h"

#include <algorithm>
#include <cstdlib>

namespace sdi {
namespace {

/// BT.1358. They have no serial interface here, and are common on the buses of chips.
constexpr std::array kEnhancedModes{
    Mode{"480p5994", Family::bt656, {720, 858, 525, {}, {{{43, 522}, {}}}}, {60000, 1001}},
    Mode{"576p50", Family::bt656, {720, 864, 625, {}, {{{45, 620}, {}}}}, {50}},
};

bool are_alike(const Raster& first, const Raster& second) {
  if (first.active_samples == 2048 && second.active == as_custom_2k(first).active) return false;
  constexpr int kLargestMiss = 16;
  constexpr int kMostLinesOff = 24;  // BT.656-3 lets V be low on 20 more.
  return first.total_lines == second.total_lines && first.has_two_fields() == second.has_two_fields() &&
         std::abs(first.total_samples - second.total_samples) <= kLargestMiss &&
         std::abs(first.active_samples - second.active_samples) <= kLargestMiss &&
         std::abs(first.active_lines() - second.active_lines()) <= kMostLinesOff;
}

}  // namespace

std::vector<Mode> modes_resembling(const Raster& raster) {
  std::vector<Mode> modes;
  for (const std::span<const Mode> table : {standard_modes(), std::span<const Mode>(kEnhancedModes)}) {
    std::ranges::copy_if(table, std::back_inserter(modes),
                         [&](const Mode& mode) { return are_alike(mode.raster, raster); });
  }
  std::ranges::stable_sort(modes, {}, rarity_of);
  return modes;
}

Raster as_custom_2k(const Raster& standard) {
  Raster raster{
      standard.active_samples, standard.total_samples, standard.total_lines, {}, {{{45, 1124}, {}}}};
  if (standard.has_two_fields()) {
    raster.second_field = {563, 1125};
    raster.active = {{{22, 561}, {585, 1124}}};
  }
  return raster;
}

Mode picture_standard(const Mode& mode) {
  const std::vector<Mode> modes = mode.is_custom() ? modes_resembling(mode.raster) : std::vector<Mode>();
  return modes.empty() ? mode : modes.front();
}

}  // namespace sdi
