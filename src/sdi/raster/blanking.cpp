#include "sdi/raster/blanking.h"

#include <algorithm>

namespace sdi {

Blanking::Blanking(const Format& format) {
  const LineLayout layout(format);
  for (int link = 0; link < format.links; ++link) {
    lines_[link].resize(layout.words);
    for (std::size_t i = 0; i < layout.words; ++i) lines_[link][i] = i % 2 == 0 ? kBlankChroma : kBlankLuma;
  }
}

void Blanking::fill_hanc(const Line& line, int link) const {
  const Words hanc = line.hanc(link);
  std::copy_n(lines_[link].data() + line.layout->hanc, hanc.size(), hanc.data());
}

void Blanking::fill_active(const Line& line, int link) const {
  const Words active = line.active(link);
  std::copy_n(lines_[link].data() + line.layout->active, active.size(), active.data());
}

}  // namespace sdi
