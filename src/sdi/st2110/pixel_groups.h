#pragma once

#include "sdi/picture/component_rows.h"
#include "sdi/st2110/video_format.h"

namespace sdi::st2110 {

// The samples keep their codes, so a picture must have the stream's sampling and depth.

/// Gives the rows of a picture as pixel groups.
class RowPacker {
 public:
  RowPacker(const VideoFormat& format, const ConstPicture& picture);

  /// Writes VideoFormat::row_bytes().
  void pack(int row, std::uint8_t* to);

 private:
  VideoFormat format_;
  ConstPicture picture_;
  ComponentReader components_;
  std::vector<Word> samples_;
};

/// Fills a picture from rows of pixel groups at VideoFormat::stride(). Any alpha is opaque.
void unpack_rows(const VideoFormat& format, ConstBytes rows, const Picture& picture);

std::vector<std::uint8_t> black_row(const VideoFormat& format, bool is_full_range);

}  // namespace sdi::st2110
