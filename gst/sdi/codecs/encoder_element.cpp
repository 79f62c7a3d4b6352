#include "gst/sdi/codecs/encoder_element.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "gst/glue/colorimetry.h"
#include "gst/glue/video_frames.h"
#include "gst/sdi/common/slices.h"
#include "sdi/anc/payload_id.h"
#include "sdi/picture/row_map.h"

namespace sdi::gst {
namespace {

GstClockTime picture_duration(const Mode& mode, int pictures = 1) {
  return gst_util_uint64_scale_int(pictures * GST_SECOND, mode.rate.den, mode.rate.num);
}

}  // namespace

EncoderElement::EncoderElement(GstElement* element, std::vector<Format> formats)
    : Subclass(element), formats_(std::move(formats)) {
  // Caps without an interlace-mode are progressive, but are no subset of ours.
  GST_PAD_SET_ACCEPT_INTERSECT(instance()->sinkpad);
  // The base class reports a picture without output as dropped, so the second of a pair gets an empty buffer.
  const GstPadProbeCallback drop_empty = [](GstPad*, GstPadProbeInfo* info, gpointer) noexcept {
    return gst_buffer_get_size(GST_PAD_PROBE_INFO_BUFFER(info)) == 0 ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(instance()->srcpad, GST_PAD_PROBE_TYPE_BUFFER, drop_empty, nullptr, nullptr);
}

void EncoderElement::class_init(Class* klass, const std::vector<Format>& formats) {
  add_pad_template(klass, "sink", GST_PAD_SINK, picture_template_caps(formats));
  add_pad_template(klass, "src", GST_PAD_SRC, with_slices(template_caps_of(formats)));

  const bool has_custom =
      std::ranges::any_of(formats, [](const Format& format) { return format.mode.is_custom(); });
  const Properties properties(klass, &EncoderElement::settings_);
  properties.add(
      &Settings::mode,
      {"mode", "Mode", "The raster and rate to send; auto follows the pictures and downstream caps"},
      mode_type(formats.front().mode, has_custom));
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
  properties.add(&Settings::slice_lines, kSliceLinesProperty, 0, kMaxCustomLines);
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

  if (has_room_for_key(formats)) add_key_pad(klass, formats.front().mode.family);

  klass->sink_event = vfunc<&EncoderElement::sink_event>;
  klass->src_query = vfunc<&EncoderElement::src_query>;
  klass->getcaps = vfunc<&EncoderElement::getcaps>;
  klass->set_format = vfunc<&EncoderElement::set_format>;
  klass->propose_allocation = vfunc<&EncoderElement::propose_allocation>;
  klass->decide_allocation = vfunc<&EncoderElement::decide_allocation>;
  klass->handle_frame = vfunc<&EncoderElement::handle_frame>;
  klass->transform_meta = vfunc<&EncoderElement::transform_meta>;
  klass->flush = vfunc<&EncoderElement::flush>;
  klass->stop = vfunc<&EncoderElement::stop>;
}

EncoderChoices EncoderElement::choices() const {
  return {formats_, settings_.get().mode, key_.has_pad(), settings_.get().payload_id,
          frames_accepted_by_peer(instance()->srcpad)};
}

Format EncoderElement::choose_format(const GstCaps* caps, const GstVideoInfo& info) const {
  const Settings settings = settings_.get();
  return choices().choose(caps, info, {settings.horizontal_blanking, settings.vertical_blanking},
                          factory_name());
}

int EncoderElement::choose_slice_lines(const Format& format) const {
  return slice_lines_for_peer(settings_.get().slice_lines, format, instance()->srcpad);
}

bool EncoderElement::sink_event(GstEvent* event) {
  Event owner(event);
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_CAPS || type == GST_EVENT_SEGMENT || type == GST_EVENT_GAP || type == GST_EVENT_EOS ||
      type == GST_EVENT_SEGMENT_DONE)
    send_held_picture();
  if (type == GST_EVENT_SEGMENT) is_live_ = is_upstream_live(instance()->sinkpad);
  if (type == GST_EVENT_FLUSH_START) key_.set_fill_flow(GST_FLOW_FLUSHING);
  if (type == GST_EVENT_EOS) key_.set_fill_flow(GST_FLOW_EOS);
  if (type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_STREAM_START) key_.set_fill_flow(GST_FLOW_OK);
  if (type == GST_EVENT_SEGMENT || type == GST_EVENT_FLUSH_STOP) owes_segment_ = true;
  if (type == GST_EVENT_GAP && state_) return push_gap(*state_, std::move(owner));
  return parent().sink_event(instance(), owner.release());
}

/// The base class would hold a gap back, with the caps and the segment, until the next picture.
bool EncoderElement::push_gap(State& state, Event gap) {
  negotiate_once(state);
  if (std::exchange(owes_segment_, false))
    gst_pad_push_event(instance()->srcpad, gst_event_new_segment(&instance()->input_segment));
  return gst_pad_push_event(instance()->srcpad, gap.release());
}

void EncoderElement::negotiate_once(State& state) {
  if (!std::exchange(state.is_negotiated, true) && !gst_video_encoder_negotiate(instance()))
    gst_pad_mark_reconfigure(instance()->srcpad);
}

bool EncoderElement::src_query(GstQuery* query) {
  if (!parent().src_query(instance(), query)) return false;
  if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS || gst_pad_has_current_caps(instance()->srcpad)) return true;
  // Caps that pair a mode with a mapping that it lacks may link, so that the refusal can say why.
  const GstCaps* const filter = filter_in(query);
  GstCaps* result = nullptr;
  gst_query_parse_caps_result(query, &result);
  Caps caps(gst_caps_copy(result));
  for (guint i = 0, count = gst_caps_get_size(result); i < count && filter == nullptr; ++i) {
    Caps loose(gst_caps_copy_nth(result, i));
    gst_structure_remove_field(gst_caps_get_structure(loose.get(), 0), "mapping");
    caps.reset(gst_caps_merge(caps.release(), loose.release()));
  }
  gst_query_set_caps_result(query, caps.get());
  return true;
}

GstCaps* EncoderElement::getcaps(GstCaps* filter) { return choices().picture_caps(filter).release(); }

bool EncoderElement::set_format(GstVideoCodecState* input) {
  const Format format = choose_format(input->caps, input->info);
  GST_CAT_DEBUG_OBJECT(log(), element(), "Sending %s", text_of(caps_of(format).get()).c_str());
  const bool keeps_stream = state_ && state_->encoder.format() == format;
  state_ = State{Caps(gst_caps_ref(input->caps)), input->info, picture_format_of(input->caps, input->info),
                 keeps_stream ? std::move(state_->encoder) : Encoder(format), choose_slice_lines(format)};
  Caps caps = caps_for_peer(format, instance()->srcpad);
  if (state_->slice_lines > 0) set_sliced(caps.get());
  gst_video_codec_state_unref(gst_video_encoder_set_output_state(instance(), caps.release(), input));
  // It waits for the second picture of a pair, or for a key.
  const bool waits = format.pictures_per_frame() == 2 || key_.has_pad();
  const GstClockTime latency = waits ? picture_duration(format.mode) : 0;
  gst_video_encoder_set_latency(instance(), latency, latency);
  return true;
}

bool EncoderElement::propose_allocation(GstQuery* query) {
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  const GstAllocationParams params{.align = kVectorAlignmentMask};
  gst_query_add_allocation_param(query, nullptr, &params);
  return parent().propose_allocation(instance(), query);
}

bool EncoderElement::decide_allocation(GstQuery* query) {
  pool_.take_offer(query);
  return parent().decide_allocation(instance(), query);
}

bool EncoderElement::follow_downstream(const State& state) {
  if (!has_new_pads_.exchange(false) && !gst_pad_needs_reconfigure(instance()->srcpad)) return true;
  const Format format = choose_format(state.input_caps.get(), state.info);
  if (format == state.encoder.format() && choose_slice_lines(format) == state.slice_lines) return true;
  const Caps caps(gst_caps_ref(state.input_caps.get()));
  GstVideoCodecState input{.info = state.info, .caps = caps.get()};
  return set_format(&input);
}

GstFlowReturn EncoderElement::handle_frame(GstVideoCodecFrame* frame) {
  Frame owner(frame);
  if (held_ && state_) {
    const GstClockTime late = held_->pts + picture_duration(state_->encoder.format().mode, 3) / 2;
    const bool follows =
        !GST_CLOCK_TIME_IS_VALID(held_->pts) || !GST_CLOCK_TIME_IS_VALID(frame->pts) || frame->pts < late;
    if (follows) return send(*state_, std::move(held_), std::move(owner));
    if (const GstFlowReturn flow = send(*state_, std::move(held_), nullptr); flow != GST_FLOW_OK) return flow;
  }
  if (!state_ || !follow_downstream(*state_)) return GST_FLOW_NOT_NEGOTIATED;
  if (state_->encoder.format().pictures_per_frame() == 1) return send(*state_, std::move(owner), nullptr);
  held_ = std::move(owner);
  return GST_FLOW_OK;
}

void EncoderElement::send_held_picture() {
  if (!held_ || !state_) return;
  // The base class holds it around handle_frame(), but not around events.
  const StreamLock lock(&instance()->stream_lock);
  send(*state_, std::move(held_), nullptr);
}

GstFlowReturn EncoderElement::send(State& state, Frame frame, Frame second) {
  const Format& format = state.encoder.format();
  const std::shared_ptr<const KeyInput::Key> key = wait_for_key(*frame, format);
  // These references keep the pictures alive after their frames have gone back to the base class.
  const Buffer input(gst_buffer_ref(frame->input_buffer));
  const Buffer second_input(second ? gst_buffer_ref(second->input_buffer) : nullptr);
  const MappedVideo video(state.info, input.get(), GST_MAP_READ);
  PictureFormat picture = state.picture;
  picture.order = video.field_order();
  tell_of_field_order(state, picture.order);
  tell_of_lost_colour(state);

  const Settings settings = settings_.get();
  const bool is_wide = is_widescreen(state.info);
  PlacedPackets packets;
  metas_.add_packets(input.get(), format, 0, is_wide, meta_lines_.get(), packets);

  ConstPictureExtras extras{.key_coding = key_settings_.get().coding()};
  std::optional<MappedVideo> second_video;
  if (second) {
    extras.second_picture =
        second_video.emplace(state.info, second_input.get(), GST_MAP_READ).view<const std::uint8_t>(picture);
    metas_.add_packets(second_input.get(), format, 1, is_wide, meta_lines_.get(), packets);
  }
  std::optional<MappedVideo> key_video;
  if (key)
    extras.key =
        key_video.emplace(key->info, key->buffer.get(), GST_MAP_READ).view<const std::uint8_t>(key->format);

  if (format.pictures_per_frame() == 2) {
    const bool is_timed =
        second && GST_CLOCK_TIME_IS_VALID(frame->duration) && GST_CLOCK_TIME_IS_VALID(second->duration);
    frame->duration = is_timed ? frame->duration + second->duration : picture_duration(format.mode, 2);
  }
  state.encoder.begin_frame(
      {video.view<const std::uint8_t>(picture), is_wide, settings.payload_id, settings.edh, packets, extras});
  const GstFlowReturn flow = push_frame(state, std::move(frame), format.pictures_per_frame() == 2 && !second);
  if (second) {
    second->output_buffer = gst_buffer_new();
    GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT(second);
    gst_video_encoder_finish_frame(instance(), second.release());
  }
  return flow;
}

GstFlowReturn EncoderElement::push_frame(State& state, Frame frame, bool repeats_picture) {
  // The base class would negotiate only once the frame is made.
  negotiate_once(state);
  owes_segment_ = false;
  const Format& format = state.encoder.format();
  const int total = format.raster().total_lines;
  const int step = state.slice_lines > 0 ? state.slice_lines : total;
  const GstClockTime start = frame->pts;
  const GstClockTime duration = frame->duration;
  GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT(frame);
  GstFlowReturn flow = GST_FLOW_OK;
  for (int done = 0; done < total && flow == GST_FLOW_OK; done += step) {
    Buffer words = pool_.acquire(format.slice_bytes(std::min(step, total - done)));
    const LineRange lines = state.encoder.encode_lines(MappedBuffer(words.get(), GST_MAP_WRITE).bytes());
    if (lines.last == total) metas_.report_left_out(state.encoder.end_frame(), format);
    if (repeats_picture) GST_BUFFER_FLAG_SET(words.get(), GST_VIDEO_BUFFER_FLAG_ONEFIELD);
    GST_BUFFER_PTS(words.get()) = start;
    GST_BUFFER_DURATION(words.get()) = duration;
    if (state.slice_lines > 0) mark_slice(words.get(), lines, total);
    frame->pts = frame->dts = GST_BUFFER_PTS(words.get());
    frame->duration = GST_BUFFER_DURATION(words.get());
    frame->output_buffer = words.release();
    if (lines.last < total) flow = gst_video_encoder_finish_subframe(instance(), frame.get());
  }
  // Without a buffer, this only lets the frame go.
  const GstFlowReturn last = gst_video_encoder_finish_frame(instance(), frame.release());
  return flow == GST_FLOW_OK ? last : flow;
}

void EncoderElement::tell_of_lost_colour(State& state) const {
  const Format& format = state.encoder.format();
  if (state.has_told_of_colour || (settings_.get().payload_id && can_flag_colour(format))) return;
  state.has_told_of_colour = true;
  Colour colour = colour_in(gst_caps_get_structure(state.input_caps.get(), 0)).value_or(Colour{});
  colour.is_full_range = format.is_full_range();
  if (colour == Colour{}) return;
  warn(fmt::format(
      "The pictures are {}, but {}. A receiver will take them for SDR in {}, unless it is told otherwise.",
      describe(colour),
      can_flag_colour(format) ? "payload-id is false"
                              : fmt::format("{} on this interface has no flag for that", format.mode.name),
      format.mode.matrix == Matrix::bt601 ? "BT.601" : "BT.709"));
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
                    "their time order.{}",
                    order == FieldOrder::top_first ? "top" : "bottom", mode.name,
                    state.info.height > mode.raster.active_lines()
                        ? " That puts the vertical interval's data on other lines."
                        : ""));
  } else {
    return;
  }
  state.has_told_of_field_order = true;
}

bool EncoderElement::transform_meta(GstVideoCodecFrame* frame, GstMeta* meta) {
  return !travels_as_packet(meta) && parent().transform_meta(instance(), frame, meta);
}

bool EncoderElement::flush() {
  held_.reset();
  metas_.reset();
  return true;
}

bool EncoderElement::stop() {
  held_.reset();
  metas_.reset();
  state_.reset();
  pool_ = {};
  return true;
}

}  // namespace sdi::gst
