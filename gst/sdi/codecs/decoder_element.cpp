#include "gst/sdi/codecs/decoder_element.h"

#include <fmt/core.h>

#include "gst/glue/frame_pool.h"
#include "gst/glue/video_frames.h"
#include "gst/sdi/anc/meta_writer.h"
#include "gst/sdi/codecs/decoder_caps.h"
#include "gst/sdi/common/repairs_meta.h"

namespace sdi::gst {

DecoderElement::DecoderElement(GstElement* element) : Subclass(element) {
  gst_video_decoder_set_packetized(instance(), TRUE);
  gst_video_decoder_set_needs_format(instance(), TRUE);
  // Caps written by a user may leave out the fields that have defaults.
  GST_PAD_SET_ACCEPT_INTERSECT(instance()->sinkpad);
  GST_PAD_SET_ACCEPT_TEMPLATE(instance()->sinkpad);
  gst_video_decoder_set_use_default_pad_acceptcaps(instance(), TRUE);
}

void DecoderElement::class_init(Class* klass, const std::vector<Format>& formats) {
  add_pad_template(klass, "sink", GST_PAD_SINK, template_caps_of(formats));
  add_pad_template(klass, "src", GST_PAD_SRC, decoded_template_caps(formats));
  add_structure_property(klass, kStatsProperty, &DecoderElement::stats);

  klass->start = vfunc<&DecoderElement::start>;
  klass->stop = vfunc<&DecoderElement::stop>;
  klass->flush = vfunc<&DecoderElement::flush>;
  klass->sink_event = vfunc<&DecoderElement::sink_event>;
  klass->getcaps = vfunc<&DecoderElement::getcaps>;
  klass->set_format = vfunc<&DecoderElement::set_format>;
  klass->negotiate = vfunc<&DecoderElement::negotiate>;
  klass->decide_allocation = vfunc<&DecoderElement::decide_allocation>;
  klass->transform_meta = vfunc<&DecoderElement::transform_meta>;
  klass->handle_frame = vfunc<&DecoderElement::handle_frame>;
}

bool DecoderElement::start() {
  fault_log_.reset();
  metas_.reset();
  frames_ = 0;
  return true;
}

bool DecoderElement::stop() {
  state_.reset();
  return true;
}

bool DecoderElement::flush() {
  if (state_) state_->decoder.mark_discontinuity();
  return true;
}

bool DecoderElement::sink_event(GstEvent* event) {
  Event owner(event);
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) require_caps(instance()->sinkpad, *this);
  return parent().sink_event(instance(), owner.release());
}

GstCaps* DecoderElement::getcaps(GstCaps* filter) {
  // Downstream's size and rate are not passed up. They mean nothing there, and negotiate() explains a misfit.
  Caps words(gst_pad_get_pad_template_caps(instance()->sinkpad));
  return (filter != nullptr ? intersect(filter, words.get()) : std::move(words)).release();
}

bool DecoderElement::set_format(GstVideoCodecState* input) {
  const Format format = format_of(input->caps);
  if (!state_ || state_->decoder.format() != format) state_ = State{Decoder(format)};
  return true;
}

bool DecoderElement::negotiate() {
  if (!state_) return false;
  const Caps downstream(gst_pad_peer_query_caps(instance()->srcpad, nullptr));
  const Caps caps = choose_picture_caps(state_->decoder.format(), state_->is_widescreen, downstream.get());
  GstVideoInfo& info = state_->info;
  gst_video_info_from_caps(&info, caps.get());
  if (!gst_structure_has_field(gst_caps_get_structure(caps.get(), 0), "chroma-site")) {
    info.chroma_site = GST_VIDEO_CHROMA_SITE_H_COSITED;
  }
  state_->picture = picture_format_of(caps.get(), info);

  GstVideoCodecState* const output = gst_video_decoder_set_output_state(
      instance(), GST_VIDEO_INFO_FORMAT(&info), info.width, info.height, nullptr);
  output->info = info;
  gst_video_codec_state_unref(output);
  state_->is_negotiated = parent().negotiate(instance());
  return state_->is_negotiated;
}

bool DecoderElement::decide_allocation(GstQuery* query) {
  GstAllocator* allocator = nullptr;
  GstAllocationParams params{};
  if (gst_query_get_n_allocation_params(query) == 0) gst_query_add_allocation_param(query, nullptr, &params);
  gst_query_parse_nth_allocation_param(query, 0, &allocator, &params);
  const Object<GstAllocator> owner(allocator);
  params.align |= kVectorAlignmentMask;
  gst_query_set_nth_allocation_param(query, 0, allocator, &params);
  return parent().decide_allocation(instance(), query);
}

bool DecoderElement::transform_meta(GstVideoCodecFrame* frame, GstMeta* meta) {
  return !is_repairs_meta(meta) && !travels_as_packet(meta) &&
         parent().transform_meta(instance(), frame, meta);
}

GstFlowReturn DecoderElement::handle_frame(GstVideoCodecFrame* frame) {
  std::unique_ptr<GstVideoCodecFrame, decltype(&gst_video_codec_frame_unref)> owner(
      frame, gst_video_codec_frame_unref);
  if (!state_) return GST_FLOW_NOT_NEGOTIATED;
  State& state = *state_;
  {
    const MappedBuffer words(frame->input_buffer, GST_MAP_READ);
    if (const Format& format = state.decoder.format(); words.bytes().size() != format.frame_bytes()) {
      throw Error(
          fmt::format("A buffer of {} bytes is not one frame of {}, which has {}. Add sdiparse before {}.",
                      words.bytes().size(), format.mode.name, format.frame_bytes(), factory_name()));
    }
    if (const std::optional<bool> is_wide = state.decoder.is_widescreen(words.bytes());
        is_wide && is_wide != state.is_widescreen) {
      state.is_widescreen = is_wide;
      state.is_negotiated = false;
    }
    if (!state.is_negotiated && !gst_video_decoder_negotiate(instance())) {
      return GST_PAD_IS_FLUSHING(instance()->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    }
    if (const GstFlowReturn flow = gst_video_decoder_allocate_output_frame(instance(), frame);
        flow != GST_FLOW_OK)
      return flow;
    decode(state, words.bytes(), frame);
  }
  return gst_video_decoder_finish_frame(instance(), owner.release());
}

void DecoderElement::decode(State& state, ConstBytes words, GstVideoCodecFrame* frame) {
  if (GST_BUFFER_IS_DISCONT(frame->input_buffer)) state.decoder.mark_discontinuity();
  const DecodedFrame decoded = state.decoder.decode(
      words, MappedVideo(state.info, frame->output_buffer, GST_MAP_WRITE).view<std::uint8_t>(state.picture));
  metas_.attach(decoded.packets, state.decoder.format(), 0, frame->output_buffer);

  const Faults repairs = repairs_of(frame->input_buffer);
  fault_log_.record_frame(frames_++, decoded.faults, repairs);
  if (has_damage(decoded.faults) || has_damage(repairs) ||
      GST_BUFFER_FLAG_IS_SET(frame->input_buffer, GST_BUFFER_FLAG_CORRUPTED)) {
    GST_BUFFER_FLAG_SET(frame->output_buffer, GST_BUFFER_FLAG_CORRUPTED);
  }
  if (state.picture.order != FieldOrder::progressive)
    GST_BUFFER_FLAG_SET(frame->output_buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED);
  if (state.picture.order == FieldOrder::top_first)
    GST_BUFFER_FLAG_SET(frame->output_buffer, GST_VIDEO_BUFFER_FLAG_TFF);
}

}  // namespace sdi::gst
