#pragma once

#include <cstdint>
#include <span>

#include "sdi/raster/format.h"

namespace sdi {

// The largest values in the table of multiplexes.
inline constexpr int kMaxLinks = 4;
inline constexpr int kMaxStreams = 8;  ///< Each with timing references of its own.
inline constexpr std::size_t kMaxLineWords = 44'000;

inline constexpr int kPairLinks = 2;
inline constexpr int kSubImages = 4;

/// Modes that travel alike, as bits of a set.
enum ModeClass : unsigned {
  kSd = 1U << 0,
  kHd720 = 1U << 1,
  kHd1080 = 1U << 2,      ///< Up to 30 pictures a second.
  kHd1080Fast = 1U << 3,  ///< More than that.
  kHd1035 = 1U << 4,
  kHd1152 = 1U << 5,
  kCustomSd = 1U << 6,
  kCustomHd = 1U << 7,
  kUhd = 1U << 8,
  kUhdFast = 1U << 9,
};

ModeClass class_of(const Mode& mode);
constexpr bool is_uhd(const Mode& mode) { return mode.raster.total_lines == 2250 && !mode.is_custom(); }

/// How the links of a signal share its pictures.
enum class Sharing {
  none,
  samples,     ///< Each row is on both links (BT.799; BT.1120 Part 2 Appendix 1).
  rows,        ///< The rows of two pictures go to the links in turn (BT.1120 Figure 16).
  sub_images,  ///< Each has a quarter of the pixels, as Format::division says (BT.2077).
  signals,     ///< Each is a whole signal of its own: 3G level B dual stream.
};

/// One way to carry pictures as words. A link is the words of one HD or SD interface, with their own timing
/// references; a cable carries one link or several, word by word.
struct Multiplex {
  std::string_view wiring;  ///< For messages, such as "two links".
  unsigned modes;           ///< Of ModeClass.
  int lanes;
  int links;   ///< On this cable.
  int cables;  ///< Of the whole signal. With several, Format::link says which this is.
  Sharing sharing;
  int words_per_sample;  ///< On one link.
  std::span<const Mapping> mappings;
  std::uint8_t payload_code;  ///< Byte 1 of the payload ID, or 0.
  int hbrmt_map;              ///< The MAP field of ST 2022-6, or -1.

  int streams() const { return lanes * links; }
  int pictures_per_frame() const { return sharing == Sharing::rows ? 2 : 1; }
  /// Whether a link's C and Y words travel as one data stream, as the sub-images of 6G do, and not as two.
  bool has_one_data_stream_a_link() const { return modes == kUhd && words_per_sample == 2; }
  /// Whether this is a multiplex for the mode, lanes and links of `format`, whatever its mapping.
  bool has_wiring_of(const Format& format) const;
};

std::span<const Multiplex> multiplexes();
/// The nearest one, if the format is not valid.
const Multiplex& multiplex_of(const Format& format);

/// Every valid format of every standard mode, in u16le, and serial where it can be. They are in the order of
/// the modes, then of the multiplexes, cables and mappings.
std::span<const Format> standard_formats();

/// Whether some multiplex carries the format's mapping on its mode, lanes and links.
bool carries_its_mapping(const Format& format);
/// Whether both have the same lanes, links, raster and line length, so that timing references alone cannot
/// tell them apart.
bool has_words_like(const Format& first, const Format& second);

/// 0 for link A or the only link, 1 for link B, and so on.
constexpr int index_of_link(Link link) { return link == Link::single ? 0 : static_cast<int>(link) - 1; }
constexpr Link link_at(int index) { return static_cast<Link>(index + 1); }

/// Which of a cable's links each of its words belongs to, in turn.
std::span<const int> link_order(int links);

/// The number in the whole signal of the cable's link `link`. 0 is link A.
int link_in_signal(const Format& format, int link);
/// Whether that is link B of a pair that shares as `sharing` says.
bool is_second_link(const Format& format, int link, Sharing sharing);
constexpr char letter_of_link(int link) { return static_cast<char>('A' + link); }

/// The same words in other bytes.
inline Format packed_as(Format format, Packing packing) {
  format.packing = packing;
  return format;
}

}  // namespace sdi
