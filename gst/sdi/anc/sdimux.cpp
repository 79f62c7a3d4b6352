// sdimux: embeds audio (ITU-R BT.1365, BT.1305) and ancillary packets (BT.1364) in frames of words.
//
//   gst-launch-1.0 videotestsrc num-buffers=50 ! bt1120sdi ! m.video  audiotestsrc ! m.audio
//       sdimux name=m ! filesink location=show.sdi

#include <mutex>
#include <utility>

#include "gst/sdi/anc/frame_muxer.h"
#include "gst/sdi/common/word_caps.h"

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
    add_pad_template(klass, "video", GST_PAD_SINK, with_slices(any_frame_caps()), GST_PAD_ALWAYS,
                     GST_TYPE_AGGREGATOR_PAD);
    add_pad_template(klass, "audio", GST_PAD_SINK, pcm_caps("48000"), GST_PAD_REQUEST,
                     GST_TYPE_AGGREGATOR_PAD);
    add_pad_template(klass, "anc", GST_PAD_SINK, parse_caps("meta/x-st-2038"), GST_PAD_REQUEST,
                     GST_TYPE_AGGREGATOR_PAD);
    add_pad_template(klass, "src", GST_PAD_SRC, with_slices(any_frame_caps()), GST_PAD_ALWAYS,
                     GST_TYPE_AGGREGATOR_PAD);
    MuxSettings::install(Properties(klass, &SdiMux::settings_));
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
  template <class Work>
  std::invoke_result_t<Work> locked(Work work) {
    const std::lock_guard lock(muxer_mutex_);
    return work();
  }

  static GstAggregatorPad* new_pad(GstPadTemplate* pad_template) {
    GstPad* const pad = gst_pad_new_from_template(pad_template, GST_PAD_TEMPLATE_NAME_TEMPLATE(pad_template));
    ignore_latency_limit(pad);
    return GST_AGGREGATOR_PAD(pad);
  }

  GstAggregatorPad* create_new_pad(GstPadTemplate* pad_template, const gchar* /*name*/,
                                   const GstCaps* /*caps*/) {
    const Object<GstPad> existing(
        gst_element_get_static_pad(element(), GST_PAD_TEMPLATE_NAME_TEMPLATE(pad_template)));
    return existing ? nullptr : new_pad(pad_template);
  }

  bool start() {
    report_.reset();
    return true;
  }

  bool stop() {
    locked([&] { muxer_.reset(); });
    return true;
  }

  GstFlowReturn sink_event_pre_queue(GstAggregatorPad* pad, GstEvent* event) {
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT_DONE) {
      if (Event marker = segment_end_marker(pad))
        parent().sink_event_pre_queue(instance(), pad, marker.release());
    }
    return parent().sink_event_pre_queue(instance(), pad, event);
  }

  bool sink_event(GstAggregatorPad* pad, GstEvent* event) {
    Event owner(event);
    const GstEventType type = GST_EVENT_TYPE(event);
    if (pad != video_ && type == GST_EVENT_SEGMENT_DONE) return true;
    if (pad == video_ && (type == GST_EVENT_CAPS || type == GST_EVENT_SEGMENT)) send_held_buffers();
    if (pad == video_ && type == GST_EVENT_SEGMENT)
      gst_aggregator_update_segment(instance(), &segment_in(event));
    if (type == GST_EVENT_CAPS) set_caps(pad, caps_in(event));
    if (type == GST_EVENT_GAP) locked([&] { muxer_.note_gap(pad, event); });
    if (type == GST_EVENT_FLUSH_STOP) locked([&] { muxer_.flush(pad); });
    return parent().sink_event(instance(), pad, owner.release());
  }

  /// Buffers whose times are in doubt must leave before an event that came after them.
  void send_held_buffers() {
    while (std::optional<FrameMuxer::Output> held = locked([&] { return muxer_.release_held(); })) {
      if (send(std::move(*held)) != GST_FLOW_OK) return;
    }
  }

  void set_caps(GstAggregatorPad* pad, GstCaps* caps) {
    send(locked([&] { return muxer_.set_caps(pad, caps); }));
    if (pad != video_) return;
    // The latency of slices depends on their size, which is not known until they come.
    if (!is_sliced(caps)) set_latency(FrameMuxer::frame_period(format_of(caps)));
    gst_aggregator_set_src_caps(instance(), caps);
  }

  /// Answers with the frames that the peer of `other` has or takes.
  static bool answer_caps_query(GstQuery* query, GstPad* other) {
    const Caps frames(gst_pad_get_pad_template_caps(other));
    answer_with_caps(query, intersect(Caps(gst_pad_peer_query_caps(other, nullptr)).get(), frames.get()));
    return true;
  }

  /// Asks for as many channels as channel-map has. A source with another number is let in, so that an error
  /// can say what is wrong.
  bool answer_audio_caps_query(GstQuery* query) const {
    const GstCaps* const filter = filter_in(query);
    Caps caps = pcm_caps("48000");
    if (const int count = static_cast<int>(settings_.get().channel_map.size());
        count > 0 && count <= kMaxChannels) {
      gst_caps_set_simple(caps.get(), "channels", G_TYPE_INT, count, nullptr);
      if (filter != nullptr && !gst_caps_can_intersect(filter, caps.get())) caps = pcm_caps("48000");
    }
    answer_with_caps(query, std::move(caps));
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

  GstClockTime get_next_time() {
    return locked([&] { return muxer_.next_time(); });
  }

  GstFlowReturn aggregate(gboolean timeout) {
    return send(locked([&] { return muxer_.aggregate(timeout != FALSE); }));
  }

  GstFlowReturn send(FrameMuxer::Output output) {
    if (output.latency) set_latency(*output.latency);
    if (output.gap) gst_pad_push_event(instance()->srcpad, output.gap.release());
    for (Buffer& buffer : output.buffers) {
      if (output.flow == GST_FLOW_OK)
        output.flow = gst_aggregator_finish_buffer(instance(), buffer.release());
    }
    return output.flow;
  }

  void set_latency(GstClockTime latency) { gst_aggregator_set_latency(instance(), latency, latency); }

  Structure stats() const { return report_.stats(); }

  GstAggregatorPad* const video_;
  Guarded<MuxSettings> settings_;
  MuxReport report_{*this};
  /// Guards muxer_ against flushes, which come on upstream threads. It is never held while pushing.
  std::mutex muxer_mutex_;
  FrameMuxer muxer_{*this, video_, settings_, report_};
};

}  // namespace

bool register_sdimux(GstPlugin* plugin) { return register_element<SdiMux>(plugin); }

}  // namespace sdi::gst
