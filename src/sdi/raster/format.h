#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sdi/api.h"
#include "sdi/raster/mode.h"
#include "sdi/raster/packing.h"

namespace sdi {

/// `a` to `d` are one cable of two or four.
enum class Link { single, a, b, c, d };

/// How a 2160-line picture is cut into four sub-images: by pairs of pixels in turn (2SI), or into quarters.
enum class Division { two_sample, square };

enum class Transfer { sdr, hlg, pq, unspecified };

/// What the samples mean. The default is SDR in narrow range, with the mode's own primaries and matrix.
struct Colour {
  Transfer transfer = Transfer::sdr;
  bool is_bt2020 = false;
  bool is_full_range = false;
  bool is_ictcp = false;  ///< I, Ct and Cp stand in the places of Y', Cb and Cr.

  bool operator==(const Colour&) const = default;
};

/// Such as "HLG, BT.2020, narrow range".
SDI_API std::string describe(const Colour& colour);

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
  int links = 1;  ///< They take turns word by word: B, A; or the sub-images D, B, C, A.
  Link link = Link::single;
  Interface interface = Interface::serial;
  int lanes = 1;  ///< Words a clock on one link.
  Mapping mapping = Mapping::ycbcr422_10;
  Packing packing = Packing::u16le;
  Division division = Division::two_sample;  ///< Of 2160 lines only.
  /// If absent, an Encoder sends the default, and a Decoder follows the payload ID.
  std::optional<Colour> colour{};

  /// 4:2:2 on one serial cable.
  static Format of(const Mode& mode, Packing packing = Packing::u16le);

  /// Whether these are the words of a pair of links, or of one cable of several.
  bool is_dual_link() const { return links == 2 || link != Link::single; }
  /// The mappings that a picture of this mode has on these links and lanes, the usual one first. Two links
  /// in 4:2:2 at 720 lines, or at 1080 up to 30 Hz, are not among them: that is two signals, a dual stream.
  std::vector<Mapping> mappings() const;
  /// The 4:2:2 signal that equipment for one link sees in link A. At 1080p50 and 60 it is interlaced, and at
  /// 2160 lines it is one sub-image.
  Format seen_as_single_link() const;

  /// Two on a pair of links at 1080p50 and 60 (BT.1120 Figure 16), otherwise one.
  int pictures_per_frame() const;
  /// The raster on each link: the mode's own, unless a frame holds two pictures or a link a sub-image.
  Raster raster() const;
  /// Frames of words a second.
  Rational frame_rate() const;
  /// Of Y'CbCr on the wire.
  Matrix matrix() const { return colour && colour->is_bt2020 ? Matrix::bt2020 : mode.matrix; }
  bool is_full_range() const { return colour && colour->is_full_range; }

  bool has_line_numbers() const { return lanes == 2 && interface == Interface::serial; }

  /// The words in a line and in a frame, of all links together.
  std::size_t line_words() const;
  std::size_t frame_words() const;
  std::size_t frame_bytes() const;

  // A slice is some whole lines of a frame, in the bytes that they have there.
  /// The fewest lines, `least` or more, that end on a whole byte. Every slice but a frame's last must.
  int slice_lines(int least) const;
  std::size_t slice_bytes(int lines) const;
  /// The lines of a slice of that size. Throws Error if it can be no slice.
  LineRange lines_of_slice(int first_line, std::size_t bytes) const;

  /// Throws Error if the fields contradict each other.
  void validate() const;

  bool operator==(const Format&) const = default;
};

SDI_API std::string_view name_of(Link link);
SDI_API std::string_view name_of(Interface interface);
SDI_API std::string_view name_of(Mapping mapping);
SDI_API std::string_view name_of(Division division);
SDI_API std::optional<Division> find_division(std::string_view name);
SDI_API std::optional<Link> find_link(std::string_view name);
SDI_API std::optional<Interface> find_interface(std::string_view name);
SDI_API std::optional<Mapping> find_mapping(std::string_view name);

}  // namespace sdi
