#include "gst/sdi/anc/meta_writer.h"

#include <fmt/core.h>
#include <gst/video/video.h>

namespace sdi::gst {

void MetaWriter::add_packets(GstBuffer* /*buffer*/, const Format& /*format*/, int /*picture*/,
                             bool /*is_widescreen*/, const MetaLines& /*lines*/, PlacedPackets& /*packets*/) {
}

void MetaWriter::report_left_out(const PlacedPackets& packets, const Format& format) {
  if (!packets.empty())
    element_->warn(fmt::format("{} packets found no room in {}.", packets.size(), format.mode.name));
}

void MetaWriter::reset() {}

bool travels_as_packet(const GstMeta* meta) {
  const GType api = meta->info->api;
  return api == GST_VIDEO_CAPTION_META_API_TYPE || api == GST_VIDEO_TIME_CODE_META_API_TYPE ||
         api == GST_VIDEO_AFD_META_API_TYPE || api == GST_VIDEO_BAR_META_API_TYPE;
}

}  // namespace sdi::gst
