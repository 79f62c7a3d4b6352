#include "sdi/raster/format.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/raster/line.h"
#include "sdi/raster/names.h"
#include "sdi/raster/timing.h"

namespace sdi {
namespace {

constexpr Names<Link, 3> kLinkNames{{"single", "a", "b"}};
constexpr Names<Interface, 2> kInterfaceNames{{"serial", "parallel"}};
constexpr Names<Mapping, 10> kMappingNames{{"ycbcr422-10", "ycbcr444-10", "ycbcra4444-10", "rgb444-10",
                                            "rgba4444-10", "ycbcra4224-10", "ycbcr422-12", "ycbcra4224-12",
                                            "ycbcr444-12", "rgb444-12"}};

std::string why_mapping_is_refused(const Format& format) {
  const std::vector<Mapping> carried = format.mappings();
  const std::string_view mode = format.mode.name;
  if (carried.empty())
    return fmt::format("Two links carry 625, 525 or 1080 lines (BT.799, BT.1120 Table 30), and not {}.",
                       mode);
  if (format.is_dual_link() && format.mode.is_double_rate()) {
    return fmt::format(
        "{} cannot carry {}: at this rate 10-bit 4:2:2 already fills both links (BT.1120 Part 2 §4.5). "
        "4:4:4, 12 bits and a key need 30 frames/s or fewer.",
        mode, name_of(format.mapping));
  }
  std::string names;
  for (const Mapping mapping : carried)
    names += fmt::format("{}{}", names.empty() ? "" : ", ", name_of(mapping));
  return fmt::format("{} on {} cannot carry the mapping {}. It carries {}.", mode,
                     multiplex_of(format).wiring, name_of(format.mapping), names);
}

}  // namespace

MappingTraits traits_of(Mapping mapping) {
  constexpr std::array<MappingTraits, 10> kTraits{{{false, false, 10, false},
                                                   {false, true, 10, false},
                                                   {false, true, 10, true},
                                                   {true, true, 10, false},
                                                   {true, true, 10, true},
                                                   {false, false, 10, true},
                                                   {false, false, 12, false},
                                                   {false, false, 12, true},
                                                   {false, true, 12, false},
                                                   {true, true, 12, false}}};
  return kTraits.at(static_cast<std::size_t>(mapping));
}

Format Format::of(const Mode& mode, Packing packing) {
  return {.mode = mode, .lanes = mode.family == Family::bt656 ? 1 : 2, .packing = packing};
}

std::vector<Mapping> Format::mappings() const {
  std::vector<Mapping> all;
  for (const Multiplex& multiplex : multiplexes()) {
    if (multiplex.has_wiring_of(*this))
      all.insert(all.end(), multiplex.mappings.begin(), multiplex.mappings.end());
  }
  return all;
}

Format Format::seen_as_single_link() const {
  Format single = of(mode, packing);
  single.interface = interface;
  for (const Mode& other : standard_modes()) {
    if (other.scan == Scan::interlaced && pictures_per_frame() == 2 && other.raster == raster() &&
        other.rate == frame_rate())
      single.mode = other;
  }
  return single;
}

int Format::pictures_per_frame() const { return multiplex_of(*this).pictures_per_frame(); }

Raster Format::raster() const {
  if (pictures_per_frame() == 1) return mode.raster;
  Raster interlaced = find_mode("1080i50").value_or(mode).raster;
  interlaced.total_samples = mode.raster.total_samples;
  return interlaced;
}

Rational Format::frame_rate() const { return {mode.rate.num / pictures_per_frame(), mode.rate.den}; }

std::size_t Format::line_words() const { return LineLayout(*this).words * links; }
std::size_t Format::frame_words() const { return line_words() * raster().total_lines; }
std::size_t Format::frame_bytes() const { return packed_size(packing, frame_words()); }

void Format::validate() const {
  const bool lanes_fit =
      mode.family == Family::bt656
          ? lanes == 1
          : lanes == 2 || (lanes == 3 && interface == Interface::parallel && !is_dual_link());
  if (!lanes_fit || links < 1 || links > kMaxLinks || (links == 2 && link != Link::single)) {
    throw Error(fmt::format("Mode {} has no {} interface with lanes={}, links={} and link={}.", mode.name,
                            name_of(interface), lanes, links, name_of(link)));
  }
  if (std::ranges::count(mappings(), mapping) == 0) throw Error(why_mapping_is_refused(*this));
  const Raster& geometry = mode.raster;
  const int least_blanking = lanes == 1 ? 4 : (has_line_numbers() ? 12 : 8);
  if (geometry.total_samples - geometry.active_samples < least_blanking) {
    throw Error(
        fmt::format("A line needs at least {} samples of blanking for its timing references; it has {}.",
                    least_blanking, geometry.total_samples - geometry.active_samples));
  }
  if (has_line_numbers() && geometry.total_lines > kMaxLineNumber) {
    throw Error(
        fmt::format("Line numbers end at {}, and the raster has {} lines. Use the parallel interface.",
                    kMaxLineNumber, geometry.total_lines));
  }
}

std::string_view name_of(Link link) { return kLinkNames.of(link); }
std::string_view name_of(Interface interface) { return kInterfaceNames.of(interface); }
std::string_view name_of(Mapping mapping) { return kMappingNames.of(mapping); }
std::optional<Link> find_link(std::string_view name) { return kLinkNames.find(name); }
std::optional<Interface> find_interface(std::string_view name) { return kInterfaceNames.find(name); }
std::optional<Mapping> find_mapping(std::string_view name) { return kMappingNames.find(name); }

}  // namespace sdi
