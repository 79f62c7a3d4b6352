#pragma once

#include <vector>

#include "sdi/raster/line.h"

namespace sdi {

/// Lends the lines of a frame in any packing, to be read or changed in place. Most callers need only the
/// blanking, and the rest of the line is then never touched.
class FrameEditor {
 public:
  enum class Reach { through_sav, whole_line };

  explicit FrameEditor(const Format& format);

  /// Throws Error unless `frame` is one frame long.
  void check_size(ConstBytes frame) const;

  /// Only the words of `extent` are good, and only until the next call.
  ConstLine read(ConstBytes frame, int number, Reach extent);
  Line open(Bytes frame, int number, Reach extent);
  /// Stores the line last opened.
  void commit(Bytes frame);

 private:
  Format format_;
  LineLayout layout_;
  std::vector<Word> unpacked_;
  std::vector<Word> apart_;
  // Of the open line.
  std::size_t first_ = 0;
  Words multiplex_;
  Words whole_groups_;
};

}  // namespace sdi
