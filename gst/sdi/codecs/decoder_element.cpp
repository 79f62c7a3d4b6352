#include "gst/sdi/codecs/decoder_element.h"

#include <fmt/core.h>
#include <utility>

#include "gst/glue/colorimetry.h"
#include "gst/glue/frame_pool.h"
#include "gst/glue/video_frames.h"
#include "gst/sdi/anc/meta_writer.h"
#include "gst/sdi/codecs/key_input.h"
#include "gst/sdi/common/repairs_meta.h"
#include "sdi/anc/payload_id.h"

namespace sdi::gst {
namespace {

/// From the pool that the base class has negotiated. That may have only the one buffer, so this never waits.
Buffer acquire_picture(GstVideoDecoder* decoder, std::size_t size) {
  const Object<GstBufferPool> pool(gst_video_decoder_get_buffer_pool(decoder));
  GstBufferPoolAcquireParams at_once{.flags = GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT};
  GstBuffer* buffer = nullptr;
  gst_buffer_pool_acquire_buffer(pool.get(), &buffer, &at_once);
  return Buffer(buffer != nullptr ? buffer : gst_buffer_new_allocate(nullptr, size, nullptr));
}

bool has_two_pictures(const Format& format) {
  return format.link == Link::single && format.pictures_per_frame() == 2;
}

}  // namespace

DecoderElement::DecoderElement(GstElement* element) : Subclass(element) {
  gst_video_decoder_set_packetized(instance(), TRUE);
  gst_video_decoder_set_needs_format(instance(), TRUE);
  // Caps written by a user may leave out the fields that have defaults.
  GST_PAD_SET_ACCEPT_INTERSECT(instance()->sinkpad);
  GST_PAD_SET_ACCEPT_TEMPLATE(instance()->sinkpad);
  gst_video_decoder_set_use_default_pad_acceptcaps(instance(), TRUE);
}

void DecoderElement::class_init(Class* klass, const std::vector<Format>& formats) {
  add_pad_template(klass, "sink", GST_PAD_SINK, with_slices(template_caps_of(formats)));
  add_pad_template(klass, "src", GST_PAD_SRC, decoded_template_caps(formats));
  add_structure_property(klass, kStatsProperty, &DecoderElement::stats);
  if (has_room_for_key(formats)) {
    add_pad_template(klass, "key", GST_PAD_SRC, key_caps(GST_PAD_SRC), GST_PAD_REQUEST);
    KeySettings::install(Properties(klass, &DecoderElement::key_settings_), formats.front().mode.family);
    GST_ELEMENT_CLASS(klass)->request_new_pad = vfunc<&DecoderElement::request_pad>;
    GST_ELEMENT_CLASS(klass)->release_pad = vfunc<&DecoderElement::release_pad>;
  }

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

GstPad* DecoderElement::request_pad(GstPadTemplate* pad_template, const gchar* /*name*/,
                                    const GstCaps* /*caps*/) {
  if (key_pad_.get()) return nullptr;
  GstPad* const pad = gst_pad_new_from_template(pad_template, "key");
  gst_pad_use_fixed_caps(pad);
  if (!gst_element_add_pad(element(), pad)) return nullptr;
  key_pad_.set(std::make_shared<KeyOutput>(pad));
  return pad;
}

void DecoderElement::release_pad(GstPad* pad) {
  key_pad_.set(nullptr);
  gst_pad_set_active(pad, FALSE);
  gst_element_remove_pad(element(), pad);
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
  if (!state_) return true;
  state_->decoder.mark_discontinuity();
  state_->next_time = GST_CLOCK_TIME_NONE;
  state_->slices.restart();
  state_->waiting.clear();
  state_->pictures.reset();
  return true;
}

bool DecoderElement::sink_event(GstEvent* event) {
  Event owner(event);
  // It is no fault of the pictures, or of a signal that is made from them.
  if (lone_fault_in(event)) return true;
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) require_caps(instance()->sinkpad, *this);
  if (const std::shared_ptr<KeyOutput> key_pad = key_pad_.get())
    key_pad->follow(event, instance()->input_segment);
  return parent().sink_event(instance(), owner.release());
}

GstCaps* DecoderElement::getcaps(GstCaps* filter) {
  // Downstream's size and rate are not passed up. They mean nothing there, and negotiate() explains a misfit.
  return filtered(Caps(gst_pad_get_pad_template_caps(instance()->sinkpad)), filter).release();
}

bool DecoderElement::set_format(GstVideoCodecState* input) {
  const Format format = format_of(input->caps);
  const SliceFollower slices(format, is_sliced(input->caps));
  if (!state_ || state_->decoder.format() != format) state_ = State{Decoder(format), slices};
  state_->slices = slices;
  // A picture has the time of its first slice, and leaves with its last.
  const Rational rate = format.frame_rate();
  const GstClockTime latency =
      is_sliced(input->caps) ? gst_util_uint64_scale_int(GST_SECOND, rate.den, rate.num) : 0;
  gst_video_decoder_set_latency(instance(), latency, latency);
  return true;
}

bool DecoderElement::negotiate() {
  if (!state_) return false;
  // Pictures that have been begun must go out under the caps that they were made for.
  state_->is_negotiated = false;
  if (state_->pictures) return true;
  const Caps downstream(gst_pad_peer_query_caps(instance()->srcpad, nullptr));
  Format format = state_->decoder.format();
  format.colour = state_->colour;
  const Caps caps =
      choose_picture_caps(format, state_->is_widescreen, key_pad_.get() != nullptr, downstream.get());
  GstVideoInfo& info = state_->info;
  gst_video_info_from_caps(&info, caps.get());
  const GstStructure* const fields = gst_caps_get_structure(caps.get(), 0);
  if (GST_VIDEO_INFO_COMP_WIDTH(&info, 1) < info.width && !gst_structure_has_field(fields, "chroma-site")) {
    info.chroma_site = GST_VIDEO_CHROMA_SITE_H_COSITED;
  }
  state_->picture = picture_format_of(caps.get(), info);
  // Y'CbCr samples come as they are, whatever downstream calls them.
  state_->picture.matrix.reset();
  Colour labelled = colour_in(fields).value_or(Colour{});
  if (traits_of(format.mapping).is_rgb) labelled.is_full_range = state_->colour.is_full_range;
  if (labelled != state_->colour && state_->colour.transfer != Transfer::unspecified) {
    warn(fmt::format(
        "The signal is {}. Its samples are unchanged, but are labelled {}, as downstream demands.",
        describe(state_->colour), describe(labelled)));
  }

  GstVideoCodecState* const output = gst_video_decoder_set_output_state(
      instance(), GST_VIDEO_INFO_FORMAT(&info), info.width, info.height, nullptr);
  output->info = info;
  // As downstream spelt it: GStreamer rewrites a name such as bt709 on RGB, and then it no longer matches.
  output->caps = gst_video_info_to_caps(&info);
  gst_caps_set_value(output->caps, "colorimetry", gst_structure_get_value(fields, "colorimetry"));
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
  return !is_repairs_meta(meta) && !is_lines_meta(meta) && !travels_as_packet(meta) &&
         parent().transform_meta(instance(), frame, meta);
}

GstFlowReturn DecoderElement::handle_frame(GstVideoCodecFrame* frame) {
  // To the base class each slice is a frame. The picture goes out with the last, and the others are let go.
  Frame owner(frame,
              [this](GstVideoCodecFrame* spent) { gst_video_decoder_release_frame(instance(), spent); });
  if (!state_) return GST_FLOW_NOT_NEGOTIATED;
  State& state = *state_;
  const std::optional<SliceFollower::Slice> slice = state.slices.take(frame->input_buffer);
  const Raster raster = state.decoder.format().raster();
  if (const std::optional<int> line = state.slices.take_break())
    fault_log_.record(frames_++, {FaultKind::missing_lines, *line, -1, 0, *line - 1 - raster.total_lines});
  if (!slice) return GST_FLOW_OK;
  if (slice->is_first) {
    state.waiting.clear();
    state.pictures.reset();
    if (GST_BUFFER_IS_DISCONT(frame->input_buffer)) state.decoder.mark_discontinuity();
  }

  state.waiting.emplace_back(gst_buffer_ref(frame->input_buffer));
  if (!state.pictures) {
    state.decoder.read_payload_id(MappedBuffer(frame->input_buffer, GST_MAP_READ).bytes(),
                                  slice->lines.first);
    if (slice->lines.last < first_payload_id_line(raster)) return GST_FLOW_OK;
    if (const GstFlowReturn flow = begin_pictures(state, frame); flow != GST_FLOW_OK) {
      state.slices.restart();
      return flow;
    }
  }
  for (const Buffer& words : state.waiting)
    state.decoder.decode_lines(MappedBuffer(words.get(), GST_MAP_READ).bytes());
  state.waiting.clear();
  if (!slice->is_last) return GST_FLOW_OK;
  const GstFlowReturn flow = end_pictures(state, owner.release());
  state.pictures.reset();
  return flow;
}

GstFlowReturn DecoderElement::begin_pictures(State& state, GstVideoCodecFrame* frame) {
  const std::optional<bool> is_wide = state.decoder.is_widescreen();
  if (is_wide && std::exchange(state.is_widescreen, is_wide) != is_wide) state.is_negotiated = false;
  if (std::exchange(state.colour, state.decoder.colour()) != state.decoder.colour())
    state.is_negotiated = false;
  if (!state.is_negotiated && !gst_video_decoder_negotiate(instance()))
    return GST_PAD_IS_FLUSHING(instance()->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
  if (const GstFlowReturn flow = gst_video_decoder_allocate_output_frame(instance(), frame);
      flow != GST_FLOW_OK)
    return flow;

  auto pictures = std::make_unique<Pictures>();
  const auto map = [&](const Buffer& buffer, const GstVideoInfo& info, const PictureFormat& format) {
    return pictures->maps.emplace_back(info, buffer.get(), GST_MAP_WRITE).view<std::uint8_t>(format);
  };
  pictures->first.reset(std::exchange(frame->output_buffer, nullptr));
  PictureExtras extras{.key_coding = key_settings_.get().coding()};
  if (has_two_pictures(state.decoder.format()) &&
      !GST_BUFFER_FLAG_IS_SET(frame->input_buffer, GST_VIDEO_BUFFER_FLAG_ONEFIELD)) {
    pictures->second = acquire_picture(instance(), state.info.size);
    extras.second_picture = map(pictures->second, state.info, state.picture);
  }
  if (const std::shared_ptr<KeyOutput> pad = pictures->key_pad = key_pad_.get()) {
    pictures->key = pad->acquire(state.info);
    extras.key = map(pictures->key, pad->info(), pad->format());
  }
  state.decoder.begin_frame(map(pictures->first, state.info, state.picture), extras);
  state.pictures = std::move(pictures);
  return GST_FLOW_OK;
}

GstFlowReturn DecoderElement::end_pictures(State& state, GstVideoCodecFrame* frame) {
  const Format& format = state.decoder.format();
  const DecodedFrame decoded = state.decoder.end_frame();
  Pictures* const pictures = state.pictures.get();
  pictures->maps.clear();
  frame->output_buffer = pictures->first.release();
  frame->pts = state.slices.start();
  frame->duration = state.slices.duration();
  if (has_two_pictures(format)) time_pictures(state, frame, pictures->second.get());

  const Faults repairs = repairs_of(frame->input_buffer);
  fault_log_.record_frame(frames_++, decoded.faults, repairs);
  const bool is_damaged = has_damage(decoded.faults) || has_damage(repairs) ||
                          GST_BUFFER_FLAG_IS_SET(frame->input_buffer, GST_BUFFER_FLAG_CORRUPTED);
  int index = 0;
  for (GstBuffer* const picture : {frame->output_buffer, pictures->second.get()}) {
    if (picture == nullptr) continue;
    metas_.attach(decoded.packets, format, index++, picture);
    if (is_damaged) GST_BUFFER_FLAG_SET(picture, GST_BUFFER_FLAG_CORRUPTED);
    if (state.picture.order != FieldOrder::progressive)
      GST_BUFFER_FLAG_SET(picture, GST_VIDEO_BUFFER_FLAG_INTERLACED);
    if (state.picture.order == FieldOrder::top_first) GST_BUFFER_FLAG_SET(picture, GST_VIDEO_BUFFER_FLAG_TFF);
  }
  if (!GST_BUFFER_FLAG_IS_SET(frame->input_buffer, kNoPictureFlag)) return push_pictures(frame, *pictures);
  gst_video_decoder_release_frame(instance(), frame);
  return GST_FLOW_OK;
}

/// Each picture of a frame that holds two has half its time.
void DecoderElement::time_pictures(State& state, GstVideoCodecFrame* frame, GstBuffer* second) const {
  const Rational rate = state.decoder.format().frame_rate();
  const GstClockTime nominal = gst_util_uint64_scale_int(GST_SECOND, rate.den, rate.num);
  const GstClockTime whole =
      frame->duration > nominal * 3 / 4 && frame->duration < nominal * 5 / 4 ? frame->duration : nominal;
  if (!GST_CLOCK_TIME_IS_VALID(frame->pts))
    frame->pts = GST_CLOCK_TIME_IS_VALID(state.next_time) ? state.next_time : instance()->input_segment.start;
  frame->duration = whole / 2;
  state.next_time = frame->pts + whole;
  if (second == nullptr) return;
  GST_BUFFER_PTS(second) = frame->pts + frame->duration;
  GST_BUFFER_DURATION(second) = whole - frame->duration;
}

/// False if the picture lies outside the segment.
bool DecoderElement::clip(GstBuffer* picture) const {
  const GstSegment& segment = instance()->input_segment;
  GstClockTime start = GST_BUFFER_PTS(picture);
  if (segment.format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID(start) ||
      !GST_BUFFER_DURATION_IS_VALID(picture))
    return true;
  GstClockTime stop = start + GST_BUFFER_DURATION(picture);
  if (!gst_segment_clip(&segment, GST_FORMAT_TIME, start, stop, &start, &stop)) return false;
  GST_BUFFER_PTS(picture) = start;
  GST_BUFFER_DURATION(picture) = stop - start;
  return true;
}

/// The base class sends one picture for each frame, so the others are pushed here.
GstFlowReturn DecoderElement::push_pictures(GstVideoCodecFrame* frame, Pictures& pictures) {
  const GstSegment segment = instance()->input_segment;
  GstFlowReturn key_flow = GST_FLOW_NOT_LINKED;
  if (pictures.key) {
    // The key goes first, so that an encoder in this thread has it when the picture comes.
    GstBuffer* const key = pictures.key.get();
    gst_buffer_copy_into(key, frame->output_buffer, GST_BUFFER_COPY_FLAGS, 0, -1);
    GST_BUFFER_PTS(key) = frame->pts;
    GST_BUFFER_DURATION(key) = frame->duration;
    if (pictures.second) GST_BUFFER_DURATION(key) += GST_BUFFER_DURATION(pictures.second.get());
    const bool is_shown = clip(key);
    GST_VIDEO_DECODER_STREAM_UNLOCK(instance());
    key_flow = is_shown ? pictures.key_pad->push(std::move(pictures.key), segment) : GST_FLOW_OK;
    GST_VIDEO_DECODER_STREAM_LOCK(instance());
  }
  GstFlowReturn flow = gst_video_decoder_finish_frame(instance(), frame);
  if (flow == GST_FLOW_OK && pictures.second && clip(pictures.second.get())) {
    GST_VIDEO_DECODER_STREAM_UNLOCK(instance());
    flow = gst_pad_push(instance()->srcpad, pictures.second.release());
    GST_VIDEO_DECODER_STREAM_LOCK(instance());
  }
  // The key pad flushes alone when it is released.
  const bool key_decides = flow == GST_FLOW_NOT_LINKED || key_flow <= GST_FLOW_NOT_NEGOTIATED;
  return key_decides ? key_flow : flow;
}

}  // namespace sdi::gst
