// sdilinkjoin: the two cables of a pair to two links on one pad (BT.799, BT.1120 Part 2 §4.5).
//
//   gst-launch-1.0 sdilinkjoin name=j ! bt799demux ! videoconvert ! autovideosink
//       filesrc location=a.sdi ! sdiparse ! j.sink_a  filesrc location=b.sdi ! sdiparse ! j.sink_b

#include <fmt/core.h>

#include <utility>

#include "gst/glue/frame_pool.h"
#include "gst/sdi/common/fault_log.h"
#include "gst/sdi/common/repairs_meta.h"
#include "gst/sdi/common/word_caps.h"
#include "gst/sdi/links/link_input.h"
#include "sdi/links/link_joiner.h"

namespace sdi::gst {
namespace {

class SdiLinkJoin : public Subclass<GstAggregator, GstAggregatorClass, gst_aggregator_get_type> {
 public:
  static constexpr ElementInfo kInfo{
      "sdilinkjoin", "GstSdiLinkJoin", "SDI link joiner", "Combiner/Video",
      "Lines up link A and link B of a BT.799 or BT.1120 pair and gives them on "
      "one pad, and goes on with link A if link B is lost"};

  explicit SdiLinkJoin(GstElement* element)
      : Subclass(element), inputs_{add_input("sink_a"), add_input("sink_b")} {
    gst_pad_add_probe(inputs_[0].pad(), GST_PAD_PROBE_TYPE_BUFFER, end_if_unplugged, inputs_[1].pad(),
                      nullptr);
    gst_pad_add_probe(inputs_[1].pad(), GST_PAD_PROBE_TYPE_BUFFER, end_if_unplugged, inputs_[0].pad(),
                      nullptr);
    gst_pad_add_probe(instance()->srcpad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, drop_segment_without_caps,
                      nullptr, nullptr);
  }

  static void class_init(Class* klass) {
    // Any one link is let in, so that an error can say what is wrong with the two.
    const Caps one_link =
        intersect(any_frame_caps().get(), parse_caps("video/x-sdi, links=1, lanes=[1, 2]").get());
    const Caps pairs = template_caps_of(on_both_interfaces(dual_link_formats()));
    for (const char* const name : {"sink_a", "sink_b", "src"}) {
      const bool is_source = std::string_view(name) == "src";
      GstCaps* const caps = (is_source ? pairs : one_link).get();
      GST_MINI_OBJECT_FLAG_SET(caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
      gst_element_class_add_pad_template(
          GST_ELEMENT_CLASS(klass),
          gst_pad_template_new_with_gtype(name, is_source ? GST_PAD_SRC : GST_PAD_SINK, GST_PAD_ALWAYS, caps,
                                          GST_TYPE_AGGREGATOR_PAD));
    }
    add_structure_property(
        klass,
        {"stats", "Statistics",
         "Counts of frames, of faults, of frames without link B and of frames without a partner; whether the "
         "cables are swapped; and the skew in ns, where timestamps give it"},
        &SdiLinkJoin::stats);
    klass->negotiate = nullptr;
    klass->start = vfunc<&SdiLinkJoin::start>;
    klass->stop = vfunc<&SdiLinkJoin::stop>;
    klass->flush = vfunc<&SdiLinkJoin::flush>;
    klass->sink_event = vfunc<&SdiLinkJoin::sink_event>;
    klass->get_next_time = vfunc<&SdiLinkJoin::next_time>;
    klass->aggregate = vfunc<&SdiLinkJoin::aggregate>;
  }

 private:
  struct Report {
    std::uint64_t concealed_frames = 0;
    std::uint64_t unpaired_frames = 0;
    bool is_swapped = false;
    std::optional<GstClockTimeDiff> skew;
    GstClockTimeDiff skew_limit = 0;
  };

  struct State {
    std::optional<Pairing> alignment;
    /// What the links claimed when the joiner was made.
    std::array<std::optional<LinkClaim>, kPairLinks> claims;
    std::optional<LinkJoiner> joiner;
    FramePool pool;
    std::uint64_t frames = 0;
    bool is_swapped = false;
    bool is_link_b_lost = false;
    bool is_discont = true;
    bool has_told_of_skew = false;
  };

  /// A frame has come on one pad. If the other has no peer, the base class would wait for it for ever.
  static GstPadProbeReturn end_if_unplugged(GstPad* /*pad*/, GstPadProbeInfo* /*info*/,
                                            gpointer other) noexcept {
    GST_OBJECT_LOCK(other);
    const bool is_unplugged = GST_PAD_PEER(other) == nullptr && !GST_PAD_IS_EOS(other);
    GST_OBJECT_UNLOCK(other);
    if (is_unplugged) gst_pad_send_event(GST_PAD(other), gst_event_new_eos());
    return GST_PAD_PROBE_OK;
  }

  /// The base class makes one up for a stream that ends empty, and a decoder would take that for plain bytes.
  static GstPadProbeReturn drop_segment_without_caps(GstPad* pad, GstPadProbeInfo* info,
                                                     gpointer /*data*/) noexcept {
    const bool is_segment = GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info)) == GST_EVENT_SEGMENT;
    return is_segment && !gst_pad_has_current_caps(pad) ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
  }

  LinkInput add_input(const char* name) const {
    auto* const pad =
        GST_AGGREGATOR_PAD(g_object_new(GST_TYPE_AGGREGATOR_PAD, "name", name, "direction", GST_PAD_SINK,
                                        "template", gst_element_get_pad_template(element(), name), nullptr));
    GST_PAD_SET_ACCEPT_INTERSECT(pad);
    gst_element_add_pad(element(), GST_PAD(pad));
    return LinkInput(pad);
  }

  LinkInput& link_a() { return inputs_[state_.is_swapped ? 1 : 0]; }
  LinkInput& link_b() { return inputs_[state_.is_swapped ? 0 : 1]; }

  bool start() {
    fault_log_.reset();
    report_.set({});
    return true;
  }

  bool stop() {
    flush();
    state_ = {};
    return true;
  }

  GstFlowReturn flush() {
    for (LinkInput& input : inputs_) input.flush();
    state_.alignment.reset();
    state_.is_discont = true;
    return GST_FLOW_OK;
  }

  bool sink_event(GstAggregatorPad* pad, GstEvent* event) {
    Event owner(event);
    LinkInput& input = inputs_[GST_PAD(pad) == inputs_[0].pad() ? 0 : 1];
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      const Format format = format_of(caps);
      input.set_format(format);
      // A receiver may bring link B's frame up to a frame later than link A's.
      const GstClockTime frame =
          gst_util_uint64_scale_int(GST_SECOND, format.frame_rate().den, format.frame_rate().num);
      gst_aggregator_set_latency(instance(), frame, frame);
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT && &input == &link_a()) {
      const GstSegment* segment = nullptr;
      gst_event_parse_segment(event, &segment);
      if (segment->format == GST_FORMAT_TIME) gst_aggregator_update_segment(instance(), segment);
    }
    return parent().sink_event(instance(), pad, owner.release());
  }

  /// In a live pipeline, link A's frame waits for link B's only until it is due.
  GstClockTime next_time() {
    const std::optional<GstClockTimeDiff> time = link_a().next_time();
    const bool is_looking_ahead = !state_.alignment && !link_b().held().empty();
    return time && !is_looking_ahead ? std::max<GstClockTimeDiff>(*time, 0) : GST_CLOCK_TIME_NONE;
  }

  GstFlowReturn aggregate(gboolean is_overdue) {
    std::optional<GstFlowReturn> flow;
    // The base class calls again only for what is on the pads, so frames that are held must go now.
    do {
      flow = step(std::exchange(is_overdue, FALSE) != FALSE);
    } while (flow == GST_FLOW_OK && !(inputs_[0].held().empty() && inputs_[1].held().empty()));
    return flow.value_or(GST_FLOW_OK);
  }

  /// Uses or drops one arrival. Nothing if it must wait.
  std::optional<GstFlowReturn> step(bool is_overdue) {
    const std::array<std::optional<LinkArrival>, kPairLinks> heads{inputs_[0].head(), inputs_[1].head()};
    follow_cables(heads);
    const std::optional<LinkArrival>& a = heads[state_.is_swapped ? 1 : 0];
    const std::optional<LinkArrival>& b = heads[state_.is_swapped ? 0 : 1];
    if (!a && link_a().has_ended() && b && b->frame && state_.frames == 0 &&
        report_.get().unpaired_frames == 0)
      throw Error(fmt::format("Link B came on {}, but nothing came on {}, and link B alone holds no picture.",
                              GST_PAD_NAME(link_b().pad()), GST_PAD_NAME(link_a().pad())));
    if (!a && link_a().has_ended() && b && b->frame && !is_live())
      inform("Link A has ended before link B, whose other frames hold no picture and are left out.");
    if (!a) return link_a().has_ended() ? std::optional(GST_FLOW_EOS) : std::nullopt;
    if (!a->frame) return pass_gap(*a);
    if (!b)
      return is_overdue || link_b().has_ended() ? std::optional(send(*a, *a->frame, nullptr)) : std::nullopt;
    if (b->frame && !state_.alignment) return align(*a->frame, *b->frame);

    const std::optional<GstClockTimeDiff> offset = state_.alignment ? state_.alignment->offset : 0;
    const GstClockTimeDiff delay = offset && a->time && b->time ? *b->time - *offset - *a->time : 0;
    const GstClockTimeDiff half_frame = a->duration / 2;
    const bool is_past =
        b->frame ? delay < -half_frame : !a->time || !b->time || delay + b->duration <= half_frame;
    if (is_past) return drop(link_b(), b->frame.has_value());
    if (!b->frame || delay > half_frame) return send(*a, *a->frame, nullptr);
    if (a->time && b->time) note_skew(*b->time - *a->time, a->frame->claim.format);
    const GstFlowReturn flow = send(*a, *a->frame, &*b->frame);
    link_b().drop_head();
    return flow;
  }

  void follow_cables(const std::array<std::optional<LinkArrival>, kPairLinks>& heads) {
    const auto claimed = [](const std::optional<LinkArrival>& head) {
      return head && head->frame ? head->frame->claim.link() : Link::single;
    };
    const Link first = claimed(heads[0]);
    const Link second = claimed(heads[1]);
    const bool is_swapped = first == Link::b || second == Link::a;
    if (first == second || is_swapped == state_.is_swapped) return;
    state_.is_swapped = is_swapped;
    state_.alignment.reset();
    report_.update([&](Report& report) { report.is_swapped = is_swapped; });
    if (is_swapped)
      warn("The cables are swapped: link B is on sink_a and link A on sink_b. They are put right.");
  }

  std::optional<GstFlowReturn> align(const LinkFrame& a, const LinkFrame& b) {
    const std::optional<Pairing> found = align_links(link_a(), link_b(), pair_format(a, b), is_live());
    if (!found) return std::nullopt;
    for (int i = 0; i < std::abs(found->lead); ++i) drop(found->lead > 0 ? link_a() : link_b(), true);
    if (found->lead != 0) {
      inform(fmt::format("Link {} begins before the other. Frames without partners are left out: {}.",
                         found->lead > 0 ? 'A' : 'B', std::abs(found->lead)));
    }
    if (!found->must_look_again) state_.alignment = found;
    return GST_FLOW_OK;
  }

  bool is_live() const { return GST_CLOCK_TIME_IS_VALID(gst_aggregator_get_latency(instance())); }

  GstFlowReturn drop(LinkInput& input, bool is_frame) {
    input.drop_head();
    report_.update([&](Report& report) { report.unpaired_frames += is_frame ? 1 : 0; });
    return GST_FLOW_OK;
  }

  GstFlowReturn pass_gap(const LinkArrival& gap) {
    if (const GstClockTime start = output_time(gap); !state_.is_discont && GST_CLOCK_TIME_IS_VALID(start))
      gst_pad_push_event(instance()->srcpad, gst_event_new_gap(start, gap.duration));
    return drop(link_a(), false);
  }

  void note_skew(GstClockTimeDiff skew, const Format& format) {
    // Timestamps that were counted off two files are equal, and say nothing.
    if (!state_.alignment || !state_.alignment->has_common_clock || (std::abs(skew) <= 1 && !is_live()))
      return;
    const bool is_sd = format.mode.family == Family::bt656;
    const GstClockTimeDiff limit = skew_limit(format.mode.family);
    report_.update([&](Report& report) {
      report.skew = skew;
      report.skew_limit = limit;
    });
    if (std::abs(skew) <= limit || std::exchange(state_.has_told_of_skew, true)) return;
    warn(fmt::format("By their timestamps link B is {} ns {} link A. {} allows a skew of {} ns.",
                     std::abs(skew), skew > 0 ? "behind" : "ahead of", is_sd ? "BT.799" : "BT.1120", limit),
         Structure(gst_structure_new("sdi-link-skew", "skew", G_TYPE_INT64, skew, "skew-limit", G_TYPE_INT64,
                                     limit, nullptr)));
  }

  LinkJoiner& joiner_for(const LinkFrame& a, const LinkFrame* b) {
    const bool is_asked = gst_pad_check_reconfigure(instance()->srcpad);
    const bool has_same_a = state_.claims[0] && state_.claims[0]->format == a.claim.format;
    const bool has_same_links =
        b == nullptr ? has_same_a : state_.claims[0] == a.claim && state_.claims[1] == b->claim;
    if (state_.joiner && has_same_links && !is_asked) return *state_.joiner;

    Format pair = state_.joiner && has_same_links
                      ? state_.joiner->format()
                      : (b != nullptr ? pair_format(a, *b) : pair_format(a.claim));
    pair.packing = a.claim.format.packing;
    pair.packing = packing_for_peer(pair, instance()->srcpad);
    state_.claims = {a.claim, b != nullptr ? std::optional(b->claim) : std::nullopt};
    gst_aggregator_set_src_caps(instance(), caps_of(pair).get());
    return state_.joiner.emplace(pair);
  }

  GstClockTime output_time(const LinkArrival& arrival) const {
    GST_OBJECT_LOCK(element());
    const GstSegment segment = GST_AGGREGATOR_PAD(instance()->srcpad)->segment;
    GST_OBJECT_UNLOCK(element());
    const GstClockTime time =
        arrival.time && *arrival.time >= 0
            ? gst_segment_position_from_running_time(&segment, GST_FORMAT_TIME, *arrival.time)
            : GST_CLOCK_TIME_NONE;
    return GST_CLOCK_TIME_IS_VALID(time) ? time : GST_BUFFER_PTS(buffer_of(arrival));
  }

  GstFlowReturn send(const LinkArrival& arrival, const LinkFrame& a, const LinkFrame* b) {
    LinkJoiner& joiner = joiner_for(a, b);
    Buffer output = state_.pool.acquire(joiner.format().frame_bytes());
    joiner.join(a, b, MappedBuffer(output.get(), GST_MAP_WRITE).bytes());

    gst_buffer_copy_into(output.get(), buffer_of(arrival),
                         static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS),
                         0, -1);
    GST_BUFFER_PTS(output.get()) = GST_BUFFER_DTS(output.get()) = output_time(arrival);
    if (std::exchange(state_.is_discont, false)) GST_BUFFER_FLAG_SET(output.get(), GST_BUFFER_FLAG_DISCONT);
    const Faults repairs = account_for(a, b);
    if (b == nullptr || has_damage(repairs)) GST_BUFFER_FLAG_SET(output.get(), GST_BUFFER_FLAG_CORRUPTED);
    attach_repairs(output.get(), repairs);
    link_a().drop_head();
    return gst_aggregator_finish_buffer(instance(), output.release());
  }

  /// The repairs of both links.
  Faults account_for(const LinkFrame& a, const LinkFrame* b) {
    Faults repairs = b != nullptr ? b->repairs : Faults();
    for (Fault& fault : repairs) fault.link = 1;
    repairs.insert(repairs.begin(), a.repairs.begin(), a.repairs.end());
    if (b == nullptr) {
      if (!state_.is_link_b_lost) {
        warn(
            fmt::format("Link B is lost at frame {}. The picture goes on from link A alone.", state_.frames));
        repairs.push_back({.kind = FaultKind::signal_lost, .link = 1});
      }
      repairs.push_back({FaultKind::missing_lines, 1, -1, 1, -a.claim.format.raster().total_lines});
      report_.update([](Report& report) { ++report.concealed_frames; });
    }
    state_.is_link_b_lost = b == nullptr;
    fault_log_.record_frame(state_.frames++, {}, repairs);
    return repairs;
  }

  Structure stats() const {
    Structure stats = fault_log_.stats();
    const Report report = report_.get();
    gst_structure_set(stats.get(), "concealed-frames", G_TYPE_UINT64, report.concealed_frames,
                      "unpaired-frames", G_TYPE_UINT64, report.unpaired_frames, "swapped", G_TYPE_BOOLEAN,
                      report.is_swapped ? TRUE : FALSE, nullptr);
    if (report.skew)
      gst_structure_set(stats.get(), "skew", G_TYPE_INT64, *report.skew, "skew-limit", G_TYPE_INT64,
                        report.skew_limit, nullptr);
    return stats;
  }

  std::array<LinkInput, kPairLinks> inputs_;
  FaultLog fault_log_{*this};
  Guarded<Report> report_;
  State state_;  ///< The aggregator's thread owns it, and the inputs.
};

}  // namespace

bool register_sdilinkjoin(GstPlugin* plugin) { return register_element<SdiLinkJoin>(plugin); }

}  // namespace sdi::gst
