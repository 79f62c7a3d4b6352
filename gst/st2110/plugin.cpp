#include <gst/gst.h>

namespace sdi::gst {

using Registrar = bool(GstPlugin* plugin);
Registrar register_rtp2110videopay, register_rtp2110videodepay, register_rtp2110audiopay,
    register_rtp2110audiodepay, register_rtp2110ancpay, register_rtp2110ancdepay;

namespace {

// All have GST_RANK_NONE, so that autoplugging still picks GStreamer's own RTP elements.
gboolean register_features(GstPlugin* plugin) noexcept {
  return register_rtp2110videopay(plugin) && register_rtp2110videodepay(plugin) &&
         register_rtp2110audiopay(plugin) && register_rtp2110audiodepay(plugin) &&
         register_rtp2110ancpay(plugin) && register_rtp2110ancdepay(plugin);
}

}  // namespace
}  // namespace sdi::gst

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, st2110,
                  "Pictures, sound and ancillary packets by SMPTE ST 2110", sdi::gst::register_features,
                  SDI_VERSION, "LGPL", PACKAGE, "Unknown package origin")
