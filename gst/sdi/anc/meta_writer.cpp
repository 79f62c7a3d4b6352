#include "gst/sdi/anc/meta_writer.h"

#include <fmt/core.h>
#include <gst/video/video.h>

#include <algorithm>

#include "sdi/anc/afd.h"
#include "sdi/anc/names.h"
#include "sdi/anc/picture_packets.h"
#include "sdi/anc/st2038.h"
#include "sdi/anc/timecode.h"

namespace sdi::gst {
namespace {

template <class Meta>
std::vector<const Meta*> metas_on(GstBuffer* buffer, GType api) {
  std::vector<const Meta*> metas;
  gpointer position = nullptr;
  while (const GstMeta* const meta = gst_buffer_iterate_meta_filtered(buffer, &position, api))
    metas.push_back(reinterpret_cast<const Meta*>(meta));
  return metas;
}

#if GST_CHECK_VERSION(1, 24, 0)
/// Whether a packet's service is switched off, or has a meta of its own on `buffer`, which then decides.
bool is_overruled(const Packet& packet, GstBuffer* buffer, const MetaLines& lines) {
  const auto decides = [&](int line, GType api) {
    return line == MetaLines::kNone || gst_buffer_get_meta(buffer, api) != nullptr;
  };
  if ((packet.did & 0xFF) == kCaptionDid) return decides(lines.captions, GST_VIDEO_CAPTION_META_API_TYPE);
  if (is_packet_type(packet, kTimecodeDid, kTimecodeDid))
    return decides(lines.timecode, GST_VIDEO_TIME_CODE_META_API_TYPE);
  if (ActiveFormat::from(packet))
    return decides(lines.afd, GST_VIDEO_AFD_META_API_TYPE) || decides(lines.afd, GST_VIDEO_BAR_META_API_TYPE);
  return describes_interface(packet);
}
#endif

void add_ancillary_metas([[maybe_unused]] GstBuffer* buffer, [[maybe_unused]] const Format& format,
                         [[maybe_unused]] int picture, [[maybe_unused]] const MetaLines& lines,
                         [[maybe_unused]] PlacedPackets& packets) {
#if GST_CHECK_VERSION(1, 24, 0)
  for (const auto* const meta : metas_on<GstAncillaryMeta>(buffer, GST_ANCILLARY_META_API_TYPE)) {
    Packet packet{meta->DID, meta->SDID_block_number, {meta->data, meta->data + (meta->data_count & 0xFF)}};
    supply_parity(packet);
    if (is_overruled(packet, buffer, lines)) continue;
    PacketPlace place =
        RasterPosition{meta->c_not_y_channel != FALSE, meta->line, meta->offset}.place(format);
    if (place.line == 0 && meta->field == GST_ANCILLARY_META_FIELD_INTERLACED_SECOND)
      place.line = Spaces(format).first_service_line(1);
    packets.push_back({std::move(packet), place_in_frame(place, format, picture)});
  }
#endif
}

}  // namespace

/// Where one service's packets go for one picture.
class MetaWriter::Destination {
 public:
  /// `line` is a property's value, whose usual line is `usual_offset` after the first for services.
  Destination(const Spaces& spaces, int picture, int line, int usual_offset, PlacedPackets& packets)
      : spaces_(&spaces), picture_(picture), packets_(&packets) {
    const int usual = spaces.first_service_line(0);
    offset_ = line == MetaLines::kUsual ? usual_offset : line - usual;
  }

  const Format& format() const { return spaces_->format(); }
  /// The fields that the picture has to itself.
  int fields() const { return format().mode.raster.has_two_fields() ? 2 : 1; }

  void add(Packet packet, int field, Region region = Region::vanc, int lines_down = 0) const {
    // Where a frame holds two pictures, each has one of its fields.
    const int line = spaces_->first_service_line(fields() == 2 ? field : picture_) + offset_ + lines_down;
    packets_->push_back({std::move(packet), {line, region}});
  }

 private:
  const Spaces* spaces_;
  int picture_;
  int offset_ = 0;
  PlacedPackets* packets_;
};

std::string left_out_text(const PlacedPackets& packets, const Format& format) {
  const bool are_legal = std::ranges::all_of(packets, is_legal, &PlacedPacket::packet);
  const std::string reason = !carries_packets(format) ? "8-bit words and the 30-bit bus carry none"
                             : are_legal
                                 ? fmt::format("the blanking of {} has no room for them", format.mode.name)
                                 : "they hold the reserved codes 000 to 003 or 3FC to 3FF, or found no room";
  return fmt::format("Ancillary packets were left out, since {}: {}.", reason, list_packets(packets));
}

void MetaWriter::add_packets(GstBuffer* buffer, const Format& format, int picture, bool is_widescreen,
                             const MetaLines& lines, PlacedPackets& packets) {
  State& state =
      state_ && state_->rate == format.mode.rate ? *state_ : state_.emplace(State{format.mode.rate});
  const Spaces spaces(format);
  if (lines.captions != MetaLines::kNone)
    add_captions(state, buffer, {spaces, picture, lines.captions, 0, packets});
  if (lines.timecode != MetaLines::kNone)
    add_timecode(state, buffer, lines.timecode_type, {spaces, picture, lines.timecode, 0, packets});
  if (lines.afd != MetaLines::kNone)
    add_active_format(buffer, is_widescreen, {spaces, picture, lines.afd, 2, packets});
  add_ancillary_metas(buffer, format, picture, lines, packets);
}

void MetaWriter::add_captions(State& state, GstBuffer* buffer, const Destination& to) const {
  auto metas = metas_on<GstVideoCaptionMeta>(buffer, GST_VIDEO_CAPTION_META_API_TYPE);
  std::vector<std::uint8_t> all;
  for (const auto* const meta : metas) all.insert(all.end(), meta->data, meta->data + meta->size);
  // videorate marks a picture that it repeats. Its captions have been sent, and would print twice.
  if (GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP) && all == state.last_captions) metas.clear();
  state.last_captions = std::move(all);

  for (const auto* const meta : metas) {
    const ConstBytes bytes(meta->data, meta->size);
    if (meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA608_RAW) state.captions.add_pairs(bytes);
    if (meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A) state.captions.add_s334(bytes);
    if (meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA708_RAW) state.captions.add_cc_data(bytes);
    if (meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA708_CDP) state.captions.add_cdps(bytes);
  }
  CaptionPacker::Output output = state.captions.take();
  for (Packet& packet : output.first_field) to.add(std::move(packet), 0);
  for (Packet& packet : output.second_field) to.add(std::move(packet), 1);

  if (output.bytes_left_out > 0 && state.captions_lost.is_due()) {
    element_->warn(
        fmt::format("{} bytes of captions were left out, since they are malformed or come faster than "
                    "they can be sent.",
                    output.bytes_left_out));
  } else if (output.is_behind && state.captions_behind.is_due()) {
    element_->warn(
        "A picture has more captions than it can carry. The rest are sent with the next pictures.");
  }
}

void MetaWriter::add_timecode(State& state, GstBuffer* buffer, MetaLines::TimecodeType type,
                              const Destination& to) const {
  const GstVideoTimeCodeMeta* const meta = gst_buffer_get_video_time_code_meta(buffer);
  if (meta == nullptr) return;
  const GstVideoTimeCode& tc = meta->tc;
  const Timecode given{static_cast<int>(tc.hours), static_cast<int>(tc.minutes), static_cast<int>(tc.seconds),
                       static_cast<int>(tc.frames),
                       (tc.config.flags & GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME) != 0};
  const Mode& mode = to.format().mode;
  // A camera's own raster may have no room in its horizontal blanking.
  const Region region = mode.family == Family::bt1120 && !mode.is_custom() ? Region::hanc : Region::vanc;
  const Rational rate{static_cast<int>(tc.config.fps_n), std::max(static_cast<int>(tc.config.fps_d), 1)};
  const Timecode timecode = state.timecodes.convert(given, rate, mode.rate);
  const std::optional<Packet> ltc = ltc_packet(timecode, mode.rate);
  if (!ltc && state.bad_timecode.is_due()) {
    element_->warn(
        fmt::format("Timecode {} was left out, since {} has no such frame. Add timecodestamper set=always.",
                    take_string(gst_video_time_code_to_string(&tc)), mode.name));
  }
  for (int field = 0; field < to.fields() && type != MetaLines::TimecodeType::ltc; ++field) {
    if (std::optional<Packet> vitc = timecode_packet(timecode, mode.rate, field))
      to.add(std::move(*vitc), field, region);
  }
  if (ltc && type != MetaLines::TimecodeType::vitc) to.add(*ltc, 0, region, 1);
}

void MetaWriter::add_active_format(GstBuffer* buffer, bool is_widescreen, const Destination& to) {
  std::array<std::optional<ActiveFormat>, 2> fields;
  const auto of_field = [&](guint8 field) -> ActiveFormat& {
    std::optional<ActiveFormat>& format = fields[field != 0 && to.fields() == 2 ? 1 : 0];
    return format ? *format : format.emplace(ActiveFormat{0, is_widescreen, std::nullopt});
  };
  for (const auto* const meta : metas_on<GstVideoAFDMeta>(buffer, GST_VIDEO_AFD_META_API_TYPE))
    of_field(meta->field).code = meta->afd;
  for (const auto* const meta : metas_on<GstVideoBarMeta>(buffer, GST_VIDEO_BAR_META_API_TYPE)) {
    of_field(meta->field).bars = {meta->is_letterbox != FALSE, static_cast<int>(meta->bar_data1),
                                  static_cast<int>(meta->bar_data2)};
  }
  // SMPTE ST 2016-3 has it in each field, and most sources describe a whole frame with one meta.
  if (to.fields() == 2 && !fields[1]) fields[1] = fields[0];
  for (const int field : {0, 1}) {
    if (const std::optional<ActiveFormat>& format = fields[field]) to.add(format->packet(), field);
  }
}

void MetaWriter::report_left_out(const PlacedPackets& packets, const Format& format) {
  if (!packets.empty() && state_ && state_->left_out.is_due()) element_->warn(left_out_text(packets, format));
}

bool travels_as_packet(const GstMeta* meta) {
  const GType api = meta->info->api;
#if GST_CHECK_VERSION(1, 24, 0)
  if (api == GST_ANCILLARY_META_API_TYPE) return true;
#endif
  return api == GST_VIDEO_CAPTION_META_API_TYPE || api == GST_VIDEO_TIME_CODE_META_API_TYPE ||
         api == GST_VIDEO_AFD_META_API_TYPE || api == GST_VIDEO_BAR_META_API_TYPE;
}

}  // namespace sdi::gst
