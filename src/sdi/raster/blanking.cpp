#include "sdi/raster/blanking.h"

#include <algorithm>

namespace sdi {

std::vector<Word> blanking_pattern(const Format& format, int link) {
  const MappingTraits traits = traits_of(format.mapping);
  const Word chroma = traits.is_rgb ? kBlankLuma : kBlankChroma;
  if (format.lanes == 3) return {kBlankLuma, kBlankLuma, chroma};
  const bool is_link_b = link == 1 || format.link == Link::b;
  if (!is_link_b || format.mapping == Mapping::ycbcr422_10) return {chroma, kBlankLuma};

  const Word key = absent_key(format.mode.family);
  constexpr Word kZeroLowBits = with_inverse_bit9(0);
  return {traits.is_444 ? chroma : key, traits.depth == 12 ? kZeroLowBits : key};
}

Blanking::Blanking(const Format& format) {
  const LineLayout layout(format);
  for (int link = 0; link < format.links; ++link) {
    const std::vector<Word> pattern = blanking_pattern(format, link);
    lines_[link].resize(layout.words);
    for (std::size_t i = 0; i < layout.words; ++i) lines_[link][i] = pattern[i % pattern.size()];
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
