#include "sdi/live/stand_in.h"

#include "sdi/anc/payload_id.h"
#include "sdi/anc/spaces.h"

namespace sdi {

bool StandIn::reads(const Format& format, LineRange lines, bool keeps_picture) {
  const Raster raster = format.raster();
  for (int line = lines.first; line <= lines.last; ++line) {
    if (keeps_picture || is_payload_id_line(raster, line)) return true;
  }
  return false;
}

void StandIn::write(ConstBytes last, bool keeps_picture, Bytes frame) {
  if (!last.empty()) last_lines_.check_size(last);
  const Spaces spaces(format_);
  const Blanking blanking(format_);
  const std::optional<PayloadId> own_id = PayloadId::of(format_, format_.mode.family != Family::bt656);
  framer_.write_frame(frame, [&](const Line& line) {
    const bool has_id = is_payload_id_line(spaces.raster(), line.number);
    const ConstLine old = !last.empty() && (keeps_picture || has_id) ? last_lines_.read(last, line.number)
                                                                     : blanking.all_links();
    const ConstLine picture = keeps_picture ? old : blanking.all_links();
    for (int link = 0; link < line.links; ++link) {
      if (!spaces.has_vanc(line.number, link))
        std::ranges::copy(picture.active(link), line.active(link).begin());
      if (const auto id = has_id ? find_payload_id(old.hanc(link), line.layout->lanes) : std::nullopt)
        write_payload_id(*id, line, link);
    }
    if (has_id && last.empty() && own_id) write_payload_ids(*own_id, line);
    edh_.write(line);
  });
}

}  // namespace sdi
