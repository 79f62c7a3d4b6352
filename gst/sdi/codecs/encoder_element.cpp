#include "gst/sdi/codecs/encoder_element.h"

#include <fmt/core.h>

#include <algorithm>

#include "gst/glue/video_frames.h"
#include "sdi/picture/row_map.h"

namespace sdi::gst {

EncoderElement::EncoderElement(GstElement* element, std::vector<Format> formats)
    : Subclass(element), formats_(std::move(formats)) {
  // Caps without an interlace-mode are progressive, but are no subset of ours.
  GST_PAD_SET_ACCEPT_INTERSECT(instance()->sinkpad);
}

void EncoderElement::class_init(Class* klass, const std::vector<Format>& formats) {
  add_pad_template(klass, "sink", GST_PAD_SINK, picture_template_caps(formats));
  add_pad_template(klass, "src", GST_PAD_SRC, template_caps_of(formats));

  const bool has_custom =
      std::ranges::any_of(formats, [](const Format& format) { return format.mode.is_custom(); });
  const Properties properties(klass, &EncoderElement::settings_);
  properties.add(
      &Settings::mode,
      {"mode", "Mode", "The raster and rate to send; auto follows the pictures and downstream caps"},
      mode_type(formats.front().mode.family, has_custom));
  properties.add(&Settings::payload_id,
                 {"payload-id", "Payload ID",
                  "Name the mode in the blanking (SMPTE ST 352), where the interface can carry that",
                  GST_PARAM_MUTABLE_PLAYING});
  if (formats.front().mode.family == Family::bt656) {
    properties.add(
        &Settings::edh,
        {"edh", "EDH", "Send the CRCs of each field, for error detection and handling (ITU-R BT.1304)",
         GST_PARAM_MUTABLE_PLAYING});
  }
  MetaLines::install(Properties(klass, &EncoderElement::meta_lines_));
  if (has_custom) {
    properties.add(
        &Settings::horizontal_blanking,
        {"horizontal-blanking", "Horizontal blanking",
         "With mode=custom, the samples in a line beyond the picture's, timing references included"},
        4, kMaxCustomSamples);
    properties.add(&Settings::vertical_blanking,
                   {"vertical-blanking", "Vertical blanking",
                    "With mode=custom, the lines in a frame beyond the picture's"},
                   1, kMaxCustomLines);
  }

  klass->getcaps = vfunc<&EncoderElement::getcaps>;
  klass->set_format = vfunc<&EncoderElement::set_format>;
  klass->propose_allocation = vfunc<&EncoderElement::propose_allocation>;
  klass->handle_frame = vfunc<&EncoderElement::handle_frame>;
  klass->transform_meta = vfunc<&EncoderElement::transform_meta>;
  klass->flush = vfunc<&EncoderElement::flush>;
  klass->stop = vfunc<&EncoderElement::stop>;
}

EncoderChoices EncoderElement::choices() const {
  return {formats_, settings_.get().mode, Caps(gst_pad_peer_query_caps(instance()->srcpad, nullptr))};
}

Format EncoderElement::choose_format(const GstCaps* caps, const GstVideoInfo& info) const {
  const Settings settings = settings_.get();
  return choices().choose(caps, info, {settings.horizontal_blanking, settings.vertical_blanking},
                          factory_name());
}

GstCaps* EncoderElement::getcaps(GstCaps* filter) { return choices().picture_caps(filter).release(); }

bool EncoderElement::set_format(GstVideoCodecState* input) {
  const Format format = choose_format(input->caps, input->info);
  GST_CAT_DEBUG_OBJECT(log(), element(), "Sending %s", text_of(caps_of(format).get()).c_str());
  const bool keeps_stream = state_ && state_->encoder.format() == format;
  state_ = State{Caps(gst_caps_ref(input->caps)), input->info, picture_format_of(input->caps, input->info),
                 keeps_stream ? std::move(state_->encoder) : Encoder(format)};
  gst_video_codec_state_unref(
      gst_video_encoder_set_output_state(instance(), caps_of(format).release(), input));
  return true;
}

bool EncoderElement::propose_allocation(GstQuery* query) {
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  const GstAllocationParams params{.align = kVectorAlignmentMask};
  gst_query_add_allocation_param(query, nullptr, &params);
  return parent().propose_allocation(instance(), query);
}

bool EncoderElement::follow_downstream(const State& state) {
  if (!gst_pad_needs_reconfigure(instance()->srcpad)) return true;
  if (choose_format(state.input_caps.get(), state.info) == state.encoder.format()) return true;
  const Caps caps(gst_caps_ref(state.input_caps.get()));
  GstVideoCodecState input{.info = state.info, .caps = caps.get()};
  return set_format(&input);
}

GstFlowReturn EncoderElement::handle_frame(GstVideoCodecFrame* frame) {
  std::unique_ptr<GstVideoCodecFrame, decltype(&gst_video_codec_frame_unref)> owner(
      frame, gst_video_codec_frame_unref);
  if (!state_ || !follow_downstream(*state_)) return GST_FLOW_NOT_NEGOTIATED;
  frame->output_buffer = encode(*state_, frame->input_buffer).release();
  GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT(frame);
  return gst_video_encoder_finish_frame(instance(), owner.release());
}

Buffer EncoderElement::encode(State& state, GstBuffer* input) {
  const MappedVideo video(state.info, input, GST_MAP_READ);
  PictureFormat picture = state.picture;
  picture.order = video.field_order();
  tell_of_field_order(state, picture.order);

  const Format& format = state.encoder.format();
  const Settings settings = settings_.get();
  const bool is_wide = is_widescreen(state.info);
  PlacedPackets packets;
  metas_.add_packets(input, format, 0, is_wide, meta_lines_.get(), packets);

  Buffer output = state.pool.acquire(format.frame_bytes());
  const FrameContent content{video.view<const std::uint8_t>(picture), is_wide, settings.payload_id,
                             settings.edh, packets};
  const PlacedPackets left_out =
      state.encoder.encode(content, MappedBuffer(output.get(), GST_MAP_WRITE).bytes());
  metas_.report_left_out(left_out, format);
  return output;
}

void EncoderElement::tell_of_field_order(State& state, FieldOrder order) const {
  if (state.has_told_of_field_order || order == FieldOrder::progressive) return;
  const Mode& mode = state.encoder.format().mode;
  if (mode.scan != Scan::interlaced) {
    warn(fmt::format(
        "Interlaced pictures are being sent as whole frames, since {} has no fields. Add deinterlace.",
        mode.name));
  } else if (RowMap(mode.raster, state.info.height, order).is_moved()) {
    warn(
        fmt::format("The pictures are {} field first and {} is not, so they are sent one row higher to keep "
                    "their time order.",
                    order == FieldOrder::top_first ? "top" : "bottom", mode.name));
  } else {
    return;
  }
  state.has_told_of_field_order = true;
}

bool EncoderElement::transform_meta(GstVideoCodecFrame* frame, GstMeta* meta) {
  return !travels_as_packet(meta) && parent().transform_meta(instance(), frame, meta);
}

bool EncoderElement::flush() {
  metas_.reset();
  return true;
}

bool EncoderElement::stop() {
  metas_.reset();
  state_.reset();
  return true;
}

}  // namespace sdi::gst
