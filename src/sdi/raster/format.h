#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "sdi/api.h"
#include "sdi/raster/mode.h"
#include "sdi/raster/packing.h"

namespace sdi {

/// `a` and `b` are one cable of a pair.
enum class Link { single, a, b };

/// HD's parallel words have no line numbers or CRC. In SD the words are the same on both.
enum class Interface { serial, parallel };

/// Which samples the active words carry.
enum class Mapping {
  ycbcr422_10,
  ycbcr444_10,
  ycbcra4444_10,
  rgb444_10,
  rgba4444_10,
  ycbcra4224_10,
  ycbcr422_12,
  ycbcra4224_12,
  ycbcr444_12,
  rgb444_12,
};

struct MappingTraits {
  bool is_rgb;
  bool is_444;
  int depth;
  bool has_key;  ///< A key, or other content of the auxiliary channel.
};

SDI_API MappingTraits traits_of(Mapping mapping);

/// Everything needed to read a frame of words.
struct SDI_API Format {
  Mode mode;
  int links = 1;  ///< Two links alternate word by word, link B first.
  Link link = Link::single;
  Interface interface = Interface::serial;
  int lanes = 1;  ///< Words a clock on one link.
  Mapping mapping = Mapping::ycbcr422_10;
  Packing packing = Packing::u16le;

  /// 4:2:2 on one serial link.
  static Format of(const Mode& mode, Packing packing = Packing::u16le);

  /// Whether these are the words of a pair of links, or of one link of a pair.
  bool is_dual_link() const { return links == 2 || link != Link::single; }
  /// The mappings that this mode has on these links and lanes, the usual one first.
  std::vector<Mapping> mappings() const;
  /// The 4:2:2 signal that equipment for one link sees in link A. At 1080p50 and 60 it is interlaced.
  Format seen_as_single_link() const;

  /// Two on a pair of links at 1080p50 and 60 (BT.1120 Figure 16), otherwise one.
  int pictures_per_frame() const;
  /// The raster on each link: the mode's own, unless a frame holds two pictures.
  Raster raster() const;
  /// Frames of words a second.
  Rational frame_rate() const;
  bool has_line_numbers() const { return lanes == 2 && interface == Interface::serial; }

  /// The words in a line and in a frame, of all links together.
  std::size_t line_words() const;
  std::size_t frame_words() const;
  std::size_t frame_bytes() const;

  /// Throws Error if the fields contradict each other.
  void validate() const;

  bool operator==(const Format&) const = default;
};

SDI_API std::string_view name_of(Link link);
SDI_API std::string_view name_of(Interface interface);
SDI_API std::string_view name_of(Mapping mapping);
SDI_API std::optional<Link> find_link(std::string_view name);
SDI_API std::optional<Interface> find_interface(std::string_view name);
SDI_API std::optional<Mapping> find_mapping(std::string_view name);

}  // namespace sdi
