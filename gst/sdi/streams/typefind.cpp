// Recognises word files and wire-bit files by the spacing of their timing references, and other
// captures by the table of formats.

#include "gst/sdi/common/capture_element.h"
#include "sdi/receiver/identify.h"
#include "sdi/receiver/search.h"
#include "sdi/text/lines.h"

namespace sdi::gst {
namespace {

/// All that a source in push mode will show.
constexpr guint kSampleBytes = 120 * 1024;

ConstBytes peek_sample(GstTypeFind* find, guint64 offset, guint wanted = kSampleBytes) {
  const guint64 length = gst_type_find_get_length(find);
  if (length != 0 && offset >= length) return {};
  const guint most = length != 0 ? std::min<guint64>(wanted, length - offset) : wanted;
  for (guint size = most; size >= 256; size /= 2) {
    if (const guint8* const data = gst_type_find_peek(find, static_cast<gint64>(offset), size))
      return {data, size};
  }
  return {};
}

void suggest_sdi(GstTypeFind* find) {
  // A capture may begin with megabytes of garbage, so look further in at growing steps.
  for (guint64 offset = 0; offset <= kLongestSearchBytes;
       offset += std::max<guint64>(kSampleBytes, offset / 4)) {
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

/// Words in containers, or too few lines of text for suggest_sdi().
void suggest_layout(GstTypeFind* find) {
  const ConstBytes opening = peek_sample(find, 0, 4 * kSampleBytes);
  const CaptureFormat& format = capture_format_of(opening);
  if (!format.media_type.empty() || format.open == nullptr) return;
  CaptureReader reader;
  reader.read(opening);
  while (reader.read_rest()) {
  }
  const CaptureFindings findings = reader.findings();
  if (findings.has_references && !findings.place.empty())
    gst_type_find_suggest(find, GST_TYPE_FIND_MAXIMUM,
                          parse_caps("video/x-sdi, parsed=false, demuxed=false").get());
}

/// Other typefinders take a pcap's packets for MPEG, so a binary signature must be looked for before them.
/// Text comes after them, because subtitles can look like a table of pins.
template <bool kIsText>
void suggest_capture(GstTypeFind* find) {
  const ConstBytes opening = peek_sample(find, 0, kIsText ? kTextSampleBytes : 4096);
  if (is_text(opening, true) != kIsText) return;
  const std::string media_type(capture_format_of(opening).media_type);
  if (!media_type.empty()) gst_type_find_suggest(find, GST_TYPE_FIND_MAXIMUM, parse_caps(media_type).get());
}

template <void (*... kSuggest)(GstTypeFind*)>
void find_type(GstTypeFind* find, gpointer /*data*/) noexcept {
  try {
    (kSuggest(find), ...);
  } catch (const std::exception& error) {
    GST_WARNING("Cannot look for SDI: %s", error.what());
  }
}

}  // namespace

bool register_typefind(GstPlugin* plugin) {
  const Caps caps = with_capture_caps("video/x-sdi; video/x-sdi-serial; text/x-oscilloscope");
  return gst_type_find_register(plugin, "video/x-sdi", GST_RANK_MARGINAL,
                                find_type<suggest_capture<true>, suggest_layout, suggest_sdi>, "sdi,bt656",
                                caps.get(), nullptr, nullptr) &&
         gst_type_find_register(plugin, "application/x-sdi-capture", GST_RANK_PRIMARY + 1,
                                find_type<suggest_capture<false>>, "pcap,pcapng", caps.get(), nullptr,
                                nullptr);
}

}  // namespace sdi::gst
