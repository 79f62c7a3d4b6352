// sdilinksplit: two links on one pad to the two cables (BT.799, BT.1120 Part 2 §4.5).
//
//   gst-launch-1.0 videotestsrc num-buffers=25 ! bt799mux ! sdilinksplit name=s
//       s.src_a ! filesink location=a.sdi  s.src_b ! filesink location=b.sdi

#include <atomic>

#include "gst/glue/frame_pool.h"
#include "gst/sdi/common/repairs_meta.h"
#include "gst/sdi/common/word_caps.h"
#include "sdi/links/link_splitter.h"

namespace sdi::gst {
namespace {

/// A bin with a queue before each source pad, so that one sink cannot keep the other from prerolling.
class SdiLinkSplit : public Subclass<GstBin, GstBinClass, gst_bin_get_type> {
 public:
  static constexpr ElementInfo kInfo{
      "sdilinksplit", "GstSdiLinkSplit", "SDI link splitter", "Splitter/Video",
      "Gives link A and link B of a BT.799 or BT.1120 dual-link stream on pads of "
      "their own, each with a queue"};

  explicit SdiLinkSplit(GstElement* element) : Subclass(element), sink_(add_pad("sink")) {
    gst_pad_set_chain_function(sink_, pad_function<&SdiLinkSplit::chain>);
    gst_pad_set_event_function(sink_, pad_function<&SdiLinkSplit::sink_event>);
    gst_pad_set_query_function(sink_, pad_function<&SdiLinkSplit::sink_query>);
    GST_PAD_SET_ACCEPT_INTERSECT(sink_);
    for (int link = 0; link < kPairLinks; ++link) outputs_[link] = add_output(kPadNames[link]);
  }

  static void class_init(Class* klass) {
    const std::vector<Format> pairs = on_both_interfaces(dual_link_formats());
    add_pad_template(klass, "sink", GST_PAD_SINK, template_caps_of(pairs));
    for (int link = 0; link < kPairLinks; ++link)
      add_pad_template(klass, kPadNames[link], GST_PAD_SRC,
                       template_caps_of(as_one_link(pairs, link == 0 ? Link::a : Link::b)));
    GST_ELEMENT_CLASS(klass)->change_state = vfunc<&SdiLinkSplit::change_state>;
  }

 private:
  static constexpr std::array<const char*, kPairLinks> kPadNames{"src_a", "src_b"};

  struct Output {
    Object<GstPad> feed;  ///< Pushes into the queue. It belongs to no element.
    GstPad* source = nullptr;
  };

  struct State {
    Format pair;
    LinkSplitter splitter;
    std::array<FramePool, kPairLinks> pools{};
  };

  Output add_output(const char* name) {
    Output output{Object<GstPad>(GST_PAD(gst_object_ref_sink(gst_pad_new(name, GST_PAD_SRC))))};
    gst_pad_set_element_private(output.feed.get(), this);
    gst_pad_set_event_function(
        output.feed.get(), [](GstPad* feed, GstObject* /*parent*/, GstEvent* event) noexcept -> gboolean {
          return static_cast<SdiLinkSplit*>(gst_pad_get_element_private(feed))->send_upstream(event);
        });
    gst_pad_set_query_function(
        output.feed.get(), [](GstPad* feed, GstObject* /*parent*/, GstQuery* query) noexcept -> gboolean {
          return static_cast<SdiLinkSplit*>(gst_pad_get_element_private(feed))->ask_upstream(feed, query);
        });

    GstPadTemplate* const pad_template = gst_element_get_pad_template(element(), name);
    output.source = gst_ghost_pad_new_no_target_from_template(name, pad_template);
    gst_element_add_pad(element(), output.source);
    if (GstElement* const queue = gst_element_factory_make("queue", nullptr)) {
      g_object_set(queue, "max-size-buffers", 1U, "max-size-bytes", 0U, "max-size-time", guint64{0}, "silent",
                   TRUE, nullptr);
      gst_bin_add(instance(), queue);
      gst_pad_link_full(output.feed.get(), Object<GstPad>(gst_element_get_static_pad(queue, "sink")).get(),
                        GST_PAD_LINK_CHECK_NOTHING);
      gst_ghost_pad_set_target(GST_GHOST_PAD(output.source),
                               Object<GstPad>(gst_element_get_static_pad(queue, "src")).get());
    }
    return output;
  }

  GstStateChangeReturn change_state(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
      for (const Output& output : outputs_) gst_pad_set_active(output.feed.get(), TRUE);
    }
    const GstStateChangeReturn result = parent<GstElementClass>().change_state(element(), transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
      for (const Output& output : outputs_) gst_pad_set_active(output.feed.get(), FALSE);
      state_.reset();
    }
    return result;
  }

  bool send_upstream(GstEvent* event) {
    Event owner(event);
    // One seek of the pipeline arrives from both sinks.
    const guint32 seqnum = GST_EVENT_SEQNUM(event);
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK) return gst_pad_push_event(sink_, owner.release());
    if (last_seek_.exchange(seqnum) != seqnum) has_sought_ = gst_pad_push_event(sink_, owner.release());
    return has_sought_;
  }

  bool ask_upstream(GstPad* feed, GstQuery* query) {
    if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
      return GST_QUERY_TYPE(query) != GST_QUERY_SCHEDULING && gst_pad_peer_query(sink_, query);
    GstCaps* filter = nullptr;
    gst_query_parse_caps(query, &filter);
    const Caps own(gst_pad_template_get_caps(gst_element_get_pad_template(element(), GST_PAD_NAME(feed))));
    gst_query_set_caps_result(query, intersect(filter != nullptr ? filter : own.get(), own.get()).get());
    return true;
  }

  bool sink_query(GstPad* pad, GstQuery* query) {
    return GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION &&
           gst_pad_query_default(pad, GST_OBJECT(element()), query);
  }

  bool sink_event(GstPad* /*pad*/, GstEvent* event) {
    const Event owner(event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      negotiate(format_of(caps));
      return true;
    }
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) require_caps(sink_, *this);
    bool is_sent = false;
    for (const Output& output : outputs_) {
      // A queue that cannot deliver EOS posts an error.
      if (GST_EVENT_TYPE(event) == GST_EVENT_EOS && !gst_pad_is_linked(output.source)) continue;
      is_sent |= gst_pad_push_event(output.feed.get(), event_for(output, event)) != FALSE;
    }
    return is_sent;
  }

  /// Each link is a stream of its own.
  static GstEvent* event_for(const Output& output, GstEvent* event) {
    if (GST_EVENT_TYPE(event) != GST_EVENT_STREAM_START) return gst_event_ref(event);
    const gchar* id = nullptr;
    gst_event_parse_stream_start(event, &id);
    GstEvent* const own =
        gst_event_new_stream_start((std::string(id) + "/" + GST_PAD_NAME(output.source)).c_str());
    if (guint group = 0; gst_event_parse_group_id(event, &group)) gst_event_set_group_id(own, group);
    return own;
  }

  void negotiate(const Format& pair) {
    std::array<Packing, kPairLinks> packings{};
    for (int link = 0; link < kPairLinks; ++link) {
      gst_pad_check_reconfigure(outputs_[link].feed.get());
      packings[link] = packing_for_peer(format_of_link(pair, link), outputs_[link].source);
    }
    const LinkSplitter& splitter = state_.emplace(State{pair, LinkSplitter(pair, packings)}).splitter;
    for (int link = 0; link < kPairLinks; ++link)
      gst_pad_push_event(outputs_[link].feed.get(), gst_event_new_caps(caps_of(splitter.format(link)).get()));
  }

  GstFlowReturn chain(GstPad* /*pad*/, GstBuffer* buffer) {
    const Buffer owner(buffer);
    if (state_ && (gst_pad_needs_reconfigure(outputs_[0].feed.get()) ||
                   gst_pad_needs_reconfigure(outputs_[1].feed.get())))
      negotiate(Format(state_->pair));
    if (!state_) return GST_FLOW_NOT_NEGOTIATED;

    std::array<Buffer, kPairLinks> links = split(*state_, buffer);
    GstFlowReturn combined = GST_FLOW_NOT_LINKED;
    for (int link = 0; link < kPairLinks; ++link) {
      if (!links[link]) continue;
      label(links[link].get(), buffer, link);
      const GstFlowReturn flow = gst_pad_push(outputs_[link].feed.get(), links[link].release());
      if (flow != GST_FLOW_OK && flow != GST_FLOW_EOS && flow != GST_FLOW_NOT_LINKED) return flow;
      if (combined != GST_FLOW_OK && flow != GST_FLOW_NOT_LINKED) combined = flow;
    }
    return combined;
  }

  std::array<Buffer, kPairLinks> split(State& state, GstBuffer* pair) const {
    std::array<Buffer, kPairLinks> links;
    std::array<std::optional<MappedBuffer>, kPairLinks> mapped;
    std::array<Bytes, kPairLinks> memory;
    for (int link = 0; link < kPairLinks; ++link) {
      if (!gst_pad_is_linked(outputs_[link].source)) continue;
      links[link] = state.pools[link].acquire(state.splitter.format(link).frame_bytes());
      memory[link] = mapped[link].emplace(links[link].get(), GST_MAP_WRITE).bytes();
    }
    state.splitter.split(MappedBuffer(pair, GST_MAP_READ).bytes(), memory);
    return links;
  }

  static void label(GstBuffer* own, GstBuffer* pair, int link) {
    gst_buffer_copy_into(own, pair,
                         static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS),
                         0, -1);
    Faults repairs = repairs_of(pair);
    // A fault of the raster, which has no word, befell both links.
    std::erase_if(repairs, [&](const Fault& fault) {
      return fault.link != link && (fault.link == 1 || fault.word >= 0 || fault.kind == FaultKind::crc);
    });
    for (Fault& fault : repairs) fault.link = 0;
    attach_repairs(own, repairs);
  }

  GstPad* sink_;
  std::array<Output, kPairLinks> outputs_;
  std::atomic<guint32> last_seek_ = GST_SEQNUM_INVALID;
  std::atomic<bool> has_sought_ = false;
  std::optional<State> state_;
};

}  // namespace

bool register_sdilinksplit(GstPlugin* plugin) { return register_element<SdiLinkSplit>(plugin); }

}  // namespace sdi::gst
