#include "gst/sdi/codecs/decoder_element.h"

#include <fmt/core.h>
#include <utility>

#include "gst/glue/colorimetry.h"
#include "gst/glue/frame_pool.h"
#include "gst/glue/video_frames.h"
#include "gst/sdi/anc/meta_writer.h"
#include "gst/sdi/codecs/key_input.h"
#include "gst/sdi/common/repairs_meta.h"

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
  add_pad_template(klass, "sink", GST_PAD_SINK, template_caps_of(formats));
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
  return true;
}

bool DecoderElement::sink_event(GstEvent* event) {
  Event owner(event);
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) require_caps(instance()->sinkpad, *this);
  if (const std::shared_ptr<KeyOutput> key_pad = key_pad_.get())
    key_pad->follow(event, instance()->input_segment);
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
  return !is_repairs_meta(meta) && !travels_as_packet(meta) &&
         parent().transform_meta(instance(), frame, meta);
}

GstFlowReturn DecoderElement::handle_frame(GstVideoCodecFrame* frame) {
  std::unique_ptr<GstVideoCodecFrame, decltype(&gst_video_codec_frame_unref)> owner(
      frame, gst_video_codec_frame_unref);
  if (!state_) return GST_FLOW_NOT_NEGOTIATED;
  State& state = *state_;
  Extras extras;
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
    if (const Colour colour = state.decoder.colour(words.bytes());
        std::exchange(state.colour, colour) != colour)
      state.is_negotiated = false;
    if (!state.is_negotiated && !gst_video_decoder_negotiate(instance())) {
      return GST_PAD_IS_FLUSHING(instance()->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    }
    if (const GstFlowReturn flow = gst_video_decoder_allocate_output_frame(instance(), frame);
        flow != GST_FLOW_OK)
      return flow;
    extras = decode(state, words.bytes(), frame);
  }
  return push_pictures(owner.release(), std::move(extras));
}

DecoderElement::Extras DecoderElement::decode(State& state, ConstBytes words, GstVideoCodecFrame* frame) {
  const Format& format = state.decoder.format();
  const bool has_two = format.links == 2 && format.pictures_per_frame() == 2;
  Extras extras{.key_pad = key_pad_.get()};
  PictureExtras views{.key_coding = key_settings_.get().coding()};
  DecodedFrame decoded;
  {
    std::optional<MappedVideo> second;
    if (has_two && !GST_BUFFER_FLAG_IS_SET(frame->input_buffer, GST_VIDEO_BUFFER_FLAG_ONEFIELD)) {
      extras.second_picture = acquire_picture(instance(), state.info.size);
      views.second_picture = second.emplace(state.info, extras.second_picture.get(), GST_MAP_WRITE)
                                 .view<std::uint8_t>(state.picture);
    }
    std::optional<MappedVideo> key;
    if (extras.key_pad) {
      extras.key = extras.key_pad->acquire(state.info);
      views.key = key.emplace(extras.key_pad->info(), extras.key.get(), GST_MAP_WRITE)
                      .view<std::uint8_t>(extras.key_pad->format());
    }
    if (GST_BUFFER_IS_DISCONT(frame->input_buffer)) state.decoder.mark_discontinuity();
    decoded = state.decoder.decode(
        words, MappedVideo(state.info, frame->output_buffer, GST_MAP_WRITE).view<std::uint8_t>(state.picture),
        views);
  }
  if (has_two) time_pictures(state, frame, extras.second_picture.get());

  const Faults repairs = repairs_of(frame->input_buffer);
  fault_log_.record_frame(frames_++, decoded.faults, repairs);
  const bool is_damaged = has_damage(decoded.faults) || has_damage(repairs) ||
                          GST_BUFFER_FLAG_IS_SET(frame->input_buffer, GST_BUFFER_FLAG_CORRUPTED);
  int index = 0;
  for (GstBuffer* const picture : {frame->output_buffer, extras.second_picture.get()}) {
    if (picture == nullptr) continue;
    metas_.attach(decoded.packets, format, index++, picture);
    if (is_damaged) GST_BUFFER_FLAG_SET(picture, GST_BUFFER_FLAG_CORRUPTED);
    if (state.picture.order != FieldOrder::progressive)
      GST_BUFFER_FLAG_SET(picture, GST_VIDEO_BUFFER_FLAG_INTERLACED);
    if (state.picture.order == FieldOrder::top_first) GST_BUFFER_FLAG_SET(picture, GST_VIDEO_BUFFER_FLAG_TFF);
  }
  return extras;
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
GstFlowReturn DecoderElement::push_pictures(GstVideoCodecFrame* frame, Extras extras) {
  const GstSegment segment = instance()->input_segment;
  GstFlowReturn key_flow = GST_FLOW_NOT_LINKED;
  if (extras.key) {
    // The key goes first, so that an encoder in this thread has it when the picture comes.
    GstBuffer* const key = extras.key.get();
    gst_buffer_copy_into(key, frame->output_buffer, GST_BUFFER_COPY_FLAGS, 0, -1);
    GST_BUFFER_PTS(key) = frame->pts;
    GST_BUFFER_DURATION(key) = frame->duration;
    if (extras.second_picture) GST_BUFFER_DURATION(key) += GST_BUFFER_DURATION(extras.second_picture.get());
    const bool is_shown = clip(key);
    GST_VIDEO_DECODER_STREAM_UNLOCK(instance());
    key_flow = is_shown ? extras.key_pad->push(std::move(extras.key), segment) : GST_FLOW_OK;
    GST_VIDEO_DECODER_STREAM_LOCK(instance());
  }
  GstFlowReturn flow = gst_video_decoder_finish_frame(instance(), frame);
  if (flow == GST_FLOW_OK && extras.second_picture && clip(extras.second_picture.get())) {
    GST_VIDEO_DECODER_STREAM_UNLOCK(instance());
    flow = gst_pad_push(instance()->srcpad, extras.second_picture.release());
    GST_VIDEO_DECODER_STREAM_LOCK(instance());
  }
  // The key pad flushes alone when it is released.
  const bool key_decides = flow == GST_FLOW_NOT_LINKED || key_flow <= GST_FLOW_NOT_NEGOTIATED;
  return key_decides ? key_flow : flow;
}

}  // namespace sdi::gst
