#include "sdi/links/link_frame.h"

#include <algorithm>

#include "sdi/receiver/identify.h"
#include "sdi/words/frame_lines.h"

namespace sdi {

LinkClaim LinkClaim::of(const Format& declared, ConstBytes frame) {
  return of_first_lines(declared, frame, declared.raster().total_lines).value_or(LinkClaim{declared});
}

std::optional<LinkClaim> LinkClaim::of_first_lines(const Format& declared, ConstBytes frame, int lines) {
  FrameLines reader(declared);
  reader.check_size(frame);
  std::optional<LinkClaim> claim;
  const Raster raster = declared.raster();
  for (int number = 1; number <= lines && !(claim && claim->id); ++number) {
    if (is_payload_id_line(raster, number))
      claim = {declared, find_payload_id(reader.read(frame, number).hanc(), declared.lanes)};
  }
  if (claim && declared.link == Link::single && claim->is_certain())
    claim->format = identify(declared, {{claim->id}}, {}).format;
  return claim;
}

Link LinkClaim::link() const {
  if (id && is_certain() && format.links == 1) return id->link();
  // Without a payload ID, link B of RGB may have the very blanking of link A.
  return format.link == Link::a && !id ? Link::single : format.link;
}

bool lacks_line(std::span<const Fault> repairs, int line) {
  return std::ranges::any_of(repairs, [&](const Fault& fault) {
    return fault.kind == FaultKind::missing_lines && line >= fault.line && line < fault.line - fault.amount;
  });
}

}  // namespace sdi
