// sdilinkjoin: the cables of a signal to its links on one pad (BT.799, BT.1120 Part 2 §4.5, BT.2077).
//
//   gst-launch-1.0 sdilinkjoin name=j ! bt799demux ! videoconvert ! autovideosink
//       filesrc location=a.sdi ! sdiparse ! j.sink_a  filesrc location=b.sdi ! sdiparse ! j.sink_b

#include <algorithm>
#include <utility>

#include "gst/sdi/common/repairs_meta.h"
#include "gst/sdi/common/word_caps.h"
#include "gst/sdi/links/cable_caps.h"
#include "gst/sdi/links/join_output.h"
#include "gst/sdi/links/join_report.h"
#include "gst/sdi/links/pad_waker.h"

namespace sdi::gst {
namespace {

class SdiLinkJoin : public Subclass<GstAggregator, GstAggregatorClass, gst_aggregator_get_type> {
 public:
  static constexpr ElementInfo kInfo{
      "sdilinkjoin", "GstSdiLinkJoin", "SDI link joiner", "Combiner/Video",
      "Lines up the two or four cables of a signal and gives them on one pad, and goes on if one is lost"};

  explicit SdiLinkJoin(GstElement* element) : Subclass(element) {
    for (int cable = 0; cable < kPairLinks; ++cable) {
      GstPadTemplate* const pad_template =
          gst_element_get_pad_template(element, cable_pad_name(GST_PAD_SINK, cable).c_str());
      gst_element_add_pad(element, GST_PAD(create_pad(pad_template, nullptr, nullptr)));
    }
    gst_pad_add_probe(instance()->srcpad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, drop_segment_without_caps,
                      nullptr, nullptr);
  }

  static void class_init(Class* klass) {
    // Any one cable is let in, so that an error can say what is wrong with them.
    const Caps one_cable = intersect(with_slices(any_frame_caps()).get(),
                                     parse_caps("video/x-sdi, links=[1, 2], lanes=[1, 2]").get());
    for (int cable = 0; cable < kMaxCables; ++cable)
      add_pad_template(klass, cable_pad_name(GST_PAD_SINK, cable).c_str(), GST_PAD_SINK, one_cable,
                       cable_pad_presence(cable), GST_TYPE_AGGREGATOR_PAD);
    add_pad_template(klass, "src", GST_PAD_SRC, whole_signal_caps(), GST_PAD_ALWAYS, GST_TYPE_AGGREGATOR_PAD);
    add_structure_property(klass,
                           {"stats", "Statistics",
                            "Counts of frames, of faults, of slips, and of frames that lack a cable, have no "
                            "partner or show different pictures; whether the "
                            "cables are swapped; and the skew in ns, where timestamps give it"},
                           &SdiLinkJoin::stats);
    klass->negotiate = nullptr;
    klass->create_new_pad = vfunc<&SdiLinkJoin::create_pad>;
    klass->start = vfunc<&SdiLinkJoin::start>;
    klass->stop = vfunc<&SdiLinkJoin::stop>;
    klass->flush = vfunc<&SdiLinkJoin::flush>;
    klass->src_event = vfunc<&SdiLinkJoin::source_event>;
    klass->sink_event = vfunc<&SdiLinkJoin::sink_event>;
    klass->get_next_time = vfunc<&SdiLinkJoin::next_time>;
    klass->aggregate = vfunc<&SdiLinkJoin::aggregate>;
  }

 private:
  // A receiver between sdilinksplit and this may need a few frames to lock again, while the splitter waits
  // for room on the other cables. So in a stall, spare frames are slowly taken from those cables, and in the
  // end they go on without the stalled one.
  static constexpr int kCallsForSpareFrame = std::chrono::milliseconds(100) / PadWaker::kInterval;
  static constexpr int kCallsToGiveUp = std::chrono::seconds(3) / PadWaker::kInterval;
  static constexpr int kMostSpareFrames = 5;

  struct State {
    PerCable<LinkInput> inputs;
    JoinOutput output;
    GstFlowReturn flow = GST_FLOW_OK;
    int stalled_calls = 0;
    int least_held = 0;
    bool is_live = false;
  };

  /// The base class makes up a segment for a stream that ends empty. With no caps before it, a decoder would
  /// report that it got plain bytes.
  static GstPadProbeReturn drop_segment_without_caps(GstPad* pad, GstPadProbeInfo* info,
                                                     gpointer /*data*/) noexcept {
    const bool is_segment = GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info)) == GST_EVENT_SEGMENT;
    return is_segment && !gst_pad_has_current_caps(pad) ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
  }

  GstAggregatorPad* create_pad(GstPadTemplate* pad_template, const gchar* /*name*/, const GstCaps* /*caps*/) {
    const char* const name = GST_PAD_TEMPLATE_NAME_TEMPLATE(pad_template);
    if (Object<GstPad>(gst_element_get_static_pad(element(), name))) return nullptr;
    auto* const pad = GST_PAD(g_object_new(GST_TYPE_AGGREGATOR_PAD, "name", name, "direction", GST_PAD_SINK,
                                           "template", pad_template, nullptr));
    GST_PAD_SET_ACCEPT_INTERSECT(pad);
    PadWaker::watch(pad);
    gatherers_[cable_of_pad(name)].watch(pad, [this](GstPad* own) { waker_.note_lines(own); });
    return GST_AGGREGATOR_PAD(pad);
  }

  LinkAligner new_aligner() const {
    return LinkAligner([this](const Format& format) {
      return choose_packing(format, frames_accepted_by_peer(instance()->srcpad).get()).has_value();
    });
  }

  State new_state() const {
    const auto input = [&](int index) { return LinkInput(index, gatherers_[index]); };
    return {{input(0), input(1), input(2), input(3)}, JoinOutput(instance())};
  }

  bool start() {
    report_.reset();
    waker_.start();
    return true;
  }

  bool stop() {
    waker_.stop();
    aligner_ = new_aligner();
    state_ = new_state();
    for (SliceGatherer& gatherer : gatherers_) gatherer.reset();
    return true;
  }

  GstFlowReturn flush() {
    for (LinkInput& input : state_.inputs) input.flush();
    aligner_.restart();
    report_.restart();
    state_.output.flush();
    state_.stalled_calls = state_.least_held = 0;
    return state_.flow = GST_FLOW_OK;
  }

  /// A seek flushes the inputs in turn, and frames from after it must not meet frames from before.
  bool source_event(GstEvent* event) {
    GstSeekFlags flags = GST_SEEK_FLAG_NONE;
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK)
      gst_event_parse_seek(event, nullptr, nullptr, &flags, nullptr, nullptr, nullptr, nullptr);
    const int flushing = (flags & GST_SEEK_FLAG_FLUSH) != 0 ? 1 : 0;
    flushing_seeks_ += flushing;
    const bool is_done = parent().src_event(instance(), event);
    flushing_seeks_ -= flushing;
    return is_done;
  }

  bool sink_event(GstAggregatorPad* pad, GstEvent* event) {
    Event owner(event);
    // The join tells of lost cables itself, at its own frames.
    if (lone_fault_in(event)) return true;
    LinkInput& input = state_.inputs[cable_of_pad(GST_PAD_NAME(pad))];
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
      GstCaps* const caps = caps_in(event);
      const Format format = format_of(caps);
      input.set_format(format, is_sliced(caps));
      // A receiver may bring one cable's frame up to a frame later than another's. And if that cable fails,
      // slices wait until their frame is whole.
      const GstClockTime latency = duration_of(is_sliced(caps) ? 2 : 1, format.frame_rate());
      gst_aggregator_set_latency(instance(), latency, latency);
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
      input.open_segment();
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT_DONE) {
      input.segment_done = std::move(owner);
      return work_outside_aggregate(false);
    } else if (PadWaker::is_wake_up_call(event)) {
      return work_outside_aggregate(note_stall());
    } else if (PadWaker::is_call_for_lines(event)) {
      return work_outside_aggregate(false);
    }
    return parent().sink_event(instance(), pad, owner.release());
  }

  /// In a live pipeline, a frame waits for the other cables only until it is due.
  GstClockTime next_time() {
    waker_.note_sleep();
    std::optional<Nanoseconds> first;
    for (int input = 0; input < kMaxCables; ++input) {
      const std::optional<Nanoseconds> time = state_.inputs[input].next_time(aligner_);
      if (time && aligner_.cables().essential_input().value_or(input) == input)
        first = std::min(first.value_or(*time), *time);
    }
    return first ? std::max<Nanoseconds>(*first, 0) : GST_CLOCK_TIME_NONE;
  }

  /// True if the inputs that are awaited are to be given up.
  bool note_stall() {
    int most = 0;
    bool is_pressed = false;
    for (int index = 0; index < kMaxCables; ++index) {
      const LinkInput& input = state_.inputs[index];
      most = std::max(most, aligner_.held(index));
      is_pressed = is_pressed ||
                   (input.comes_from_splitter() && aligner_.held(index) > 0 &&
                    (gst_aggregator_pad_has_buffer(input.pad()) || gst_aggregator_pad_is_eos(input.pad())));
    }
    if (state_.is_live || !is_pressed) return false;
    if (++state_.stalled_calls % kCallsForSpareFrame == 0)
      state_.least_held = std::min(most + 1, aligner_.window() + kMostSpareFrames);
    return state_.stalled_calls >= kCallsToGiveUp;
  }

  bool work_outside_aggregate(bool is_overdue) {
    const bool was_flowing = state_.flow == GST_FLOW_OK;
    if (aggregate(is_overdue) == GST_FLOW_EOS && was_flowing)
      gst_pad_push_event(instance()->srcpad, gst_event_new_eos());
    return true;
  }

  GstFlowReturn aggregate(gboolean is_overdue) {
    if (flushing_seeks_ > 0 || state_.flow != GST_FLOW_OK) return state_.flow;
    try {
      state_.flow = work(is_overdue != FALSE);
    } catch (...) {
      state_.flow = post_current_exception();
    }
    return state_.flow;
  }

  /// Goes on until it must wait for an input.
  GstFlowReturn work(bool is_overdue) {
    state_.is_live = GST_CLOCK_TIME_IS_VALID(gst_aggregator_get_latency(instance()));
    aligner_.set_live(state_.is_live);
    for (LinkInput& input : state_.inputs) input.find_pad(element());
    feed();
    while (flushing_seeks_ == 0) {
      const bool is_at_segment_end = std::ranges::any_of(
          state_.inputs, [](const LinkInput& input) { return input.segment_done != nullptr; });
      if (!is_at_segment_end && aligner_.has_finished()) {
        state_.output.give_up_ahead();
        report_.note_end(aligner_, state_.is_live);
        return GST_FLOW_EOS;
      }
      std::optional<Moment> moment = aligner_.next(std::exchange(is_overdue, false));
      if (moment) {
        if (const GstFlowReturn flow = use(std::move(*moment)); flow != GST_FLOW_OK) return flow;
      }
      if (feed() || moment || !aligner_.is_waiting()) continue;
      state_.output.pass_gap_until(aligner_.settled_time());
      if (!is_at_segment_end || !aligner_.is_drained()) break;
      end_segment();
      feed();
    }
    return flushing_seeks_ == 0 ? send_ahead() : GST_FLOW_OK;
  }

  GstFlowReturn send_ahead() {
    JoinOutput& output = state_.output;
    waker_.await_lines(output.is_in_step());
    if (output.is_in_step() && !output.is_ahead()) {
      JoinOutput::GrowingFrames frames;
      for (const int input : kEachCable)
        frames[aligner_.cables().cable_on(input)] = state_.inputs[input].growing_frame(aligner_);
      output.begin_ahead(frames, state_.is_live);
    }
    return output.send_ahead();
  }

  bool feed() {
    bool has_fed = false;
    for (int input = 0; input < kMaxCables; ++input) {
      const bool was_awaited = aligner_.wants(input);
      if (!state_.inputs[input].feed(aligner_, state_.least_held)) continue;
      has_fed = true;
      if (was_awaited) state_.stalled_calls = 0;
    }
    return has_fed;
  }

  void end_segment() {
    Event done;
    for (LinkInput& input : state_.inputs) {
      if (input.segment_done) done = std::move(input.segment_done);
    }
    state_.output.give_up_ahead();
    aligner_.restart();
    report_.restart();
    gst_pad_push_event(instance()->srcpad, done.release());
  }

  GstFlowReturn use(Moment moment) {
    const CableSet& cables = aligner_.cables();
    report_.note_left_out(moment, cables);
    const int count = kMaxCables - static_cast<int>(std::ranges::count(moment.frames, nullptr));
    if (count == cables.size()) state_.least_held = 0;
    GstFlowReturn flow = GST_FLOW_OK;
    if (count == 0) {
      state_.output.give_up_ahead();
    } else {
      flow = state_.output.send(moment, cables, [&](Faults& repairs) {
        report_.note_joined(moment, cables, state_.is_live, repairs);
      });
    }
    moment.frames = {};
    for (LinkInput& input : state_.inputs) input.release_used(aligner_);
    return flow;
  }

  Structure stats() const { return report_.stats(); }

  JoinReport report_{*this};
  std::atomic<int> flushing_seeks_ = 0;
  PerCable<SliceGatherer> gatherers_{SliceGatherer(*this), SliceGatherer(*this), SliceGatherer(*this),
                                     SliceGatherer(*this)};
  // The aggregator's thread owns these two.
  LinkAligner aligner_ = new_aligner();
  State state_ = new_state();
  PadWaker waker_{instance()};
};

}  // namespace

bool register_sdilinkjoin(GstPlugin* plugin) { return register_element<SdiLinkJoin>(plugin); }

}  // namespace sdi::gst
