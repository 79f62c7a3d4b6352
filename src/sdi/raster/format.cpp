#include "sdi/raster/format.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "sdi/raster/line.h"
#include "sdi/raster/listing.h"
#include "sdi/raster/names.h"
#include "sdi/raster/timing.h"

namespace sdi {
namespace {

constexpr Names<Link, 5> kLinkNames{{"single", "a", "b", "c", "d"}};
constexpr Names<Division, 2> kDivisionNames{{"2si", "square"}};
constexpr Names<Interface, 2> kInterfaceNames{{"serial", "parallel"}};
constexpr Names<Mapping, 10> kMappingNames{{"ycbcr422-10", "ycbcr444-10", "ycbcra4444-10", "rgb444-10",
                                            "rgba4444-10", "ycbcra4224-10", "ycbcr422-12", "ycbcra4224-12",
                                            "ycbcr444-12", "rgb444-12"}};

std::string why_mapping_is_refused(const Format& format) {
  const std::vector<Mapping> carried = format.mappings();
  const std::string_view mode = format.mode.name;
  if (carried.empty()) {
    return fmt::format(
        "No interface carries {} with lanes={}, links={} and link={}. Two links share a picture of 625, 525 "
        "or 1080 lines{}. 2160 lines need four.",
        mode, format.lanes, format.links, name_of(format.link),
        format.is_dual_link() ? fmt::format(", not {}", mode) : "");
  }
  if (format.is_dual_link() && format.mode.is_double_rate()) {
    return fmt::format(
        "{} cannot carry {}: at this rate 10-bit 4:2:2 already fills both links (BT.1120 Part 2 §4.5). "
        "4:4:4, 12 bits and a key need 30 frames/s or fewer.",
        mode, name_of(format.mapping));
  }
  const std::string names = listing(carried, ", ", [](Mapping mapping) { return name_of(mapping); });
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

std::string describe(const Colour& colour) {
  constexpr Names<Transfer, 4> kTransfers{{"SDR", "HLG", "PQ", "transfer unspecified"}};
  return fmt::format("{}, {}{}, {} range", kTransfers.of(colour.transfer),
                     colour.is_bt2020 ? "BT.2020" : "BT.709", colour.is_ictcp ? ", ICtCp" : "",
                     colour.is_full_range ? "full" : "narrow");
}

Format Format::of(const Mode& mode, Packing packing) {
  return {.mode = mode,
          .links = is_uhd(mode) ? kSubImages : 1,
          .lanes = mode.family == Family::bt656 ? 1 : 2,
          .packing = packing};
}

std::vector<Mapping> Format::mappings() const {
  std::vector<Mapping> all;
  for (const Multiplex& multiplex : multiplexes()) {
    if (multiplex.has_wiring_of(*this) && multiplex.sharing != Sharing::signals)
      all.insert(all.end(), multiplex.mappings.begin(), multiplex.mappings.end());
  }
  return all;
}

Format Format::seen_as_single_link() const {
  Format single = of(mode, packing);
  single.interface = interface;
  for (const Mode& other : standard_modes()) {
    // 2048 samples have no interlaced mode, so there it passes for PsF.
    if (other.raster == raster() && other.rate == frame_rate() && single.mode.raster != raster())
      single.mode = other;
  }
  single.links = 1;
  single.colour = colour;
  return single;
}

int Format::pictures_per_frame() const { return multiplex_of(*this).pictures_per_frame(); }

Raster Format::raster() const {
  const Sharing sharing = multiplex_of(*this).sharing;
  if (sharing != Sharing::rows && !is_uhd(mode)) return mode.raster;
  static const Raster fields = find_mode("1080i50")->raster;
  static const Raster frames = find_mode("1080p25")->raster;
  const int step = is_uhd(mode) ? 2 : 1;
  Raster wire = is_uhd(mode) ? frames : fields;
  wire.active_samples = mode.raster.active_samples / step;
  wire.total_samples = mode.raster.total_samples / step;
  return wire;
}

Rational Format::frame_rate() const { return {mode.rate.num / pictures_per_frame(), mode.rate.den}; }

std::size_t Format::line_words() const { return LineLayout(*this).words * links; }
std::size_t Format::frame_words() const { return line_words() * raster().total_lines; }
std::size_t Format::frame_bytes() const { return packed_size(packing, frame_words()); }

int Format::slice_lines(int least) const {
  const std::size_t group = group_of(packing).words;
  const auto step = static_cast<int>(group / std::gcd(group, line_words()));
  const int total = raster().total_lines;
  return std::min((std::clamp(least, 1, total) + step - 1) / step * step, total);
}

std::size_t Format::slice_bytes(int lines) const { return packed_size(packing, lines * line_words()); }

LineRange Format::lines_of_slice(int first_line, std::size_t bytes) const {
  const PackingGroup group = group_of(packing);
  const std::size_t words = line_words();
  const int total = raster().total_lines;
  const auto lines =
      static_cast<int>(std::min<std::size_t>(bytes / group.bytes * group.words / words, total));
  if (lines > 0 && first_line >= 1 && first_line <= total + 1 - lines &&
      (first_line - 1) * words % group.words == 0 && packed_size(packing, lines * words) == bytes)
    return {first_line, first_line + lines - 1};
  throw Error(fmt::format("{} bytes from line {} are not whole lines of a frame of {} in {}.", bytes,
                          first_line, mode.name, name_of(packing)));
}

void Format::validate() const {
  const bool lanes_fit =
      mode.family == Family::bt656
          ? lanes == 1
          : lanes == 2 || (lanes == 3 && interface == Interface::parallel && !is_dual_link());
  if (!lanes_fit || links < 1 || links > kMaxLinks) {
    throw Error(fmt::format("Mode {} has no {} interface with lanes={}, links={} and link={}.", mode.name,
                            name_of(interface), lanes, links, name_of(link)));
  }
  if (!carries_its_mapping(*this)) throw Error(why_mapping_is_refused(*this));
  const Raster geometry = raster();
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
std::string_view name_of(Division division) { return kDivisionNames.of(division); }
std::optional<Division> find_division(std::string_view name) { return kDivisionNames.find(name); }
std::optional<Link> find_link(std::string_view name) { return kLinkNames.find(name); }
std::optional<Interface> find_interface(std::string_view name) { return kInterfaceNames.find(name); }
std::optional<Mapping> find_mapping(std::string_view name) { return kMappingNames.find(name); }

}  // namespace sdi
