// sdimux: embeds audio (ITU-R BT.1365, BT.1305) and ancillary packets (BT.1364) in frames of words.
//
//   gst-launch-1.0 videotestsrc num-buffers=50 ! bt1120sdi ! m.video  audiotestsrc ! m.audio
//       sdimux name=m ! filesink location=show.sdi

#include <fmt/core.h>

#include <utility>

#include "gst/sdi/anc/meta_writer.h"
#include "gst/sdi/anc/mux_inputs.h"
#include "gst/sdi/anc/slice_embedder.h"
#include "gst/sdi/common/fault_log.h"
#include "gst/sdi/common/word_caps.h"
#include "sdi/anc/edh.h"

namespace sdi::gst {
namespace {

class SdiMux : public Subclass<GstAggregator, GstAggregatorClass, gst_aggregator_get_type> {
 public:
  static constexpr ElementInfo kInfo{
      "sdimux", "GstSdiMux", "SDI audio and data embedder", "Codec/Muxer",
      "Embeds 48 kHz audio and ancillary packets in the blanking of BT.656, BT.799 or BT.1120 words"};

  explicit SdiMux(GstElement* element)
      : Subclass(element), video_(new_pad(gst_element_get_pad_template(element, "video"))) {
    gst_element_add_pad(element, GST_PAD(video_));
  }

  static void class_init(Class* klass) {
    add_template(klass, "video", GST_PAD_SINK, GST_PAD_ALWAYS, with_slices(any_frame_caps()));
    add_template(klass, "audio", GST_PAD_SINK, GST_PAD_REQUEST, pcm_caps("48000"));
    add_template(klass, "anc", GST_PAD_SINK, GST_PAD_REQUEST, parse_caps("meta/x-st-2038"));
    add_template(klass, "src", GST_PAD_SRC, GST_PAD_ALWAYS, with_slices(any_frame_caps()));
    add_properties(Properties(klass, &SdiMux::settings_));
    add_structure_property(klass, kStatsProperty, &SdiMux::stats);

    klass->create_new_pad = vfunc<&SdiMux::create_new_pad>;
    klass->start = vfunc<&SdiMux::start>;
    klass->stop = vfunc<&SdiMux::stop>;
    klass->sink_event_pre_queue = vfunc<&SdiMux::sink_event_pre_queue>;
    klass->sink_event = vfunc<&SdiMux::sink_event>;
    klass->sink_query = vfunc<&SdiMux::sink_query>;
    klass->src_query = vfunc<&SdiMux::src_query>;
    klass->get_next_time = vfunc<&SdiMux::get_next_time>;
    klass->aggregate = vfunc<&SdiMux::aggregate>;
    klass->negotiate = nullptr;  // The output caps are the video's.
  }

 private:
  using Pad = Object<GstAggregatorPad>;

  struct Settings {
    int first_group = 1;
    std::vector<int> channel_map;
    bool extended_packets = true;
    int non_pcm_pairs = 0;
    std::uint64_t alignment_threshold = 1500 * GST_USECOND;
  };

  struct Totals {
    guint64 silent_samples = 0;
    guint64 dropped_samples = 0;
    guint64 packets_left_out = 0;
  };

  using Buffers = std::vector<Buffer>;

  struct Video {
    Format format;
    SliceFollower slices;
    SliceEmbedder embedder{format};
  };

  /// The frame whose slices are passing.
  struct Frame {
    FrameSlot slot;
    int lines_sent = 0;
    bool waits_whole = true;  ///< Its first slice waits for the audio and packets of all.
    bool has_audio = false;
    bool has_packets = false;
  };

  struct State {
    std::optional<Video> video;
    MuxPad frames_in{nullptr, 0};
    // Their pads may have been released since.
    AudioInput audio;
    PacketInput anc;
    std::optional<Frame> frame;
    std::optional<SliceFollower::Slice> slice;  ///< Of the buffer that waits.
    std::optional<FrameSlot> previous_slot;
    bool has_output = false;
    Nanoseconds position = 0;  ///< The running time that the frames have reached.
    bool has_told_of_payload_id = false;
    RareWarning stray_times;
    std::uint64_t frames = 0;
    RareWarning no_room_for_packets;
    RareWarning no_room_for_audio;
  };

  static void add_template(Class* klass, const char* name, GstPadDirection direction, GstPadPresence presence,
                           const Caps& caps) {
    GST_MINI_OBJECT_FLAG_SET(caps.get(), GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    gst_element_class_add_pad_template(
        GST_ELEMENT_CLASS(klass),
        gst_pad_template_new_with_gtype(name, direction, presence, caps.get(), GST_TYPE_AGGREGATOR_PAD));
  }

  static void add_properties(const Properties<SdiMux, Settings>& properties) {
    properties.add(&Settings::first_group,
                   {"first-group", "First group",
                    "The group that takes the first four channels; groups 5 to 8 need two links, 3G or more",
                    GST_PARAM_MUTABLE_PLAYING},
                   1, kMaxGroups);
    properties.add(
        &Settings::channel_map,
        {"channel-map", "Channel map",
         "The embedded channel, from 1, that each channel on the audio pad replaces, such as <7,8>. All "
         "others stay, and first-group is ignored",
         GST_PARAM_MUTABLE_PLAYING});
    properties.add(
        &Settings::extended_packets,
        {"extended-packets", "Extended packets",
         "In SD, send all 24 bits of S24 and S32 audio rather than the top 20", GST_PARAM_MUTABLE_PLAYING});
    properties.add(
        &Settings::non_pcm_pairs,
        {"non-pcm-pairs", "Non-PCM pairs",
         "A mask of the channel pairs whose status says that they hold data, such as Dolby E; bit 0 is "
         "the first pair",
         GST_PARAM_MUTABLE_PLAYING},
        0, 0xFFFF);
    properties.add(
        &Settings::alignment_threshold,
        {"alignment-threshold", "Alignment threshold",
         "Nanoseconds by which audio timestamps may stray before silence is added or samples are dropped",
         GST_PARAM_MUTABLE_PLAYING});
  }

  static GstAggregatorPad* new_pad(GstPadTemplate* pad_template) {
    GstPad* const pad = gst_pad_new_from_template(pad_template, GST_PAD_TEMPLATE_NAME_TEMPLATE(pad_template));
    ignore_latency_limit(pad);
    return GST_AGGREGATOR_PAD(pad);
  }

  Pad find_pad(const char* name) const {
    return Pad(GST_AGGREGATOR_PAD(gst_element_get_static_pad(element(), name)));
  }

  GstAggregatorPad* create_new_pad(GstPadTemplate* pad_template, const gchar* /*name*/,
                                   const GstCaps* /*caps*/) {
    return find_pad(GST_PAD_TEMPLATE_NAME_TEMPLATE(pad_template)) ? nullptr : new_pad(pad_template);
  }

  bool start() {
    fault_log_.reset();
    totals_.set({});
    return true;
  }

  bool stop() {
    const std::lock_guard lock(state_mutex_);
    state_ = {};
    return true;
  }

  /// Starts an input afresh when its pad has been requested or released.
  void follow_pads() {
    State& s = state_;
    if (s.frames_in.get() == nullptr) s.frames_in = {find_pad("video"), 1};
    if (Pad pad = find_pad("audio"); pad.get() != s.audio.pad.get())
      s.audio = {{std::move(pad), kMostDoubtedSideBuffers}};
    if (Pad pad = find_pad("anc"); pad.get() != s.anc.pad.get())
      s.anc = {{std::move(pad), kMostDoubtedSideBuffers}};
  }

  std::array<MuxPad*, 3> inputs() { return {&state_.frames_in, &state_.audio.pad, &state_.anc.pad}; }

  MuxPad* input_for(GstAggregatorPad* pad) {
    follow_pads();
    for (MuxPad* const input : inputs()) {
      if (input->get() == pad) return input;
    }
    return nullptr;
  }

  GstFlowReturn sink_event_pre_queue(GstAggregatorPad* pad, GstEvent* event) {
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT_DONE) {
      if (Event marker = segment_end_marker(pad))
        parent().sink_event_pre_queue(instance(), pad, marker.release());
    }
    return parent().sink_event_pre_queue(instance(), pad, event);
  }

  /// Before an event that comes after them, sends the buffers whose times are in doubt.
  void send_held_buffers() {
    std::unique_lock lock(state_mutex_);
    while (state_.frames_in.believe() && send_next(lock, true) == GST_FLOW_OK) lock.lock();
  }

  bool sink_event(GstAggregatorPad* pad, GstEvent* event) {
    Event owner(event);
    const GstEventType type = GST_EVENT_TYPE(event);
    if (pad == video_ && (type == GST_EVENT_CAPS || type == GST_EVENT_SEGMENT)) send_held_buffers();
    if (pad != video_ && type == GST_EVENT_SEGMENT_DONE) return true;
    if (type == GST_EVENT_GAP) {
      const std::lock_guard lock(state_mutex_);
      if (MuxPad* const input = input_for(pad)) input->follow(event);
    }
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      set_caps(pad, caps);
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) {
      flush(pad);
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT && pad == video_) {
      const GstSegment* segment = nullptr;
      gst_event_parse_segment(event, &segment);
      gst_aggregator_update_segment(instance(), segment);
    }
    return parent().sink_event(instance(), pad, owner.release());
  }

  static GstClockTime frame_period(const Format& format) {
    return gst_util_uint64_scale_int_ceil(GST_SECOND, format.frame_rate().den, format.frame_rate().num);
  }

  /// A buffer waits for the last of its audio.
  void set_latency(GstClockTime latency) { gst_aggregator_set_latency(instance(), latency, latency); }

  void set_caps(GstAggregatorPad* pad, GstCaps* caps) {
    std::unique_lock lock(state_mutex_);
    follow_pads();
    if (pad == state_.audio.pad.get()) state_.audio.set_caps(caps);
    if (pad == state_.anc.pad.get()) state_.anc.set_caps(caps);
    if (pad != video_) return;
    const Format format = format_of(caps);
    const SliceFollower slices(format, is_sliced(caps));
    Buffers rest;
    end_frame(rest);
    if (!state_.video || state_.video->format != format) state_.video = Video{format, slices};
    state_.video->slices = slices;
    state_.slice.reset();
    push(lock, std::move(rest));

    // The size of slices is not known until they come.
    if (!is_sliced(caps)) set_latency(frame_period(format));
    gst_aggregator_set_src_caps(instance(), caps);
  }

  void flush(GstAggregatorPad* pad) {
    const std::lock_guard lock(state_mutex_);
    if (MuxPad* const input = input_for(pad)) input->flush();
    if (pad == state_.audio.pad.get()) state_.audio.cutter.flush();
    if (pad == state_.anc.pad.get() || pad == video_) state_.anc.clear();
    if (pad != video_) return;
    Buffers flushed;
    if (state_.video && state_.video->embedder.is_open())
      state_.video->embedder.end(state_.audio.cutter, flushed);
    state_.audio.cutter.flush();
    state_.frame.reset();
    state_.slice.reset();
    state_.audio.pad.drop_spent();
    state_.anc.pad.drop_spent();
    state_.previous_slot.reset();
    state_.has_output = false;
    state_.position = 0;
    if (!state_.video) return;
    state_.video->embedder.mark_discontinuity();
    state_.video->slices.restart();
  }

  /// Answers with the frames that the peer of `other` has or takes.
  static bool answer_caps_query(GstQuery* query, GstPad* other) {
    GstCaps* filter = nullptr;
    gst_query_parse_caps(query, &filter);
    const Caps frames(gst_pad_get_pad_template_caps(other));
    Caps caps = intersect(Caps(gst_pad_peer_query_caps(other, nullptr)).get(), frames.get());
    if (filter != nullptr) caps = intersect(filter, caps.get());
    gst_query_set_caps_result(query, caps.get());
    return true;
  }

  /// Sources that are free to choose make as many channels as are mapped. Others get an error that says why
  /// not.
  bool answer_audio_caps_query(GstQuery* query) const {
    GstCaps* filter = nullptr;
    gst_query_parse_caps(query, &filter);
    Caps caps = pcm_caps("48000");
    if (const int count = static_cast<int>(settings_.get().channel_map.size());
        count > 0 && count <= kMaxChannels) {
      gst_caps_set_simple(caps.get(), "channels", G_TYPE_INT, count, nullptr);
      if (filter != nullptr && !gst_caps_can_intersect(filter, caps.get())) caps = pcm_caps("48000");
    }
    if (filter != nullptr) caps = intersect(filter, caps.get());
    gst_query_set_caps_result(query, caps.get());
    return true;
  }

  bool sink_query(GstAggregatorPad* pad, GstQuery* query) {
    if (GST_QUERY_TYPE(query) == GST_QUERY_CUSTOM && gst_query_get_structure(query) != nullptr &&
        gst_structure_has_name(gst_query_get_structure(query), kPlacesSoundByFrames))
      return true;
    const bool is_audio = std::string_view(GST_PAD_NAME(pad)) == "audio";
    if (is_audio && GST_QUERY_TYPE(query) == GST_QUERY_CAPS) return answer_audio_caps_query(query);
    if (pad == video_ && GST_QUERY_TYPE(query) == GST_QUERY_CAPS)
      return answer_caps_query(query, instance()->srcpad);
    if ((pad == video_ || is_audio) && GST_QUERY_TYPE(query) == GST_QUERY_ACCEPT_CAPS) {
      // Caps written by a user may leave out the fields that have defaults.
      GstCaps* caps = nullptr;
      gst_query_parse_accept_caps(query, &caps);
      gst_query_set_accept_caps_result(
          query, gst_caps_can_intersect(caps, Caps(gst_pad_get_pad_template_caps(GST_PAD(pad))).get()));
      return true;
    }
    return parent().sink_query(instance(), pad, query);
  }

  bool src_query(GstQuery* query) {
    if (GST_QUERY_TYPE(query) == GST_QUERY_CAPS) return answer_caps_query(query, GST_PAD(video_));
    if (GST_QUERY_TYPE(query) == GST_QUERY_DURATION || GST_QUERY_TYPE(query) == GST_QUERY_POSITION)
      return gst_pad_peer_query(GST_PAD(video_), query);
    return parent().src_query(instance(), query);
  }

  /// A frame's time is doubted only if it would make another input skip ahead.
  std::optional<MuxPad::Item> peek_frame() {
    Nanoseconds now = kLongestTime;
    for (const MuxPad* const side : {&state_.audio.pad, &state_.anc.pad}) {
      if (side->get() != nullptr) now = std::min(now, side->next_time().value_or(0));
    }
    return state_.frames_in.peek(std::max(now, state_.position));
  }

  /// The running time of the frame's next line.
  Nanoseconds time_after(const Frame& frame) const {
    const auto period = static_cast<guint64>(frame.slot.end - frame.slot.start);
    return frame.slot.start + bounded(gst_util_uint64_scale_int(period, frame.lines_sent,
                                                                state_.video->format.raster().total_lines));
  }

  /// When live, a buffer leaves at its own time plus the latency, with whatever has come by then.
  GstClockTime get_next_time() {
    const std::lock_guard lock(state_mutex_);
    follow_pads();
    const std::optional<MuxPad::Item> frame = peek_frame();
    if (!frame)
      return state_.frames_in.has_ended() && !state_.frames_in.is_at_segment_end() ? 0 : GST_CLOCK_TIME_NONE;
    // Slices that have nothing more to wait for keep the time of their frame, which has passed.
    const std::optional<Frame>& open = state_.frame;
    if (open && open->lines_sent > 0)
      return std::max<Nanoseconds>(open->waits_whole ? open->slot.start : time_after(*open), 0);
    return std::max<Nanoseconds>(open ? open->slot.start : frame->time.value_or(state_.position), 0);
  }

  GstFlowReturn aggregate(gboolean timeout) {
    std::unique_lock lock(state_mutex_);
    follow_pads();
    if (!state_.frames_in.has_ended()) return send_next(lock, timeout != FALSE);
    if (state_.frame) return break_off(lock);
    return state_.frames_in.is_at_segment_end() ? end_segment() : GST_FLOW_EOS;
  }

  /// What the other inputs have beyond the last frame is dropped, so that their sources can finish too.
  GstFlowReturn end_segment() {
    for (MuxPad* const input : inputs()) {
      if (!input->will_end_segment()) continue;
      if (input->peek(kLongestTime)) input->drop();
      return GST_AGGREGATOR_FLOW_NEED_DATA;
    }
    if (state_.audio.pad.is_at_segment_end()) state_.audio.cutter.flush();
    for (MuxPad* const input : inputs()) input->pass_segment_end();
    return GST_FLOW_OK;
  }

  /// Has given up `lock` if it returns GST_FLOW_OK.
  GstFlowReturn send_next(std::unique_lock<std::mutex>& lock, bool cannot_wait) {
    State& s = state_;
    std::optional<MuxPad::Item> item = peek_frame();
    if (!item) return GST_AGGREGATOR_FLOW_NEED_DATA;
    require_caps(GST_PAD(video_), *this);
    if (!s.video) return GST_FLOW_NOT_NEGOTIATED;
    if (item->is_gap()) return s.frame ? break_off(lock) : send_gap(lock, *item);

    if (!s.slice) s.slice = s.video->slices.take(item->buffer.get());
    Buffers done;
    if (s.video->slices.take_break()) end_frame(done);
    if (!s.slice || (!s.frame && !s.slice->is_first)) {
      // The rest of a frame that has lost a slice passes as it is.
      s.slice.reset();
      s.frames_in.drop();
      done.push_back(std::move(item->buffer));
      return push(lock, std::move(done));
    }
    if (!done.empty()) return push(lock, std::move(done));

    std::optional<GstClockTime> latency;
    if (!s.frame) latency = open_frame(*item, *s.slice);
    const bool is_ready = gather(*s.frame, s.video->format) || cannot_wait;
    if (is_ready) pass(std::move(*item), done);
    lock.unlock();
    if (latency) set_latency(*latency);
    lock.lock();
    return is_ready ? push(lock, std::move(done)) : GST_AGGREGATOR_FLOW_NEED_DATA;
  }

  /// Returns the latency that it needs.
  GstClockTime open_frame(const MuxPad::Item& first, const SliceFollower::Slice& slice) {
    const Format& format = state_.video->format;
    const Settings settings = settings_.get();
    const bool waits_whole =
        slice.is_last || state_.anc.pad.get() != nullptr || !settings.channel_map.empty();
    state_.frame = Frame{FrameSlot::at(first.time, format, state_.previous_slot), 0, waits_whole};
    const GstClockTime period = frame_period(format);
    if (waits_whole) return period;
    const GstClockTime slice_time =
        gst_util_uint64_scale_int_ceil(period, slice.lines.last, format.raster().total_lines);
    const Nanoseconds margin =
        bounded(settings.alignment_threshold) + duration_of(SliceEmbedder::kSamplesAhead, {kAudioRate});
    return std::min(period, slice_time + margin);
  }

  /// Takes the buffer that waits into its frame.
  void pass(MuxPad::Item item, Buffers& done) {
    State& s = state_;
    Frame& frame = *s.frame;
    const SliceFollower::Slice slice = *std::exchange(s.slice, std::nullopt);
    s.frames_in.drop();
    s.position = std::min(frame.slot.end, kLongestTime);
    Buffer words = std::move(item.buffer);
    if (!item.time && GST_BUFFER_PTS_IS_VALID(words.get())) {
      words.reset(gst_buffer_make_writable(words.release()));
      GST_BUFFER_PTS(words.get()) = GST_BUFFER_DTS(words.get()) = pts_at(time_after(frame));
    }
    frame.lines_sent = slice.lines.last;
    // Audio that begins in the middle of a frame has no part in it.
    frame.has_audio = frame.has_audio || !s.audio.info;
    if (slice.is_first && (s.audio.info || s.anc.pad.get() != nullptr))
      begin_embedding(frame, GST_BUFFER_IS_DISCONT(words.get()));
    if (s.video->embedder.is_open()) {
      s.video->embedder.add(std::move(words), slice.lines, s.audio.cutter, done);
    } else {
      done.push_back(std::move(words));
    }
    if (slice.is_last) end_frame(done);
  }

  void begin_embedding(Frame& frame, bool is_discontinuous) {
    State& s = state_;
    if (is_discontinuous) s.video->embedder.mark_discontinuity();
    std::erase_if(s.anc.packets, [](const PlacedPacket& placed) { return is_edh_did(placed.packet.did); });
    s.video->embedder.begin(frame.slot, layout_for(s.video->format), s.audio.cutter, s.anc.packets);
    // A fault in the packets that came beside it is no damage to the frame.
    for (const Fault& fault : s.anc.faults) fault_log_.record(s.frames, fault);
    s.anc.clear();
    frame.has_packets = true;
  }

  /// Ends the frame that is passing, if any, and adds the slices that were held to `done`.
  void end_frame(Buffers& done) {
    State& s = state_;
    if (!s.frame) return;
    const Frame frame = *std::exchange(s.frame, std::nullopt);
    if (s.video->embedder.is_open()) {
      const Embedder::Result result = s.video->embedder.end(s.audio.cutter, done);
      fault_log_.record_frame(s.frames, result.faults);
      if (has_damage(result.faults) && !done.empty())
        GST_BUFFER_FLAG_SET(done.back().get(), GST_BUFFER_FLAG_CORRUPTED);
      count(result);
      if (frame.lines_sent == s.video->format.raster().total_lines) tell_of_left_out(result, s.video->format);
    }
    s.audio.pad.drop_spent();
    s.anc.pad.drop_spent();
    s.previous_slot = frame.slot;
    tell_of_strays();
    ++s.frames;
  }

  GstFlowReturn break_off(std::unique_lock<std::mutex>& lock) {
    Buffers rest;
    end_frame(rest);
    state_.video->slices.restart();
    return push(lock, std::move(rest));
  }

  /// Gives up `lock` first.
  GstFlowReturn push(std::unique_lock<std::mutex>& lock, Buffers buffers) {
    state_.has_output = state_.has_output || !buffers.empty();
    lock.unlock();
    GstFlowReturn flow = GST_FLOW_OK;
    for (Buffer& buffer : buffers) {
      if (flow == GST_FLOW_OK) flow = gst_aggregator_finish_buffer(instance(), buffer.release());
    }
    return flow;
  }

  GstFlowReturn send_gap(std::unique_lock<std::mutex>& lock, const MuxPad::Item& gap) {
    state_.frames_in.drop();
    if (gap.time) state_.position = std::min(*gap.time + gap.duration(), kLongestTime);
    const bool has_segment = state_.has_output;
    lock.unlock();
    if (has_segment && gap.time) {
      gst_pad_push_event(instance()->srcpad, gst_event_new_gap(GST_BUFFER_PTS(gap.buffer.get()),
                                                               GST_BUFFER_DURATION(gap.buffer.get())));
    }
    return GST_FLOW_OK;
  }

  GstClockTime pts_at(Nanoseconds running_time) const {
    const GstSegment segment = segment_on(video_);
    if (segment.format != GST_FORMAT_TIME) return GST_CLOCK_TIME_NONE;
    return gst_segment_position_from_running_time(&segment, GST_FORMAT_TIME,
                                                  std::max<Nanoseconds>(running_time, 0));
  }

  void tell_of_strays() {
    for (MuxPad* const input : inputs()) {
      if (input->take_strays() == 0 || !state_.stray_times.is_due()) continue;
      warn(fmt::format("A timestamp on the {} pad is far ahead of those around it, and was ignored.",
                       GST_PAD_NAME(input->get())));
    }
  }

  bool gather(Frame& frame, const Format& format) {
    State& s = state_;
    // Audio that does not fit the format has no slot to go to.
    if (const auto layout = frame.has_audio ? std::nullopt : layout_for(format)) layout->validate(format);
    frame.has_audio = frame.has_audio || s.audio.pad.get() == nullptr ||
                      s.audio.gather(frame.slot, settings_.get().alignment_threshold);
    frame.has_packets = frame.has_packets || s.anc.pad.get() == nullptr || s.anc.gather(frame.slot, format);
    return frame.has_audio && frame.has_packets;
  }

  std::optional<AudioLayout> layout_for(const Format& format) const {
    if (!state_.audio.info) return std::nullopt;
    const GstAudioInfo& info = *state_.audio.info;
    const Settings settings = settings_.get();
    const int deepest = format.mode.family == Family::bt656 && !settings.extended_packets ? 20 : 24;
    return AudioLayout{info.channels, settings.first_group - 1,
                       std::min(GST_AUDIO_INFO_DEPTH(&info), deepest),
                       static_cast<std::uint32_t>(settings.non_pcm_pairs), settings.channel_map};
  }

  void count(const Embedder::Result& result) {
    const FrameCutter::Counts counts = state_.audio.cutter.take_counts();
    totals_.update([&](Totals& totals) {
      totals.silent_samples += counts.silent;
      totals.dropped_samples += counts.dropped + result.samples_left_out;
      totals.packets_left_out += result.packets_left_out.size();
    });
  }

  void tell_of_left_out(const Embedder::Result& result, const Format& format) {
    if (!result.packets_left_out.empty() && state_.no_room_for_packets.is_due())
      warn(left_out_text(result.packets_left_out, format));
    if (result.has_own_payload_id && !std::exchange(state_.has_told_of_payload_id, true)) {
      warn(
          "A payload ID on the anc pad was left out, since the frames have their own. To send it, set "
          "payload-id=false on the encoder.");
    }
    if (result.samples_left_out > 0 && state_.no_room_for_audio.is_due()) {
      warn(
          fmt::format("{} audio samples were left out of frame {}, since other packets fill its horizontal "
                      "blanking, or the channels that stay in their group have fewer.",
                      result.samples_left_out, state_.frames));
    }
  }

  Structure stats() const {
    Structure stats = fault_log_.stats();
    const Totals totals = totals_.get();
    gst_structure_set(stats.get(), "silent-samples", G_TYPE_UINT64, totals.silent_samples, "dropped-samples",
                      G_TYPE_UINT64, totals.dropped_samples, "packets-left-out", G_TYPE_UINT64,
                      totals.packets_left_out, nullptr);
    return stats;
  }

  GstAggregatorPad* const video_;
  Guarded<Settings> settings_;
  Guarded<Totals> totals_;
  FaultLog fault_log_{*this};
  /// Guards state_ against flushes, which come on upstream threads. It is never held while pushing.
  std::mutex state_mutex_;
  State state_;
};

}  // namespace

bool register_sdimux(GstPlugin* plugin) { return register_element<SdiMux>(plugin); }

}  // namespace sdi::gst
