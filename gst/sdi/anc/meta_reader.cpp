#include "gst/sdi/anc/meta_reader.h"

#include <gst/video/video.h>

#include "sdi/anc/afd.h"
#include "sdi/anc/captions.h"
#include "sdi/anc/names.h"
#include "sdi/anc/picture_packets.h"
#include "sdi/anc/st2038.h"
#include "sdi/anc/timecode.h"

namespace sdi::gst {
namespace {

void attach_captions(const ReceivedCaptions& captions, GstBuffer* buffer) {
  const auto attach = [&](GstVideoCaptionType type, ConstBytes bytes) {
    if (!bytes.empty()) gst_buffer_add_video_caption_meta(buffer, type, bytes.data(), bytes.size());
  };
  for (const std::vector<std::uint8_t>& cdp : captions.cdps) attach(GST_VIDEO_CAPTION_TYPE_CEA708_CDP, cdp);
  attach(GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A, captions.s334);
}

/// The other metas of one picture.
class PictureMetas {
 public:
  PictureMetas(const Spaces& spaces, GstBuffer* buffer) : spaces_(&spaces), buffer_(buffer) {}

  void take(const PlacedPacket& placed) {
    if (const std::optional<ReceivedTimecode> found = read_timecode(placed.packet, mode().rate))
      timecodes_.push_back(*found);
    take_active_format(placed);
    take_as_it_is(placed);
  }

  void finish(TimecodeChooser& timecodes) const {
    if (const std::optional<Timecode> timecode = timecodes.choose(timecodes_, mode().rate))
      attach_timecode(*timecode);
  }

 private:
  const Mode& mode() const { return spaces_->format().mode; }
  int field_of(const PacketPlace& place) const {
    return mode().raster.has_two_fields() ? spaces_->field_of(place.line) : 0;
  }

  void attach_timecode(const Timecode& timecode) const {
    const int flags = (timecode.is_drop_frame ? GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME : 0) |
                      (mode().scan == Scan::interlaced ? GST_VIDEO_TIME_CODE_FLAGS_INTERLACED : 0);
    GstVideoTimeCode tc{};
    gst_video_time_code_init(&tc, mode().rate.num, mode().rate.den, nullptr,
                             static_cast<GstVideoTimeCodeFlags>(flags), timecode.hours, timecode.minutes,
                             timecode.seconds, timecode.frames, mode().scan == Scan::interlaced ? 2 : 0);
    if (gst_video_time_code_is_valid(&tc)) gst_buffer_add_video_time_code_meta(buffer_, &tc);
  }

  void take_active_format(const PlacedPacket& placed) const {
    const std::optional<ActiveFormat> format = ActiveFormat::from(placed.packet);
    if (!format) return;
    const auto field = static_cast<guint8>(field_of(placed.place));
    const bool is_reserved =
        format->code == 1 || (format->code >= 5 && format->code <= 7) || format->code == 12;
    // Code 0 beside bar data says only that the bars tell all.
    if (!is_reserved && (format->code != 0 || !format->bars)) {
      gst_buffer_add_video_afd_meta(buffer_, field, GST_VIDEO_AFD_SPEC_SMPTE_ST2016_1,
                                    static_cast<GstVideoAFDValue>(format->code));
    }
    if (const auto& bars = format->bars)
      gst_buffer_add_video_bar_meta(buffer_, field, bars->is_letterbox, bars->first, bars->second);
  }

  void take_as_it_is([[maybe_unused]] const PlacedPacket& placed) const {
#if GST_CHECK_VERSION(1, 24, 0)
    const auto& [packet, place] = placed;
    if (describes_interface(packet)) return;
    const RasterPosition position = RasterPosition::of(place, spaces_->format());
    GstAncillaryMeta* const meta = gst_buffer_add_ancillary_meta(buffer_);
    meta->field = mode().scan != Scan::interlaced ? GST_ANCILLARY_META_FIELD_PROGRESSIVE
                  : field_of(place) == 0          ? GST_ANCILLARY_META_FIELD_INTERLACED_FIRST
                                                  : GST_ANCILLARY_META_FIELD_INTERLACED_SECOND;
    meta->c_not_y_channel = position.is_chroma;
    meta->line = static_cast<guint16>(position.line);
    meta->offset = static_cast<guint16>(position.offset);
    meta->DID = packet.did;
    meta->SDID_block_number = packet.sdid;
    meta->data_count = parity_word(static_cast<std::uint8_t>(packet.data.size()));
    meta->data = static_cast<guint16*>(g_memdup2(packet.data.data(), packet.data.size() * sizeof(Word)));
    meta->checksum = checksum_of(packet);
#endif
  }

  const Spaces* spaces_;
  GstBuffer* buffer_;
  std::vector<ReceivedTimecode> timecodes_;
};

}  // namespace

void MetaReader::attach(const PlacedPackets& packets, const Format& format, int picture, GstBuffer* buffer) {
  if (picture == 0) edh_.count(packets);
  const Spaces spaces(format);
  PictureMetas metas(spaces, buffer);
  const PlacedPackets own = packets_of_picture(packets, format, picture);
  attach_captions(read_captions(own), buffer);
  for (const PlacedPacket& placed : own) metas.take(placed);
  metas.finish(timecodes_);
}

}  // namespace sdi::gst
