#pragma once

#include "sdi/raster/blanking.h"
#include "sdi/raster/timing.h"
#include "sdi/words/frame_lines.h"
#include "sdi/words/line_crc.h"

namespace sdi {

/// Writes a line's EAV, SAV and line number.
void write_line_marks(const Line& line, int link, LineFlags flags);

/// Builds frames around their content: timing references, line numbers, CRCs and blanking.
class Framer {
 public:
  explicit Framer(const Format& format);

  /// Calls `fill(const Line&)` for each line in order. It must write the active words of lines with V = 0;
  /// all other words are already blank, and it may put data there.
  template <class Fill>
  void write_frame(Bytes frame, Fill&& fill) {
    lines_.check_size(frame);
    write_slice(frame, 1, fill);
  }

  /// The same for a slice. Returns its lines. With `weaves`, those with V = 0 are `woven`.
  template <class Fill>
  LineRange write_slice(Bytes slice, int first_line, Fill&& fill, bool weaves = false) {
    const LineRange range = lines_.select(slice, first_line);
    for (int number = range.first; number <= range.last; ++number) {
      const Line line = open_line(slice, number, weaves);
      fill(line);
      close_line(line);
    }
    return range;
  }

 private:
  Line open_line(Bytes frame, int number, bool weaves);
  void close_line(const Line& line);

  Raster raster_;
  Blanking blanking_;
  FrameLines lines_;
  std::array<LineCrc, kMaxLinks> crcs_;
};

}  // namespace sdi
