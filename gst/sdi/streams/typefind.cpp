// Recognises word files and wire-bit files by the spacing of their timing references.

#include "gst/glue/handles.h"
#include "sdi/receiver/identify.h"
#include "sdi/receiver/search.h"

namespace sdi::gst {
namespace {

/// All that a source in push mode will show.
constexpr guint kSampleBytes = 120 * 1024;

ConstBytes peek_sample(GstTypeFind* find, guint64 offset) {
  const guint64 length = gst_type_find_get_length(find);
  if (length != 0 && offset >= length) return {};
  const guint most = length != 0 ? std::min<guint64>(kSampleBytes, length - offset) : kSampleBytes;
  for (guint size = most; size >= 256; size /= 2) {
    if (const guint8* const data = gst_type_find_peek(find, static_cast<gint64>(offset), size))
      return {data, size};
  }
  return {};
}

void suggest_sdi(GstTypeFind* find) {
  // A capture may begin with megabytes of garbage, so look further in at growing steps.
  constexpr guint64 kFurthest = guint64{256} * 1024 * 1024;
  for (guint64 offset = 0; offset <= kFurthest; offset += std::max<guint64>(kSampleBytes, offset / 4)) {
    const ConstBytes sample = peek_sample(find, offset);
    if (sample.empty()) return;
    if (const std::optional<Framing> framing = sniff_framing(sample)) {
      const Caps caps = parse_caps(framing->source.is_scrambled ? "video/x-sdi-serial"
                                                                : "video/x-sdi, parsed=false, demuxed=false");
      const bool is_sure = offset == 0 && !standard_candidates(*framing).empty();
      gst_type_find_suggest(find, is_sure ? GST_TYPE_FIND_MAXIMUM : GST_TYPE_FIND_NEARLY_CERTAIN, caps.get());
      return;
    }
  }
}

}  // namespace

bool register_typefind(GstPlugin* plugin) {
  const Caps caps = parse_caps("video/x-sdi; video/x-sdi-serial");
  const GstTypeFindFunction function = [](GstTypeFind* find, gpointer /*data*/) noexcept {
    try {
      suggest_sdi(find);
    } catch (const std::exception& error) {
      GST_WARNING("Cannot look for SDI: %s", error.what());
    }
  };
  return gst_type_find_register(plugin, "video/x-sdi", GST_RANK_MARGINAL, function, "sdi,bt656", caps.get(),
                                nullptr, nullptr);
}

}  // namespace sdi::gst
