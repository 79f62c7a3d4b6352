#include "gst/glue/misfits.h"

#include <array>

namespace sdi::gst {
namespace {

Caps without(const std::vector<const char*>& fields, const GstCaps* pictures) {
  Caps caps(gst_caps_copy(pictures));
  for (guint i = 0; i < gst_caps_get_size(caps.get()); ++i) {
    for (const char* const field : fields)
      gst_structure_remove_field(gst_caps_get_structure(caps.get(), i), field);
  }
  return caps;
}

}  // namespace

Caps admit_misfits(std::initializer_list<const GstCaps*> choices, const GstCaps* filter) {
  Caps any_picture = parse_caps("video/x-raw");
  if (filter == nullptr) {
    Caps all(gst_caps_new_empty());
    for (const GstCaps* const caps : choices) gst_caps_append(all.get(), gst_caps_copy(caps));
    gst_caps_append(all.get(), any_picture.release());
    return all;
  }
  const std::array<std::vector<const char*>, 3> misfits{
      {{}, {"format"}, {"width", "height", "framerate", "interlace-mode", "field-order"}}};
  for (const std::vector<const char*>& fields : misfits) {
    for (const GstCaps* const caps : choices) {
      Caps fitting = intersect(filter, without(fields, caps).get());
      if (!gst_caps_is_empty(fitting.get())) return fitting;
    }
  }
  return intersect(filter, any_picture.get());
}

}  // namespace sdi::gst
