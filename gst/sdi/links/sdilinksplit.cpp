// sdilinksplit: several links on one pad to their cables (BT.799, BT.1120 Part 2 §4.5, BT.2077).
//
//   gst-launch-1.0 videotestsrc num-buffers=25 ! bt799mux ! sdilinksplit name=s
//       s.src_a ! filesink location=a.sdi  s.src_b ! filesink location=b.sdi

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

#include "gst/sdi/common/word_caps.h"
#include "gst/sdi/links/cable_caps.h"
#include "gst/sdi/links/slice_maker.h"
#include "sdi/links/link_splitter.h"
#include "sdi/links/whole_signal.h"

namespace sdi::gst {
namespace {

/// A bin with a queue before each source pad, so that one sink cannot keep the others from prerolling.
class SdiLinkSplit : public Subclass<GstBin, GstBinClass, gst_bin_get_type> {
 public:
  static constexpr ElementInfo kInfo{"sdilinksplit", "GstSdiLinkSplit", "SDI link splitter", "Splitter/Video",
                                     "Gives the two or four cables of a dual-link, dual-stream or 2160-line "
                                     "signal on pads of their own, each with a queue"};

  explicit SdiLinkSplit(GstElement* element) : Subclass(element), sink_(add_pad("sink")) {
    gst_pad_set_chain_function(sink_, pad_function<&SdiLinkSplit::chain>);
    gst_pad_set_event_function(sink_, pad_function<&SdiLinkSplit::sink_event>);
    gst_pad_set_query_function(sink_, pad_function<&SdiLinkSplit::sink_query>);
    GST_PAD_SET_ACCEPT_INTERSECT(sink_);
    for (int cable = 0; cable < kPairLinks; ++cable)
      request_pad(gst_element_get_pad_template(element, cable_pad_name(GST_PAD_SRC, cable).c_str()), nullptr,
                  nullptr);
  }

  static void class_init(Class* klass) {
    add_pad_template(klass, "sink", GST_PAD_SINK, whole_signal_caps());
    for (int cable = 0; cable < kMaxCables; ++cable)
      add_pad_template(klass, cable_pad_name(GST_PAD_SRC, cable).c_str(), GST_PAD_SRC, cable_caps(cable),
                       cable_pad_presence(cable));
    GST_ELEMENT_CLASS(klass)->request_new_pad = vfunc<&SdiLinkSplit::request_pad>;
    GST_ELEMENT_CLASS(klass)->release_pad = vfunc<&SdiLinkSplit::release_pad>;
    GST_ELEMENT_CLASS(klass)->change_state = vfunc<&SdiLinkSplit::change_state>;
  }

 private:
  /// The queue and the pad that feeds it outlive the source pad, so the streaming thread needs no lock.
  struct Branch {
    Object<GstPad> feed;  ///< It belongs to no element.
    Object<GstPad> queue_source;
    GstElement* queue = nullptr;
  };

  struct State {
    State(const Element& element, LinkSplitter own, bool takes_slices)
        : splitter(std::move(own)),
          follower(element, splitter.format(), takes_slices),
          is_sliced(takes_slices) {}

    LinkSplitter splitter;
    FrameFollower follower;
    bool is_sliced;
    /// By cable, 0 for whole frames. Where slices come in, those that go out are as long if they can be.
    PerCable<int> slice_lines{};
    PerCable<SliceMaker> cutters{};
    std::uintptr_t origin = 0;
    bool is_between_frames = true;
  };

  /// Null unless the cable has a pad, and that has a peer.
  Object<GstPad> linked_source(int cable) const {
    Object<GstPad> pad(gst_element_get_static_pad(element(), cable_pad_name(GST_PAD_SRC, cable).c_str()));
    return pad && gst_pad_is_linked(pad.get()) ? std::move(pad) : nullptr;
  }

  GstPad* feed(int cable) const { return has_branch_[cable] ? branches_[cable].feed.get() : nullptr; }

  GstPad* request_pad(GstPadTemplate* pad_template, const gchar* /*name*/, const GstCaps* /*caps*/) {
    const char* const name = GST_PAD_TEMPLATE_NAME_TEMPLATE(pad_template);
    if (Object<GstPad>(gst_element_get_static_pad(element(), name))) return nullptr;
    const int cable = cable_of_pad(name);
    if (!has_branch_[cable]) branches_[cable] = new_branch(name);
    GstPad* const source = gst_ghost_pad_new_no_target_from_template(name, pad_template);
    gst_ghost_pad_set_target(GST_GHOST_PAD(source), branches_[cable].queue_source.get());
    gst_element_add_pad(element(), source);
    has_branch_[cable] = true;
    return source;
  }

  void release_pad(GstPad* source) const {
    gst_ghost_pad_set_target(GST_GHOST_PAD(source), nullptr);
    gst_pad_set_active(source, FALSE);
    gst_element_remove_pad(element(), source);
  }

  Branch new_branch(const char* name) {
    Branch branch{sunk(gst_pad_new(name, GST_PAD_SRC)), nullptr};
    gst_pad_set_element_private(branch.feed.get(), this);
    gst_pad_set_event_function(
        branch.feed.get(), [](GstPad* feed, GstObject* /*parent*/, GstEvent* event) noexcept -> gboolean {
          return static_cast<SdiLinkSplit*>(gst_pad_get_element_private(feed))->send_upstream(event);
        });
    gst_pad_set_query_function(
        branch.feed.get(), [](GstPad* feed, GstObject* /*parent*/, GstQuery* query) noexcept -> gboolean {
          return static_cast<SdiLinkSplit*>(gst_pad_get_element_private(feed))->ask_upstream(feed, query);
        });
    if (GstElement* const queue = gst_element_factory_make("queue", nullptr)) {
      g_object_set(queue, "max-size-buffers", 1U, "max-size-bytes", 0U, "max-size-time", guint64{0}, "silent",
                   TRUE, nullptr);
      gst_bin_add(instance(), queue);
      branch.queue = queue;
      gst_pad_link_full(branch.feed.get(), Object<GstPad>(gst_element_get_static_pad(queue, "sink")).get(),
                        GST_PAD_LINK_CHECK_NOTHING);
      branch.queue_source.reset(gst_element_get_static_pad(queue, "src"));
      gst_element_sync_state_with_parent(queue);
    }
    gst_pad_set_active(branch.feed.get(), TRUE);
    return branch;
  }

  GstStateChangeReturn change_state(GstStateChange transition) {
    const GstStateChangeReturn result = parent<GstElementClass>().change_state(element(), transition);
    if (transition != GST_STATE_CHANGE_PAUSED_TO_READY) return result;
    for (const int cable : kEachCable) {
      // Deactivating a pad clears its sticky events.
      for (const bool is_active : {false, true}) {
        if (feed(cable) != nullptr) gst_pad_set_active(feed(cable), is_active);
      }
    }
    state_.reset();
    return result;
  }

  bool send_upstream(GstEvent* event) {
    Event owner(event);
    // One seek of the pipeline arrives from every sink.
    const guint32 seqnum = GST_EVENT_SEQNUM(event);
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK) return gst_pad_push_event(sink_, owner.release());
    if (last_seek_.exchange(seqnum) != seqnum) has_sought_ = gst_pad_push_event(sink_, owner.release());
    return has_sought_;
  }

  bool ask_upstream(GstPad* feed, GstQuery* query) {
    if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
      return GST_QUERY_TYPE(query) != GST_QUERY_SCHEDULING && gst_pad_peer_query(sink_, query);
    answer_with_caps(
        query, Caps(gst_pad_template_get_caps(gst_element_get_pad_template(element(), GST_PAD_NAME(feed)))));
    return true;
  }

  bool sink_query(GstPad* pad, GstQuery* query) {
    return GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION &&
           gst_pad_query_default(pad, GST_OBJECT(element()), query);
  }

  bool sink_event(GstPad* /*pad*/, GstEvent* event) {
    const Event owner(event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
      GstCaps* const caps = caps_in(event);
      negotiate(format_of(caps), is_sliced(caps));
      return true;
    }
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) require_caps(sink_, *this);
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP && state_) state_->follower.restart();
    bool is_sent = false;
    for (const int cable : kEachCable) {
      // A queue that cannot deliver EOS posts an error.
      const bool is_wanted = linked_source(cable) ||
                             (cable < kPairLinks && GST_EVENT_TYPE(event) != GST_EVENT_EOS) ||
                             !GST_EVENT_IS_STICKY(event);
      if (feed(cable) != nullptr && is_wanted) is_sent |= send_event(cable, event);
    }
    return is_sent;
  }

  /// Each cable is a stream of its own.
  bool send_event(int cable, GstEvent* event) const {
    if (GST_EVENT_TYPE(event) != GST_EVENT_STREAM_START)
      return gst_pad_push_event(feed(cable), gst_event_ref(event));
    return gst_pad_push_event(feed(cable), branch_stream_start(event, GST_PAD_NAME(feed(cable))).release());
  }

  /// For a pad that was linked late.
  void catch_up(int cable, GstEventType type) const {
    const Event event(gst_pad_get_sticky_event(sink_, type, 0));
    if (event && !Event(gst_pad_get_sticky_event(feed(cable), type, 0))) send_event(cable, event.get());
  }

  /// One for each link. But where two cables can carry four, downstream chooses that by its caps, or by
  /// taking both and no more.
  int cables_for(const Format& whole) const {
    if (!travels_on(whole, kPairLinks) || linked_source(2) || linked_source(3)) return whole.links;
    const auto is_refused = [&](int cables) {
      return std::ranges::any_of(std::array{0, 1}, [&](int cable) {
        const Object<GstPad> source = linked_source(cable);
        return source && !choose_packing(format_of_cable(whole, cable, cables),
                                         frames_accepted_by_peer(source.get()).get());
      });
    };
    const bool takes_both = linked_source(0) && linked_source(1);
    return (takes_both ? !is_refused(kPairLinks) : is_refused(whole.links)) ? kPairLinks : whole.links;
  }

  void negotiate(const Format& whole, bool is_sliced) {
    const int count = cables_for(whole);
    std::vector<Packing> packings(count, whole.packing);
    for (const int cable : kEachCable) {
      if (feed(cable) != nullptr) gst_pad_check_reconfigure(feed(cable));
      const Object<GstPad> source = linked_source(cable);
      if (source && cable >= count)
        throw NegotiationError(fmt::format("{} is linked, but {} travels on two cables.",
                                           GST_PAD_NAME(source.get()), whole.mode.name));
      if (source) packings[cable] = packing_for_peer(format_of_cable(whole, cable, count), source.get());
    }
    if (count > kPairLinks && linked_source(0) && linked_source(1) && !linked_source(2) &&
        !linked_source(3) && !(state_ && state_->splitter.format() == whole))
      warn("The signal has four cables, and two of them are dropped. Link src_c and src_d too.");
    state_ = std::make_unique<State>(*this, LinkSplitter(whole, packings), is_sliced);
    for (int cable = 0; cable < count; ++cable) {
      if (feed(cable) != nullptr) announce(*state_, cable);
    }
  }

  void announce(State& state, int cable) const {
    const Format& format = state.splitter.cables()[cable];
    const Caps caps = caps_of(format);
    if (const Object<GstPad> source = linked_source(cable))
      state.slice_lines[cable] = slice_lines_for_peer(state.is_sliced ? 1 : 0, format, source.get());
    const bool is_sliced = state.slice_lines[cable] > 0;
    if (is_sliced) set_sliced(caps.get());
    // While a sink prerolls on one slice, another branch may need as much as it would get in whole frames.
    g_object_set(branches_[cable].queue, "max-size-buffers", is_sliced ? 0U : 1U, "max-size-bytes",
                 static_cast<guint>(is_sliced ? 2 * format.frame_bytes() : 0), nullptr);
    catch_up(cable, GST_EVENT_STREAM_START);
    gst_pad_push_event(feed(cable), gst_event_new_caps(caps.get()));
  }

  GstFlowReturn chain(GstPad* /*pad*/, GstBuffer* buffer) {
    Buffer input(buffer);
    if (!state_) return GST_FLOW_NOT_NEGOTIATED;
    if (state_->is_between_frames && std::ranges::any_of(kEachCable, [&](int cable) {
          return feed(cable) != nullptr && gst_pad_needs_reconfigure(feed(cable));
        }))
      negotiate(Format(state_->splitter.format()), state_->is_sliced);
    State& state = *state_;
    const std::optional<SliceFollower::Slice> slice = state.follower.take(buffer);
    state.is_between_frames = !slice || slice->is_last;
    if (!slice) return GST_FLOW_OK;
    if (slice->is_first) begin_frame(state, slice->lines.last);
    if (std::ranges::none_of(state.cutters, &SliceMaker::is_open)) return GST_FLOW_NOT_LINKED;

    GstFlowReturn flow = GST_FLOW_OK;
    while (input && flow == GST_FLOW_OK) {
      PerCable<CableSlice> slices{};
      for (const int cable : kEachCable) {
        if (SliceMaker& cutter = state.cutters[cable]; cutter.is_open())
          slices[cable] = {cutter.memory(), cutter.lines().first};
      }
      const int last_line =
          state.splitter.split_lines(MappedBuffer(buffer, GST_MAP_READ).bytes(), slice->lines.first, slices)
              .last;
      if (last_line == slice->lines.last) input.reset();
      flow = push_those_that_end(state, last_line);
    }
    return flow;
  }

  void begin_frame(State& state, int lines_that_came) const {
    state.origin = new_origin();
    for (int cable = 0; cable < std::ssize(state.splitter.cables()); ++cable) {
      const int asked = state.slice_lines[cable];
      state.cutters[cable].begin_frame(state.splitter.cables()[cable],
                                       state.is_sliced && asked > 0 ? lines_that_came : asked);
      if (!linked_source(cable) || feed(cable) == nullptr || !gst_pad_has_current_caps(feed(cable)))
        state.cutters[cable].close();
    }
  }

  GstFlowReturn push_those_that_end(State& state, int line) const {
    GstFlowReturn combined = GST_FLOW_NOT_LINKED;
    for (const int cable : kEachCable) {
      if (!state.cutters[cable].is_open()) continue;
      const GstFlowReturn flow = state.cutters[cable].lines().last == line ? push(state, cable) : GST_FLOW_OK;
      if (flow != GST_FLOW_OK && flow != GST_FLOW_EOS && flow != GST_FLOW_NOT_LINKED && linked_source(cable))
        return flow;
      if (combined != GST_FLOW_OK && (flow == GST_FLOW_OK || flow == GST_FLOW_EOS)) combined = flow;
    }
    return combined;
  }

  GstFlowReturn push(State& state, int cable) const {
    FrameLabel label = state.follower.label();
    label.repairs = state.splitter.faults_on(cable, std::move(label.repairs));
    label.origin = state.origin;
    Buffer output = state.cutters[cable].finish(label);
    if (state.is_sliced && state.slice_lines[cable] == 0 && (label.flags & kNoPictureFlag) != 0)
      return GST_FLOW_OK;
    catch_up(cable, GST_EVENT_SEGMENT);
    return gst_pad_push(feed(cable), output.release());
  }

  GstPad* sink_;
  PerCable<Branch> branches_;
  PerCable<std::atomic<bool>> has_branch_{};
  std::atomic<guint32> last_seek_ = GST_SEQNUM_INVALID;
  std::atomic<bool> has_sought_ = false;
  std::unique_ptr<State> state_;
};

}  // namespace

bool register_sdilinksplit(GstPlugin* plugin) { return register_element<SdiLinkSplit>(plugin); }

}  // namespace sdi::gst
