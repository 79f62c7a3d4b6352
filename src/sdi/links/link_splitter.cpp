#include "sdi/links/link_splitter.h"

#include <algorithm>

#include "sdi/anc/payload_id.h"

namespace sdi {
namespace {

Format packed_link(Format pair, int link, Packing packing) {
  pair.packing = packing;
  return format_of_link(pair, link);
}

}  // namespace

Format format_of_link(Format pair, int link) {
  pair.links = 1;
  pair.link = link == 0 ? Link::a : Link::b;
  return pair;
}

LinkSplitter::LinkSplitter(const Format& pair, std::array<Packing, kMaxLinks> packings)
    : formats_{packed_link(pair, 0, packings[0]), packed_link(pair, 1, packings[1])},
      deframer_(pair),
      writers_{FrameWriter(formats_[0]), FrameWriter(formats_[1])} {}

void LinkSplitter::split(ConstBytes frame, std::array<Bytes, kMaxLinks> links) {
  for (int link = 0; link < kMaxLinks; ++link) {
    if (!links[link].empty()) writers_[link].start(links[link]);
  }
  const Raster raster = formats_[0].raster();
  deframer_.for_each_line(frame, [&](const ConstLine& both) {
    for (int link = 0; link < kMaxLinks; ++link) {
      if (links[link].empty()) continue;
      const Line line = writers_[link].line(both.number);
      std::ranges::copy(both.words(link), line.words().begin());
      if (is_payload_id_line(raster, line.number)) relabel_payload_id(line.hanc(), line.layout->lanes, 1);
      writers_[link].commit(line);
    }
  });
}

}  // namespace sdi
