#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "sdi/raster/mode.h"

namespace sdi {

/// Named and laid out as in GStreamer. New formats go at the end.
enum class PixelFormat {
  v210,
  uyvp,
  i422_10le,
  y210,
  uyvy,
  yuy2,
  y42b,
  y444_10le,
  a444_10le,
  a422_10le,
  gbr_10le,
  gbra_10le,
  r210,
  y444_12le,
  gbr_12le,
  i422_12le,
  ayuv,
  y444,
  rgba,
  bgra,
  gray8,
  gray16_le
};

/// Which rows come first in time. The top field holds row 0.
enum class FieldOrder { progressive, top_first, bottom_first };

struct PictureFormat {
  PixelFormat pixels = PixelFormat::v210;
  int width = 0;
  int height = 0;
  FieldOrder order = FieldOrder::progressive;
  std::optional<Matrix> matrix = std::nullopt;  ///< The mode's own if absent.
  bool full_range = false;                      ///< Of colours and greys. Alpha is always full range.

  bool operator==(const PictureFormat&) const = default;
};

/// A view of a picture that someone else owns.
template <class Byte>
struct BasicPicture {
  PictureFormat format;
  std::array<Byte*, 4> planes{};
  std::array<std::ptrdiff_t, 4> strides{};  ///< In bytes.

  std::array<Byte*, 4> row(int y) const {
    std::array<Byte*, 4> starts{};
    for (std::size_t i = 0; i < starts.size() && planes[i] != nullptr; ++i)
      starts[i] = planes[i] + y * strides[i];
    return starts;
  }
};

using Picture = BasicPicture<std::uint8_t>;
using ConstPicture = BasicPicture<const std::uint8_t>;

/// How a key's samples become words of the key or auxiliary channel.
enum class KeyCoding {
  scaled,    ///< Full range becomes 64 to 940.
  unscaled,  ///< Samples change depth by a shift, and the reserved codes are clipped.
  data,      ///< The top eight bits travel in bits 7 to 0 under parity, so that all 256 values are legal.
};

/// What a frame of words may carry beside one picture.
template <class Byte>
struct BasicPictureExtras {
  /// Where a frame holds two (Format::pictures_per_frame). An encoder repeats the first in its absence.
  std::optional<BasicPicture<Byte>> second_picture;
  /// Grey or Y'CbCr, of the picture's size. An encoder takes it in place of alpha.
  std::optional<BasicPicture<Byte>> key;
  KeyCoding key_coding = KeyCoding::scaled;
};

using PictureExtras = BasicPictureExtras<std::uint8_t>;
using ConstPictureExtras = BasicPictureExtras<const std::uint8_t>;

}  // namespace sdi
