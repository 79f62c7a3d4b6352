#pragma once

#include "sdi/words/line_buffers.h"

namespace sdi {

/// Gives the lines of a whole frame, in any packing.
class Deframer {
 public:
  explicit Deframer(const Format& format) : format_(format), buffers_(format) {}

  /// Throws Error unless `frame` is one frame long.
  void check_size(ConstBytes frame) const;

  /// The view is good until the next call. Bits above a word's ten may be set.
  ConstLine line(ConstBytes frame, int number);

  /// Calls `visit(const ConstLine&)` for each line in order.
  template <class Visit>
  void for_each_line(ConstBytes frame, Visit&& visit) {
    check_size(frame);
    for (int number = 1; number <= format_.mode.raster.total_lines; ++number) visit(line(frame, number));
  }

 private:
  Format format_;
  LineBuffers buffers_;
};

}  // namespace sdi
