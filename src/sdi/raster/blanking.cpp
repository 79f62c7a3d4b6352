#include "sdi/raster/blanking.h"

#include <algorithm>

namespace sdi {

std::vector<Word> blanking_pattern(const Format& format, int link) {
  const MappingTraits traits = traits_of(format.mapping);
  const Word chroma = traits.is_rgb ? kBlankLuma : kBlankChroma;
  if (format.lanes == 3) return {kBlankLuma, kBlankLuma, chroma};
  if (multiplex_of(format).words_per_sample == 4) {
    // Black, put through level A's structure 2, 3 or 4.
    if (traits.depth == kWordBits) return {kBlankLuma, kBlankLuma, chroma, chroma};
    if (traits.is_rgb) return {0x124, 0x200, 0x200, 0x200};
    return {0x220, traits.is_444 ? Word{0x104} : Word{0x204}, 0x200, 0x200};
  }
  if (!is_second_link(format, link, Sharing::samples)) return {chroma, kBlankLuma};
  const Word key = absent_key(format.mode.family);
  constexpr Word kZeroLowBits = with_inverse_bit9(0);
  return {traits.is_444 ? chroma : key, traits.depth == 12 ? kZeroLowBits : key};
}

Blanking::Blanking(const Format& format) : layout_(format), links_(format.links) {
  for (int link = 0; link < format.links; ++link) {
    const std::vector<Word> pattern = blanking_pattern(format, link);
    lines_[link].resize(layout_.words);
    for (std::size_t i = 0; i < layout_.words; ++i) lines_[link][i] = pattern[i % pattern.size()];
  }
}

ConstLine Blanking::all_links() const {
  ConstLine line{0, links_, &layout_};
  for (int link = 0; link < links_; ++link) line.starts[link] = lines_[link].data();
  return line;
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
