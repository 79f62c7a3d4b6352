#include "sdi/links/link_frame.h"

#include <algorithm>

#include "sdi/receiver/identify.h"
#include "sdi/words/frame_lines.h"

namespace sdi {

LinkClaim LinkClaim::of(const Format& declared, ConstBytes frame) {
  FrameLines lines(declared);
  lines.check_size(frame);
  LinkClaim claim{declared};
  const Raster raster = declared.raster();
  for (int number = 1; number <= raster.total_lines && !claim.id; ++number) {
    if (is_payload_id_line(raster, number))
      claim.id = find_payload_id(lines.read(frame, number).hanc(), declared.lanes);
  }
  if (declared.link == Link::single && claim.is_certain())
    claim.format = identify(declared, {{claim.id}}, {}).format;
  return claim;
}

Link LinkClaim::link() const {
  if (id && is_certain() && format.links == 1) return id->link();
  // Without a payload ID, link B of RGB may have the very blanking of link A.
  return format.link == Link::a && !id ? Link::single : format.link;
}

bool LinkFrame::lacks(int line) const {
  return std::ranges::any_of(repairs, [&](const Fault& fault) {
    return fault.kind == FaultKind::missing_lines && line >= fault.line && line < fault.line - fault.amount;
  });
}

}  // namespace sdi
