#pragma once

#include "sdi/picture/pixel_traits.h"
#include "sdi/st2110/media_time.h"

namespace sdi::st2110 {

/// The fewest pixels that fill whole bytes.
struct PixelGroup {
  std::size_t bytes = 0;
  std::size_t pixels = 0;
};

/// The pictures of an ST 2110-20 stream.
struct VideoFormat {
  Sampling sampling = Sampling::ycbcr422;
  int depth = 10;
  int width = 0;
  int height = 0;  ///< Of both fields.
  Rational rate;
  Scan scan = Scan::progressive;

  PixelGroup group() const;
  std::size_t row_bytes() const { return (width + group().pixels - 1) / group().pixels * group().bytes; }
  /// Rows are padded as GStreamer pads UYVP, UYVY and RGB, so that those need no copy.
  std::size_t stride() const { return (row_bytes() + 3) / 4 * 4; }

  /// The first in time holds the top row.
  int fields() const { return scan == Scan::progressive ? 1 : 2; }
  int rows_in(int field) const { return (height + fields() - 1 - field) / fields(); }
  /// The total lines of the SDI raster that carries such pictures in two fields, or 0.
  int interlaced_lines() const;

  /// Throws Error past the limits.
  void validate() const;
};

}  // namespace sdi::st2110
