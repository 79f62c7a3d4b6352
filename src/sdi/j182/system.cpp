#include "sdi/j182/system.h"

#include <array>
#include <cmath>

namespace sdi::j182 {
namespace {

using enum Scanning;

constexpr std::array kSystems{
    System{"480i5994", i480, {30000, 1001}, 858, 525, 720, 480, 16, 1},
    System{"480i60", i480, {30}, 858, 525, 720, 480, 16, 1},
    System{"480p5994", p480, {60000, 1001}, 858, 525, 720, 480, 16, 2},
    System{"480p60", p480, {60}, 858, 525, 720, 480, 16, 2},
    System{"1080i5994", i1080, {30000, 1001}, 2200, 1125, 1920, 1080, 88, 3},
    System{"1080i60", i1080, {30}, 2200, 1125, 1920, 1080, 88, 3},
    System{"720p5994", p720, {60000, 1001}, 1650, 750, 1280, 720, 110, 4},
    System{"720p60", p720, {60}, 1650, 750, 1280, 720, 110, 4},
    System{"576i50", i576, {25}, 864, 625, 720, 576, 12},
    System{"576p50", p576, {50}, 864, 625, 720, 576, 12},
    System{"1080i50", i1080, {25}, 2640, 1125, 1920, 1080, 528},
    System{"720p50", p720, {50}, 1980, 750, 1280, 720, 440},
    System{"1080p5994", p1080, {60000, 1001}, 2200, 1125, 1920, 1080, 88, 5},
    System{"1080p60", p1080, {60}, 2200, 1125, 1920, 1080, 88, 5},
    System{"1080p50", p1080, {50}, 2640, 1125, 1920, 1080, 528},
    System{"1080p2997", p1080, {30000, 1001}, 2200, 1125, 1920, 1080, 88},
    System{"1080p30", p1080, {30}, 2200, 1125, 1920, 1080, 88},
    System{"1080p25", p1080, {25}, 2640, 1125, 1920, 1080, 528},
    System{"1080p2398", p1080, {24000, 1001}, 2750, 1125, 1920, 1080, 638},
    System{"1080p24", p1080, {24}, 2750, 1125, 1920, 1080, 638},
    System{"240p", i480, {1125000, 18733}, 858, 262, 720, 240, 16},
    System{"240p", i480, {2250000, 37609}, 858, 263, 720, 240, 16},
    System{"288p", i576, {15625, 312}, 864, 312, 720, 288, 12},
    System{"288p", i576, {15625, 313}, 864, 313, 720, 288, 12},
    System{"288p", i576, {15625, 314}, 864, 314, 720, 288, 12},
};

}  // namespace

std::span<const System> systems() { return kSystems; }

const System* find_system(int width, int height, Rational rate) {
  for (const System& system : kSystems) {
    const bool fits_width = width == system.width || (!system.is_hd() && width == kNarrowWidth);
    if (fits_width && height == system.height && rate == system.rate && !system.is_single_field())
      return &system;
  }
  return nullptr;
}

const System& with_scan(const System& system, bool is_interlaced, double field_lines) {
  const auto rate_error = [&](const System& other) {
    return std::abs(other.line_rate() / system.line_rate() - 1);
  };
  const auto error = [&](const System& other) {
    return std::abs(other.field_lines() - field_lines) + rate_error(other);
  };
  const System* best = nullptr;
  for (const System& other : kSystems) {
    if (other.samples != system.samples || other.is_interlaced() != is_interlaced ||
        rate_error(other) > 0.002)
      continue;
    if (best == nullptr || error(other) < error(*best)) best = &other;
  }
  return best != nullptr ? *best : system;
}

}  // namespace sdi::j182
