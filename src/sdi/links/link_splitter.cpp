#include "sdi/links/link_splitter.h"

#include <algorithm>

#include "sdi/anc/payload_id.h"

namespace sdi {

Format format_of_link(Format pair, int link) {
  pair.links = 1;
  pair.link = link == 0 ? Link::a : Link::b;
  return pair;
}

LinkSplitter::LinkSplitter(const Format& pair, std::array<Packing, kPairLinks> packings)
    : formats_{packed_as(format_of_link(pair, 0), packings[0]),
               packed_as(format_of_link(pair, 1), packings[1])},
      lines_(pair),
      writers_{FrameLines(formats_[0]), FrameLines(formats_[1])} {}

void LinkSplitter::split(ConstBytes frame, std::array<Bytes, kPairLinks> links) {
  for (int link = 0; link < kPairLinks; ++link) {
    if (!links[link].empty()) writers_[link].check_size(links[link]);
  }
  const Raster raster = formats_[0].raster();
  lines_.for_each_line(frame, [&](const ConstLine& both) {
    for (int link = 0; link < kPairLinks; ++link) {
      if (links[link].empty()) continue;
      const Line line = writers_[link].create(links[link], both.number);
      std::ranges::copy(both.words(link), line.words().begin());
      if (is_payload_id_line(raster, line.number)) relabel_payload_id(line.hanc(), line.layout->lanes, 1);
      writers_[link].commit();
    }
  });
}

}  // namespace sdi
