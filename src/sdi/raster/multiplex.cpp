#include "sdi/raster/multiplex.h"

#include <algorithm>
#include <array>
#include <vector>

namespace sdi {
namespace {

using enum Mapping;

constexpr std::array kPlain{ycbcr422_10};
constexpr std::array kWideBus{ycbcra4224_10, rgb444_10};
constexpr std::array kFull10{ycbcr444_10, ycbcra4444_10, rgb444_10, rgba4444_10};
constexpr std::array kFull{ycbcr444_10, ycbcra4444_10, rgb444_10,   rgba4444_10,
                           ycbcr444_12, rgb444_12,     ycbcr422_12, ycbcra4224_12};
constexpr unsigned kAnyHd = kHd720 | kHd1080 | kHd1080Fast | kHd1035 | kHd1152 | kCustomHd;

// clang-format off
constexpr auto kMultiplexes = std::to_array<Multiplex>({
  //                                        lanes   cables                   words a sample   ST 2022-6
  // wiring             modes                   links   sharing                 mappings  payload
  {"one link",          kSd,                 1, 1, 1, Sharing::none,       2, kPlain,   0x81,  0},
  {"one link",          kHd720,              2, 1, 1, Sharing::none,       2, kPlain,   0x84,  0},
  {"one link",          kHd1080,             2, 1, 1, Sharing::none,       2, kPlain,   0x85,  0},
  {"one link",          kHd1080Fast,         2, 1, 1, Sharing::none,       2, kPlain,   0x89,  0},
  {"one link",          kHd1035,             2, 1, 1, Sharing::none,       2, kPlain,   0x85, -1},
  {"one link",          kHd1152 | kCustomHd, 2, 1, 1, Sharing::none,       2, kPlain,   0,    -1},
  {"one link",          kCustomSd,           1, 1, 1, Sharing::none,       2, kPlain,   0,    -1},
  {"the 30-bit bus",    kAnyHd,              3, 1, 1, Sharing::none,       3, kWideBus, 0,    -1},
  {"two links",         kSd,                 1, 2, 1, Sharing::samples,    2, kFull10,  0x82, -1},
  {"two links",         kSd,                 1, 1, 2, Sharing::samples,    2, kFull10,  0x82, -1},
  {"two links",         kHd1080,             2, 2, 1, Sharing::samples,    2, kFull,    0x8A,  1},
  {"two links",         kHd1080,             2, 1, 2, Sharing::samples,    2, kFull,    0x87, -1},
  {"two links",         kHd1080Fast,         2, 2, 1, Sharing::rows,       2, kPlain,   0x8A,  1},
  {"two links",         kHd1080Fast,         2, 1, 2, Sharing::rows,       2, kPlain,   0x87, -1},
  // SMPTE ST 425-1.
  {"3G level A",        kHd720,              2, 1, 1, Sharing::none,       4, kFull10,  0x88,  0},
  {"3G level A",        kHd1080,             2, 1, 1, Sharing::none,       4, kFull,    0x89,  0},
  {"3G dual stream",    kHd720,              2, 2, 1, Sharing::signals,    2, kPlain,   0x8B,  2},
  {"3G dual stream",    kHd1080,             2, 2, 1, Sharing::signals,    2, kPlain,   0x8C,  2},
  // SMPTE ST 2081-10 and 2082-10, mode 1; ST 425-3 and 425-5. Four 1.5G cables have no code of their own.
  {"6G",                kUhd,                2, 4, 1, Sharing::sub_images, 2, kPlain,   0xC0, -1},
  {"12G",               kUhdFast,            2, 4, 1, Sharing::sub_images, 2, kPlain,   0xCE, -1},
  {"12G",               kUhd,                2, 4, 1, Sharing::sub_images, 4, kFull,    0xCE, -1},
  {"two 3G cables",     kUhd,                2, 2, 2, Sharing::sub_images, 2, kPlain,   0x96, -1},
  {"four 1.5G cables",  kUhd,                2, 1, 4, Sharing::sub_images, 2, kPlain,   0x96, -1},
  {"four 3G cables",    kUhdFast,            2, 1, 4, Sharing::sub_images, 2, kPlain,   0x97, -1},
  {"four 3G cables",    kUhd,                2, 1, 4, Sharing::sub_images, 4, kFull,    0x97, -1},
});
// clang-format on

static_assert(std::ranges::max(kMultiplexes, {}, &Multiplex::links).links == kMaxLinks);

bool is_wired_for(const Multiplex& multiplex, ModeClass modes, const Format& format) {
  const auto cable = static_cast<int>(format.link);
  return (multiplex.modes & modes) != 0 && multiplex.lanes == format.lanes &&
         multiplex.links == format.links &&
         (multiplex.cables == 1 ? cable == 0 : cable >= 1 && cable <= multiplex.cables);
}

void add_formats(const Mode& mode, const Multiplex& multiplex, std::vector<Format>& formats) {
  const Interface interface = multiplex.lanes == 3 ? Interface::parallel : Interface::serial;
  for (int cable = 1; cable <= multiplex.cables; ++cable) {
    const Link link = multiplex.cables == 1 ? Link::single : static_cast<Link>(cable);
    for (const Mapping mapping : multiplex.mappings)
      formats.push_back({mode, multiplex.links, link, interface, multiplex.lanes, mapping});
  }
}

}  // namespace

ModeClass class_of(const Mode& mode) {
  if (mode.is_custom()) return mode.family == Family::bt656 ? kCustomSd : kCustomHd;
  switch (mode.raster.active_lines()) {
    case 720:
      return kHd720;
    case 1035:
      return kHd1035;
    case 1080:
      return mode.is_double_rate() ? kHd1080Fast : kHd1080;
    case 1152:
      return kHd1152;
    case 2160:
      return mode.rate.value() > 30 ? kUhdFast : kUhd;
    default:
      return kSd;
  }
}

bool Multiplex::has_wiring_of(const Format& format) const {
  return is_wired_for(*this, class_of(format.mode), format);
}

std::span<const Multiplex> multiplexes() { return kMultiplexes; }

const Multiplex& multiplex_of(const Format& format) {
  const ModeClass modes = class_of(format.mode);
  const Multiplex* nearest = nullptr;
  for (const Multiplex& multiplex : kMultiplexes) {
    if (!is_wired_for(multiplex, modes, format)) continue;
    if (std::ranges::count(multiplex.mappings, format.mapping) > 0) return multiplex;
    if (nearest == nullptr) nearest = &multiplex;
  }
  return nearest != nullptr ? *nearest : kMultiplexes.front();
}

std::span<const Format> standard_formats() {
  static const std::vector<Format> formats = [] {
    std::vector<Format> all;
    for (const Mode& mode : standard_modes()) {
      for (const Multiplex& multiplex : kMultiplexes) {
        if ((multiplex.modes & class_of(mode)) != 0) add_formats(mode, multiplex, all);
      }
    }
    return all;
  }();
  return formats;
}

bool carries_its_mapping(const Format& format) {
  const Multiplex& nearest = multiplex_of(format);
  return nearest.has_wiring_of(format) && std::ranges::count(nearest.mappings, format.mapping) > 0;
}

bool has_words_like(const Format& first, const Format& second) {
  return first.links == second.links && first.lanes == second.lanes && first.raster() == second.raster() &&
         first.line_words() == second.line_words();
}

std::span<const int> link_order(int links) {
  static constexpr std::array kPair{1, 0};
  static constexpr std::array kFour{3, 1, 2, 0};
  return links == kSubImages ? std::span<const int>(kFour) : std::span(kPair).last(links);
}

int link_in_signal(const Format& format, int link) {
  return index_of_link(format.link) * format.links + link;
}

bool is_second_link(const Format& format, int link, Sharing sharing) {
  return link_in_signal(format, link) == 1 && multiplex_of(format).sharing == sharing;
}

}  // namespace sdi
