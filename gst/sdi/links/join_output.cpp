#include "gst/sdi/links/join_output.h"

#include <algorithm>
#include <utility>

#include "gst/sdi/common/word_caps.h"

namespace sdi::gst {
namespace {

const ArrivedBuffer* arrival_on(const Moment& moment, int cable) {
  return static_cast<const ArrivedBuffer*>(moment.frames[cable].get());
}

const ArrivedBuffer& first_arrival(const Moment& moment) {
  return *arrival_on(
      moment, *std::ranges::find_if(kEachCable, [&](int cable) { return moment.frames[cable] != nullptr; }));
}

}  // namespace

void JoinOutput::flush() {
  sent_until_.reset();
  in_step_.reset();
  ahead_ = {};
  cutter_.close();
}

GstClockTime JoinOutput::position_at(Nanoseconds time) const {
  return time >= 0 && segment_.format == GST_FORMAT_TIME
             ? gst_segment_position_from_running_time(&segment_, GST_FORMAT_TIME, time)
             : GST_CLOCK_TIME_NONE;
}

void JoinOutput::pass_gap_until(std::optional<Nanoseconds> end) {
  // Less than this is rounding.
  constexpr Nanoseconds kShortestGap = 8 * GST_MSECOND;
  if (!end || !sent_until_ || *end - *sent_until_ < kShortestGap) return;
  give_up_ahead();
  if (const GstClockTime start = position_at(*sent_until_); GST_CLOCK_TIME_IS_VALID(start))
    gst_pad_push_event(aggregator_->srcpad, gst_event_new_gap(start, *end - *sent_until_));
  sent_until_ = end;
}

void JoinOutput::place_in_segment(const Moment& moment, const ArrivedBuffer& first) {
  if (first.segment.format == GST_FORMAT_TIME &&
      (first.opens_segment || !sent_until_ || !GST_CLOCK_TIME_IS_VALID(position_at(moment.time))) &&
      !(sent_until_ && gst_segment_is_equal(&segment_, &first.segment))) {
    segment_ = first.segment;
    gst_aggregator_update_segment(aggregator_, &segment_);
  } else {
    pass_gap_until(moment.time);
  }
}

void JoinOutput::negotiate(const ArrivedBuffer& first) {
  GstPad* const source = aggregator_->srcpad;
  Format whole = offered_;
  whole.packing = packing_for_peer(whole, source);
  if (const auto asked = fit_to(whole, frames_accepted_by_peer(source).get())) whole.colour = asked->colour;
  has_sliced_input_ = first.slice_lines > 0;
  slice_lines_ = slice_lines_for_peer(first.slice_lines, whole, source);
  const Caps caps = caps_for_peer(whole, source);
  if (slice_lines_ > 0) set_sliced(caps.get());
  gst_aggregator_set_src_caps(aggregator_, caps.get());
  joiner_.emplace(whole);
}

int JoinOutput::frames_shared_with_ahead(const Moment& moment) const {
  return static_cast<int>(std::ranges::count_if(kEachCable, [&](int cable) {
    return ahead_[cable] && moment.frames[cable] &&
           ahead_[cable]->mapped.bytes().data() == moment.frames[cable]->frame.bytes.data();
  }));
}

CableFrame JoinOutput::on_cable(int cable, const Format& own, ConstBytes bytes) const {
  const Format& whole = joiner_->format();
  return {packed_as(format_of_cable(whole, cable, whole.links / own.links), own.packing), bytes};
}

void JoinOutput::begin_frame(const Moment& moment, const Format& whole) {
  const ArrivedBuffer& first = first_arrival(moment);
  give_up_ahead();
  place_in_segment(moment, first);
  const bool is_asked = gst_pad_check_reconfigure(aggregator_->srcpad);
  if (std::exchange(offered_, whole) != whole || !joiner_ || is_asked ||
      has_sliced_input_ != (first.slice_lines > 0))
    negotiate(first);
  cutter_.begin_frame(joiner_->format(), slice_lines_);
  const GstClockTime position = position_at(moment.time);
  label_.start = first.time && GST_CLOCK_TIME_IS_VALID(position) ? position : first.label.start;
}

GstFlowReturn JoinOutput::send(const Moment& moment, const CableSet& cables,
                               const std::function<void(Faults&)>& amend) {
  const ArrivedBuffer& first = first_arrival(moment);
  const Format whole = packed_as(cables.format(), first.frame.claim.format.packing);
  const int shared = whole == offered_ ? frames_shared_with_ahead(moment) : 0;
  if (shared == 0) begin_frame(moment, whole);
  ahead_ = {};

  label_ = {label_.start, first.label.duration, first.label.offset, first.label.offset_end,
            first.label.flags};
  if (!std::exchange(sent_until_, moment.time + moment.duration)) label_.flags |= GST_BUFFER_FLAG_DISCONT;
  PerCable<CableFrame> frames{};
  PerCable<std::optional<LinkClaim>> claims;
  for (const int cable : kEachCable) {
    const ArrivedBuffer* const arrival = arrival_on(moment, cable);
    if (arrival == nullptr) continue;
    claims[cable] = arrival->frame.claim;
    frames[cable] = on_cable(cable, arrival->frame.claim.format, arrival->frame.bytes);
    frames[cable].repairs = arrival->frame.repairs;
    label_.flags |= arrival->label.flags & GST_BUFFER_FLAG_CORRUPTED;
  }
  label_.repairs = joiner_->repairs_of(frames);
  amend(label_.repairs);
  const bool is_spliced = shared > 0 && shared < cables.size();
  if (moment.shows_different_pictures || is_spliced || has_damage(label_.repairs))
    label_.flags |= GST_BUFFER_FLAG_CORRUPTED;

  in_step_.reset();
  if (slice_lines_ > 0 && !moment.shows_different_pictures &&
      std::count(claims.begin(), claims.end(), std::nullopt) == kMaxCables - cables.size())
    in_step_ = claims;
  return send_lines(frames, whole.raster().total_lines);
}

GstFlowReturn JoinOutput::send_lines(const PerCable<CableFrame>& frames, int last_line) {
  GstFlowReturn flow = GST_FLOW_OK;
  while (flow == GST_FLOW_OK && cutter_.is_open() && cutter_.lines().last <= last_line) {
    joiner_->join_lines(frames, cutter_.memory(), cutter_.lines().first);
    flow = gst_aggregator_finish_buffer(aggregator_, cutter_.finish(label_).release());
  }
  return flow;
}

void JoinOutput::begin_ahead(const GrowingFrames& frames, bool are_live) {
  if (!in_step_ || !frames[0] || gst_pad_needs_reconfigure(aggregator_->srcpad)) return;
  const auto follows = [&](int cable) {
    const std::optional<LinkClaim>& before = (*in_step_)[cable];
    const GrowingFrame* const frame = frames[cable].get();
    if (!before || frame == nullptr) return !before && frame == nullptr;
    const std::uintptr_t origin = frame->label.origin;
    return frame->step && (are_live || (origin != 0 && origin == frames[0]->label.origin)) &&
           LinkClaim::of_first_lines(frame->format, frame->mapped.bytes(), frame->lines) == before;
  };
  if (!std::ranges::all_of(kEachCable, follows)) return;
  ahead_ = frames;
  const GstClockTime start = label_.start + *frames[0]->step;
  label_ = frames[0]->label;
  label_.start = start;
  label_.origin = 0;
  cutter_.begin_frame(joiner_->format(), slice_lines_);
}

GstFlowReturn JoinOutput::send_ahead(int last_line) {
  PerCable<CableFrame> frames{};
  for (const int cable : kEachCable) {
    if (!ahead_[cable]) continue;
    frames[cable] = on_cable(cable, ahead_[cable]->format, ahead_[cable]->mapped.bytes());
    last_line = std::min<int>(last_line, ahead_[cable]->lines);
  }
  return send_lines(frames, last_line);
}

GstFlowReturn JoinOutput::send_ahead() {
  return is_ahead() ? send_ahead(offered_.raster().total_lines - 1) : GST_FLOW_OK;
}

void JoinOutput::give_up_ahead() {
  in_step_.reset();
  if (!is_ahead()) return;
  label_.flags |= kNoPictureFlag | GST_BUFFER_FLAG_CORRUPTED;
  // The next push tells of any trouble with this one.
  send_ahead(offered_.raster().total_lines);
  ahead_ = {};
}

}  // namespace sdi::gst
