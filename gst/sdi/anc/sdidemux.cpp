// sdidemux: takes embedded audio (ITU-R BT.1365, BT.1305) and ancillary packets (BT.1364) from frames of
// words.
//
//   gst-launch-1.0 filesrc location=show.sdi ! sdiparse ! sdidemux name=d
//       d.video ! bt1120dec ! videoconvert ! autovideosink  d.audio ! audioconvert ! autoaudiosink

#include <algorithm>
#include <utility>

#include "gst/sdi/anc/audio_output.h"
#include "gst/sdi/anc/edh_counters.h"
#include "gst/sdi/anc/inlet.h"
#include "gst/sdi/common/fault_log.h"
#include "gst/sdi/common/repairs_meta.h"
#include "gst/sdi/common/running_time.h"
#include "gst/sdi/common/slices.h"
#include "gst/sdi/common/word_caps.h"
#include "sdi/anc/names.h"
#include "sdi/anc/picture_packets.h"
#include "sdi/anc/st2038.h"
#include "sdi/codec/extractor.h"

namespace sdi::gst {
namespace {

class SdiDemux : public Subclass<GstBin, GstBinClass, gst_bin_get_type> {
 public:
  static constexpr ElementInfo kInfo{
      "sdidemux", "GstSdiDemux", "SDI audio and data de-embedder",
      // Autopluggers try parsers first, whatever the ranks.
      "Codec/Parser/Demuxer",
      "Takes the audio and ancillary packets from BT.656, BT.799 or BT.1120 words, and passes the words on",
      GST_RANK_PRIMARY + 2};

  explicit SdiDemux(GstElement* element) : Subclass(element) {
    for (Outlet* outlet : outlets()) outlet->show();
  }

  static void class_init(Class* klass) {
    add_pad_template(klass, "sink", GST_PAD_SINK, Inlet::template_caps());
    add_pad_template(klass, "video", GST_PAD_SRC, with_slices(any_frame_caps()));
    for (const char* const name : {"audio", "pair_%u", "preferred_pair"})
      add_pad_template(klass, name, GST_PAD_SRC, pcm_caps("{ 48000, 44100, 32000 }"), GST_PAD_SOMETIMES);
    add_pad_template(klass, "anc", GST_PAD_SRC, parse_caps(kAncCaps), GST_PAD_SOMETIMES);
    add_structure_property(klass, kStatsProperty, &SdiDemux::stats);
    add_structure_property(
        klass,
        {"audio-layout", "Audio layout",
         "The embedded number of each channel on the audio pad, and masks of the groups present and "
         "of the pairs that are not PCM, as in the last sdi-audio-layout message"},
        &SdiDemux::audio_layout);
    const Properties properties(klass, &SdiDemux::settings_);
    properties.add(
        &AudioOutput::Settings::channel_map,
        {"channel-map", "Channel map",
         "The embedded channel, from 1, for each channel on the audio pad, such as <7,8>; empty for all",
         GST_PARAM_MUTABLE_PLAYING});
    properties.add(
        &AudioOutput::Settings::drift_tolerance,
        {"drift-tolerance", "Drift tolerance",
         "Nanoseconds by which the count of audio samples may drift from the frames' times before samples "
         "are added or dropped (-1: never)",
         GST_PARAM_MUTABLE_PLAYING});
    GST_ELEMENT_CLASS(klass)->change_state = vfunc<&SdiDemux::change_state>;
  }

 private:
  static constexpr const char* kAncCaps = "meta/x-st-2038, alignment={ frame, line, packet }";

  static constexpr int kQueuedFrames = 2;

  struct Input {
    Format format;
    SliceFollower slices;
    Extractor extractor{format};
    bool is_in_frame = false;
  };

  struct State {
    std::optional<Input> input;
    std::string anc_alignment;
    bool has_settled_pads = false;
    std::vector<Buffer> held;  ///< The first frame's slices, until it is known which pads there are.
    int slices_in_frame = 1;
    std::uint64_t frames = 0;
    GstClockTime next_time = 0;
  };

  GstElement* add_multiqueue() const {
    GstElement* const queues = gst_element_factory_make("multiqueue", "queues");
    g_object_set(queues, "max-size-buffers", kQueuedFrames, "max-size-bytes", 0, "max-size-time", guint64{0},
                 nullptr);
    gst_bin_add(instance(), queues);
    return queues;
  }

  void size_queues(int slices_in_frame) {
    if (std::exchange(state_.slices_in_frame, slices_in_frame) != slices_in_frame)
      g_object_set(queues_, "max-size-buffers", kQueuedFrames * slices_in_frame, nullptr);
  }

  static Outlet::Upstream upstream() {
    return {pad_function<&SdiDemux::src_event>, pad_function<&SdiDemux::src_query>};
  }
  std::array<Outlet*, 3> outlets() { return {&video_, &audio_, &anc_}; }

  /// Whether an autoplugger is starting the element: its state is locked, upstream has caps, and no output is
  /// linked. An autoplugger learns what the stream holds from the pads that appear.
  bool is_on_trial() {
    return gst_element_is_locked_state(element()) && inlet_.has_waiting_stream() &&
           std::ranges::none_of(outlets(), &Outlet::is_linked);
  }

  GstStateChangeReturn change_state(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_NULL_TO_READY) {
      inlet_.fit_upstream();
      if (is_on_trial() && !is_autoplugged_.exchange(true)) {
        // An autoplugger brings its own queues, and expects each pad to appear with its caps.
        for (Outlet* outlet : outlets()) {
          outlet->hide();
          outlet->bypass_queue();
        }
      }
    } else if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
      sound_.emplace(*this, sink_, audio_, upstream(), audio_status_);
      inlet_.fit_upstream();
      gst_pad_set_active(sink_, TRUE);
      fault_log_.reset();
      edh_counters_.reset();
      for (const Outlet* outlet : outlets()) outlet->set_active(true);
    }
    const GstStateChangeReturn result = parent<GstElementClass>().change_state(element(), transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
      for (const Outlet* outlet : outlets()) outlet->set_active(false);
      gst_pad_set_active(sink_, FALSE);
      size_queues(1);
      state_ = {};
      sound_.reset();
      last_seek_ = GST_SEQNUM_INVALID;
    }
    return result;
  }

  bool src_event(GstPad* /*pad*/, GstEvent* event) {
    Event owner(event);
    // Each sink sends the same seek.
    const guint32 seqnum = gst_event_get_seqnum(event);
    const bool is_seek = GST_EVENT_TYPE(event) == GST_EVENT_SEEK;
    if (is_seek && last_seek_ == seqnum) return true;
    const bool is_handled = gst_pad_push_event(sink_, owner.release());
    if (is_seek && is_handled) last_seek_ = seqnum;
    return is_handled;
  }

  bool src_query(GstPad* pad, GstQuery* query) {
    if (GST_QUERY_TYPE(query) == GST_QUERY_CAPS || GST_QUERY_TYPE(query) == GST_QUERY_ACCEPT_CAPS)
      return gst_pad_query_default(pad, nullptr, query);
    if (!gst_pad_peer_query(sink_, query)) return false;
    if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) {
      gboolean is_live = FALSE;
      GstClockTime least = 0;
      GstClockTime most = 0;
      gst_query_parse_latency(query, &is_live, &least, &most);
      const GstClockTime wait = wait_for_last_slice_;
      gst_query_set_latency(query, is_live, least + (pad == video_.feed() ? 0 : wait),
                            GST_CLOCK_TIME_IS_VALID(most) ? most + wait : most);
    }
    return true;
  }

  bool sink_query(GstPad* /*pad*/, GstQuery* query) {
    if (GST_QUERY_TYPE(query) == GST_QUERY_ACCEPT_CAPS) {
      // format_of() has a better message for those that do not fit.
      gst_query_set_accept_caps_result(query, TRUE);
      return true;
    }
    if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS) return gst_pad_peer_query(video_.feed(), query);
    const Caps frames = with_slices(any_frame_caps());
    Caps result = intersect(Caps(gst_pad_peer_query_caps(video_.pad(), nullptr)).get(), frames.get());
    // playbin answers with its sinks' caps until it has plugged a decoder.
    if (is_autoplugged_ && gst_caps_is_empty(result.get())) result.reset(gst_caps_ref(frames.get()));
    answer_with_caps(query, std::move(result));
    return true;
  }

  bool sink_event(GstPad* /*pad*/, GstEvent* event) {
    const Event owner(event);
    switch (GST_EVENT_TYPE(event)) {
      case GST_EVENT_STREAM_START:
        video_.push(video_.stream_start(event).release());
        forward_to_side_pads(event);
        return true;
      case GST_EVENT_CAPS:
        set_caps(event);
        return true;
      case GST_EVENT_FLUSH_STOP:
        state_.held.clear();
        if (state_.input) state_.input->slices.restart();
        break_off(false);
        break;
      case GST_EVENT_GAP:
      case GST_EVENT_EOS:
        if (state_.input && state_.input->is_in_frame) break_off(true);
        settle_pads(false);
        push_held();
        break;
      default:
        break;
    }
    forward_to_side_pads(event);
    const bool is_sticky = GST_EVENT_IS_STICKY(event);
    return gst_pad_push_event(video_.feed(), gst_event_ref(event)) || is_sticky;
  }

  void forward_to_side_pads(GstEvent* event) {
    if (sound_) sound_->forward(event);
    anc_.follow(event);
  }

  void set_caps(GstEvent* event) {
    GstCaps* const caps = caps_in(event);
    const Format format = format_of(caps);
    const SliceFollower slices(format, is_sliced(caps));
    if (state_.input && state_.input->is_in_frame) break_off(true);
    push_held();
    if (!state_.input || state_.input->format != format) state_.input = Input{format, slices};
    state_.input->slices = slices;
    const GstClockTime wait = is_sliced(caps) ? duration_of(1, format.frame_rate()) : 0;
    if (wait_for_last_slice_.exchange(wait) != wait) post_latency_change();
    const Caps words(gst_caps_copy(caps));
    gst_structure_remove_field(gst_caps_get_structure(words.get(), 0), "demuxed");
    if (!video_.is_shown()) {
      if (const Event start{gst_pad_get_sticky_event(video_.feed(), GST_EVENT_STREAM_START, 0)})
        video_.announce(start.get());
      video_.announce(Event(gst_event_new_caps(words.get())).get());
      video_.show();
    }
    video_.push(gst_event_new_caps(words.get()));
    if (anc_.has_begun()) anc_.push(gst_event_new_caps(anc_caps().get()));
  }

  /// Forgets the frame that is being read, if any.
  void break_off(bool is_fault) {
    if (!state_.input) return;
    Input& input = *state_.input;
    if (std::exchange(input.is_in_frame, false)) {
      const Faults faults = input.extractor.end_frame().faults;
      if (is_fault) fault_log_.record_frame(state_.frames++, faults);
    }
    input.extractor.mark_discontinuity();
  }

  /// The audio and anc pads are there from the start for those who link them by name. Such a pad gets gaps
  /// while the signal has nothing for it. Otherwise it appears with its first data.
  void settle_pads(bool has_packets) {
    const bool is_first = !std::exchange(state_.has_settled_pads, true);
    for (Outlet* outlet : {&audio_, &anc_}) {
      if (is_first && !outlet->is_linked()) outlet->hide();
    }
    if (sound_ && (audio_.is_linked() || sound_->has_channels()))
      is_autoplugged_ ? sound_->offer(!is_first) : sound_->begin();
    // Players have nothing for packets, and would ask for a missing plugin.
    if (anc_.is_linked() || (has_packets && !is_autoplugged_)) anc_.begin(sink_, [&] { return anc_caps(); });
    if (is_first) gst_element_no_more_pads(element());
  }

  Caps anc_caps() {
    Caps caps = parse_caps(kAncCaps);
    if (Caps taken = intersect(caps.get(), Caps(gst_pad_peer_query_caps(anc_.pad(), nullptr)).get());
        !gst_caps_is_empty(taken.get()))
      caps = std::move(taken);
    caps.reset(gst_caps_make_writable(gst_caps_fixate(caps.release())));
    state_.anc_alignment = gst_structure_get_string(gst_caps_get_structure(caps.get(), 0), "alignment");
    if (state_.input) {
      const Rational rate = state_.input->format.mode.rate;
      gst_caps_set_simple(caps.get(), "framerate", GST_TYPE_FRACTION, rate.num, rate.den, nullptr);
    }
    return caps;
  }

  /// Slices leave as they come. The audio and packets of a frame leave with its last.
  GstFlowReturn chain(GstPad* /*pad*/, GstBuffer* buffer) {
    Buffer words(buffer);
    require_caps(sink_, *this);
    if (!state_.input || !sound_) return GST_FLOW_NOT_NEGOTIATED;
    Input& input = *state_.input;
    const std::optional<SliceFollower::Slice> slice = input.slices.take(buffer);
    if (input.slices.take_break()) {
      break_off(true);
      push_held();
    }
    if (slice && slice->is_first) {
      if (GST_BUFFER_IS_DISCONT(buffer)) break_off(false);
      size_queues((input.format.raster().total_lines + slice->lines.last - 1) / slice->lines.last);
      input.is_in_frame = true;
    }
    if (input.is_in_frame) input.extractor.extract_lines(MappedBuffer(buffer, GST_MAP_READ).bytes());
    state_.held.push_back(std::move(words));
    if (input.is_in_frame && slice && slice->is_last) {
      input.is_in_frame = false;
      Extractor::Result found = input.extractor.end_frame();
      if (!GST_BUFFER_FLAG_IS_SET(buffer, kNoPictureFlag) || slice->is_first)
        return end_frame(input, std::move(found), repairs_of(buffer));
    }
    if (!state_.has_settled_pads && input.is_in_frame) return GST_FLOW_OK;
    // Whether any pad still has a taker is seen at the end of the frame.
    return combined({push_held(), GST_FLOW_OK});
  }

  GstFlowReturn push_held() {
    GstFlowReturn flow = GST_FLOW_OK;
    for (Buffer& words : std::exchange(state_.held, {})) {
      if (flow == GST_FLOW_OK) flow = gst_pad_push(video_.feed(), words.release());
    }
    return flow;
  }

  GstFlowReturn end_frame(const Input& input, Extractor::Result found, const Faults& repairs) {
    const Format& format = input.format;
    fault_log_.record_frame(state_.frames++, found.faults, repairs);
    edh_counters_.count(found.packets);
    std::erase_if(found.packets,
                  [](const PlacedPacket& placed) { return describes_interface(placed.packet); });

    const bool is_damaged = has_damage(found.faults) || has_damage(repairs);
    sound_->follow(found.audio, is_damaged, settings_.get());
    settle_pads(!found.packets.empty());

    const AudioPacer::Span span{
        bounded(GST_CLOCK_TIME_IS_VALID(input.slices.start()) ? input.slices.start() : state_.next_time),
        duration_of(1, format.frame_rate())};
    state_.next_time = span.time + span.duration;
    AudioOutput::Flows flows;
    if (anc_.has_begun()) push_packets(found.packets, format, span, flows);
    flows.push_back(push_held());
    sound_->push(std::move(found.audio), span, flows);
    return combined(flows);
  }

  /// Each picture of the frame has its own packets, at its own time.
  void push_packets(const PlacedPackets& all, const Format& format, AudioPacer::Span frame,
                    AudioOutput::Flows& flows) const {
    const Nanoseconds duration = frame.duration / format.pictures_per_frame();
    for (int picture = 0; picture < format.pictures_per_frame(); ++picture) {
      const Nanoseconds time = frame.time + picture * duration;
      const PlacedPackets packets = packets_of_picture(all, format, picture);
      if (packets.empty()) flows.push_back(anc_.push_or_gap(nullptr, time, duration));
      for (auto first = packets.begin(), end = first; first != packets.end(); first = end) {
        end = std::find_if(first + 1, packets.end(), [&](const PlacedPacket& next) {
          return state_.anc_alignment == "packet" ||
                 (state_.anc_alignment == "line" && next.place.line != first->place.line);
        });
        const std::vector<std::uint8_t> bytes = to_st2038({first, end}, format);
        Buffer buffer(gst_buffer_new_memdup(bytes.data(), bytes.size()));
        GST_BUFFER_PTS(buffer.get()) = time;
        GST_BUFFER_DURATION(buffer.get()) = duration;
        if (end == packets.end()) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_MARKER);
        flows.push_back(anc_.push_or_gap(std::move(buffer), time, duration));
      }
    }
  }

  /// As GstFlowCombiner would, except that EOS on one pad outweighs a pad that has only had gaps.
  static GstFlowReturn combined(const std::vector<GstFlowReturn>& flows) {
    for (const GstFlowReturn flow : flows) {
      if (flow == GST_FLOW_FLUSHING || flow <= GST_FLOW_NOT_NEGOTIATED) return flow;
    }
    if (std::ranges::count(flows, GST_FLOW_OK) > 0) return GST_FLOW_OK;
    if (std::ranges::count(flows, GST_FLOW_EOS) > 0) return GST_FLOW_EOS;
    return std::ranges::count(flows, GST_FLOW_CUSTOM_SUCCESS) > 0 ? GST_FLOW_OK : GST_FLOW_NOT_LINKED;
  }

  Structure stats() const {
    Structure stats = edh_counters_.added_to(fault_log_.stats());
    gst_structure_set(stats.get(), "slipped-samples", G_TYPE_UINT64, audio_status_.get().slipped_samples,
                      nullptr);
    return stats;
  }
  Structure audio_layout() const { return audio_status_.get().layout(); }

  Inlet inlet_{element(),
               {pad_function<&SdiDemux::chain>, pad_function<&SdiDemux::sink_event>,
                pad_function<&SdiDemux::sink_query>}};
  GstPad* const sink_ = inlet_.pad();
  GstElement* const queues_ = add_multiqueue();
  Outlet video_{element(), queues_, "video", upstream()};
  Outlet audio_{element(), queues_, "audio", upstream()};
  Outlet anc_{element(), queues_, "anc", upstream(), GST_STREAM_FLAG_SPARSE};
  std::atomic<bool> is_autoplugged_ = false;
  std::atomic<guint32> last_seek_ = GST_SEQNUM_INVALID;
  std::atomic<GstClockTime> wait_for_last_slice_ = 0;
  FaultLog fault_log_{*this};
  EdhCounters edh_counters_;
  Guarded<AudioOutput::Settings> settings_;
  Guarded<AudioOutput::Status> audio_status_;
  std::optional<AudioOutput> sound_;
  State state_;
};

}  // namespace

bool register_sdidemux(GstPlugin* plugin) { return register_element<SdiDemux>(plugin); }

}  // namespace sdi::gst
