#include "gst/sdi/common/slices.h"

#include <array>

#include "gst/sdi/common/word_caps.h"
#include "sdi/words/frame_lines.h"

namespace sdi::gst {
namespace {

constexpr const char* kLinesMetaName = "GstSdiLinesMeta";
constexpr int kUsualSliceLines = 16;

const GstMetaInfo* lines_meta_info() {
  static std::array<const gchar*, 1> tags{nullptr};
  static const GstMetaInfo* const info =
      gst_meta_register_custom(kLinesMetaName, tags.data(), nullptr, nullptr, nullptr);
  return info;
}

bool names_slices(const GstStructure* fields) {
  return g_strcmp0(gst_structure_get_string(fields, "alignment"), "lines") == 0;
}

}  // namespace

Caps with_slices(Caps frames) {
  GstStructure* const slices = gst_structure_new_empty("video/x-sdi");
  gst_structure_set(slices, "parsed", G_TYPE_BOOLEAN, FALSE, "alignment", G_TYPE_STRING, "lines", nullptr);
  for (guint i = 0; i < gst_caps_get_size(frames.get()); ++i) {
    const GValue* const more = gst_structure_get_value(gst_caps_get_structure(frames.get(), i), "mode");
    if (more == nullptr) continue;
    const GValue* const known = gst_structure_get_value(slices, "mode");
    GValue modes = G_VALUE_INIT;
    gst_value_list_merge(&modes, known != nullptr ? known : more, more);
    gst_structure_take_value(slices, "mode", &modes);
  }
  frames.reset(gst_caps_make_writable(frames.release()));
  gst_caps_append_structure(frames.get(), slices);
  return frames;
}

void set_sliced(GstCaps* caps) {
  gst_caps_set_simple(caps, "parsed", G_TYPE_BOOLEAN, FALSE, "alignment", G_TYPE_STRING, "lines", nullptr);
}

bool is_sliced(const GstCaps* caps) {
  if (gst_caps_get_size(caps) == 0) return false;
  gboolean is_parsed = FALSE;
  gst_structure_get_boolean(gst_caps_get_structure(caps, 0), "parsed", &is_parsed);
  return is_parsed == FALSE && names_slices(gst_caps_get_structure(caps, 0));
}

Caps frames_accepted_by_peer(GstPad* source) {
  Caps accepted(gst_pad_peer_query_caps(source, nullptr));
  if (!is_sliced(accepted.get()) ||
      gst_caps_can_intersect(accepted.get(), parse_caps("video/x-sdi, parsed=true").get()))
    return accepted;
  accepted.reset(gst_caps_make_writable(accepted.release()));
  gst_caps_set_simple(accepted.get(), "parsed", G_TYPE_BOOLEAN, TRUE, nullptr);
  return accepted;
}

int slice_lines_for_peer(int wanted, const Format& format, GstPad* source) {
  const Caps accepted(gst_pad_peer_query_caps(source, nullptr));
  const Caps slices = open_caps_of(format);
  set_sliced(slices.get());
  if (!gst_caps_can_intersect(accepted.get(), slices.get())) return 0;
  if (wanted > 0) return format.slice_lines(wanted);
  const GstStructure* const preferred = first_structure(accepted.get());
  return preferred != nullptr && names_slices(preferred) ? format.slice_lines(kUsualSliceLines) : 0;
}

void mark_slice(GstBuffer* slice, LineRange lines, int total_lines) {
  lines_meta_info();
  gst_structure_set(gst_custom_meta_get_structure(gst_buffer_add_custom_meta(slice, kLinesMetaName)),
                    "first-line", G_TYPE_INT, lines.first, nullptr);
  if (lines.last == total_lines) GST_BUFFER_FLAG_SET(slice, GST_BUFFER_FLAG_MARKER);
  if (lines.first > 1) GST_BUFFER_FLAG_SET(slice, GST_BUFFER_FLAG_DELTA_UNIT);
  if (!GST_BUFFER_DURATION_IS_VALID(slice)) return;
  const GstClockTime before =
      gst_util_uint64_scale_int(GST_BUFFER_DURATION(slice), lines.first - 1, total_lines);
  GST_BUFFER_DURATION(slice) =
      gst_util_uint64_scale_int(GST_BUFFER_DURATION(slice), lines.last, total_lines) - before;
  if (GST_BUFFER_PTS_IS_VALID(slice)) GST_BUFFER_DTS(slice) = GST_BUFFER_PTS(slice) += before;
}

bool is_lines_meta(const GstMeta* meta) { return meta->info == lines_meta_info(); }

std::optional<SliceFollower::Slice> SliceFollower::take(GstBuffer* buffer) {
  int first_line = next_line_;
  if (!is_sliced_) {
    check_frame_size(format_, gst_buffer_get_size(buffer));
  } else if (GstMeta* const meta = gst_buffer_get_meta(buffer, lines_meta_info()->api)) {
    gst_structure_get_int(gst_custom_meta_get_structure(reinterpret_cast<GstCustomMeta*>(meta)), "first-line",
                          &first_line);
  }
  const LineRange lines = format_.lines_of_slice(first_line, gst_buffer_get_size(buffer));
  if (first_line != next_line_) {
    if (next_line_ > 1) break_ = next_line_;
    next_line_ = 1;
    if (first_line > 1) return std::nullopt;
  }
  if (first_line == 1) {
    start_ = GST_BUFFER_PTS(buffer);
    duration_ = 0;
  }
  const bool is_timed = GST_CLOCK_TIME_IS_VALID(duration_) && GST_BUFFER_DURATION_IS_VALID(buffer);
  duration_ = is_timed ? duration_ + GST_BUFFER_DURATION(buffer) : GST_CLOCK_TIME_NONE;
  const bool is_last = lines.last == format_.raster().total_lines;
  next_line_ = is_last ? 1 : lines.last + 1;
  return Slice{lines, first_line == 1, is_last};
}

}  // namespace sdi::gst
