#pragma once

#include <vector>

#include "sdi/raster/line.h"

namespace sdi {

/// Room for one line, both as it travels and with its links apart. On one link those are the same words.
class LineBuffers {
 public:
  explicit LineBuffers(const Format& format)
      : layout_(format), links_(format.links), words_(layout_.words * (links_ == 1 ? 1 : 2 * kMaxLinks)) {}

  const LineLayout& layout() const { return layout_; }
  Words multiplex() { return Words(words_).first(layout_.words * links_); }

  Line line(int number) {
    Word* const apart = words_.data() + (links_ == 1 ? 0 : multiplex().size());
    return {number, links_, &layout_, {apart, apart + layout_.words}};
  }

 private:
  LineLayout layout_;
  int links_;
  std::vector<Word> words_;
};

}  // namespace sdi
