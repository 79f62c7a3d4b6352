#include <gst/gst.h>

namespace sdi::gst {

bool register_j182analyze(GstPlugin* plugin);
bool register_j182dec(GstPlugin* plugin);
bool register_j182scope(GstPlugin* plugin);
bool register_j182sync(GstPlugin* plugin);

namespace {

gboolean register_features(GstPlugin* plugin) noexcept {
  return register_j182sync(plugin) && register_j182dec(plugin) && register_j182analyze(plugin) &&
         register_j182scope(plugin);
}

}  // namespace
}  // namespace sdi::gst

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, j182, "Analogue component waveforms of ITU-T J.182",
                  sdi::gst::register_features, SDI_VERSION, "LGPL", PACKAGE, "Unknown package origin")
