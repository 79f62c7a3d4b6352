#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "sdi/raster/mode.h"

namespace sdi {

/// Named and laid out as in GStreamer. New formats go at the end.
enum class PixelFormat { v210, uyvp, i422_10le, y210, uyvy, yuy2, y42b };

/// Which rows come first in time. The top field holds row 0.
enum class FieldOrder { progressive, top_first, bottom_first };

struct PictureFormat {
  PixelFormat pixels = PixelFormat::v210;
  int width = 0;
  int height = 0;
  FieldOrder order = FieldOrder::progressive;
  std::optional<Matrix> matrix;  ///< The mode's own if absent.
  bool full_range = false;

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

}  // namespace sdi
