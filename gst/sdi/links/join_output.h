#pragma once

#include "gst/sdi/links/link_input.h"
#include "sdi/links/link_joiner.h"

namespace sdi::gst {

/// The source pad of sdilinkjoin: its caps, segment and gaps, and the joined frames or slices. It belongs to
/// the aggregator's thread.
///
/// Frames are paired when they are whole. But while the cables are in step, slices go out ahead of that, and
/// the last one brings the verdict.
class JoinOutput {
 public:
  /// By cable.
  using GrowingFrames = PerCable<std::shared_ptr<const GrowingFrame>>;

  explicit JoinOutput(GstAggregator* aggregator) : aggregator_(aggregator) {}

  void flush();
  void pass_gap_until(std::optional<Nanoseconds> end);

  /// Sends what is left of the picture that the moment makes. `amend` may add to its repairs.
  GstFlowReturn send(const Moment& moment, const CableSet& cables, const std::function<void(Faults&)>& amend);

  /// Whether it gives slices, and the last frame was joined from all cables with nothing amiss.
  bool is_in_step() const { return in_step_.has_value(); }
  bool is_ahead() const { return ahead_[0] != nullptr; }
  /// Begins to send the next frames before they are whole, if they claim the same as the last. Unless
  /// `are_live`, sdilinksplit must have made them from one frame.
  void begin_ahead(const GrowingFrames& frames, bool are_live);
  /// Sends those of their lines that have come on all cables, but for the last slice.
  GstFlowReturn send_ahead();
  /// For when frames make no picture. What has been begun is ended as far as its lines have come.
  void give_up_ahead();

 private:
  void begin_frame(const Moment& moment, const Format& whole);
  void negotiate(const ArrivedBuffer& first);
  void place_in_segment(const Moment& moment, const ArrivedBuffer& first);
  GstClockTime position_at(Nanoseconds time) const;
  int frames_shared_with_ahead(const Moment& moment) const;
  CableFrame on_cable(int cable, const Format& own, ConstBytes bytes) const;
  GstFlowReturn send_ahead(int last_line);
  GstFlowReturn send_lines(const PerCable<CableFrame>& frames, int last_line);

  GstAggregator* aggregator_;
  Format offered_;  ///< Before downstream chose the packing and colour.
  bool has_sliced_input_ = false;
  int slice_lines_ = 0;  ///< 0 for whole frames.
  std::optional<LinkJoiner> joiner_;
  SliceMaker cutter_;
  FrameLabel label_;  ///< Of the frame that is going out.
  GstSegment segment_{};
  std::optional<Nanoseconds> sent_until_;
  /// What the cables of the last frame claimed.
  std::optional<PerCable<std::optional<LinkClaim>>> in_step_;
  GrowingFrames ahead_;
};

}  // namespace sdi::gst
