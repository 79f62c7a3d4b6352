#pragma once

#include <array>

#include "gst/sdi/anc/mux_inputs.h"
#include "gst/sdi/anc/mux_report.h"
#include "gst/sdi/anc/mux_settings.h"
#include "gst/sdi/anc/slice_embedder.h"

namespace sdi::gst {

/// Takes frames or slices from the video pad of sdimux, and embeds in each the audio and packets of its time.
/// It pushes nothing, so that its caller can release the lock that guards it before anything goes downstream.
class FrameMuxer {
 public:
  using Buffers = std::vector<Buffer>;

  /// What the caller is to send, in this order.
  struct Output {
    std::optional<GstClockTime> latency{};
    Event gap{};
    Buffers buffers{};
    GstFlowReturn flow = GST_FLOW_OK;
  };

  FrameMuxer(const Element& element, GstAggregatorPad* video, const Guarded<MuxSettings>& settings,
             MuxReport& report)
      : element_(&element), video_(video), settings_(&settings), report_(&report) {}

  /// A whole frame waits this long for the last of its audio.
  static GstClockTime frame_period(const Format& format);

  void reset() { state_ = {}; }
  /// New caps on the video pad end the frame that is passing.
  Output set_caps(GstAggregatorPad* pad, const GstCaps* caps);
  void note_gap(GstAggregatorPad* pad, GstEvent* gap);
  void flush(GstAggregatorPad* pad);

  /// For GstAggregator's get_next_time. When live, a buffer leaves at this time plus the latency, with
  /// whatever has come by then.
  GstClockTime next_time();
  /// For GstAggregator's aggregate.
  Output aggregate(bool cannot_wait);
  /// The next video buffer that is held because its time is in doubt, if there is one.
  std::optional<Output> release_held();

 private:
  struct Video {
    Format format;
    SliceFollower slices;
    SliceEmbedder embedder{format};
  };

  /// The frame whose slices are passing.
  struct Frame {
    FrameSlot slot;
    int lines_sent = 0;
    bool waits_whole = true;  ///< The first slice waits for the whole frame's audio and packets.
    bool has_audio = false;
    bool has_packets = false;
  };

  struct State {
    std::optional<Video> video;
    MuxPad frames_in{nullptr, 0};
    // follow_pads() renews these two when their pads are requested or released.
    AudioInput audio;
    PacketInput anc;
    std::optional<Frame> frame;
    std::optional<SliceFollower::Slice> slice;  ///< Of the next buffer on the video pad.
    std::optional<FrameSlot> previous_slot;
    bool has_output = false;
    Nanoseconds position = 0;  ///< The running time that the frames have reached.
  };

  void follow_pads();
  std::array<MuxPad*, 3> inputs() { return {&state_.frames_in, &state_.audio.pad, &state_.anc.pad}; }
  MuxPad* input_for(GstAggregatorPad* pad);

  std::optional<MuxPad::Item> peek_frame();
  Output take_next(bool cannot_wait);
  Output take_gap(const MuxPad::Item& gap);
  Output break_off();
  Output output_of(Buffers buffers);
  GstFlowReturn end_segment();

  /// Returns the latency that the frame needs.
  GstClockTime open_frame(const MuxPad::Item& first, const SliceFollower::Slice& slice);
  /// True once all of the frame's audio and packets have come.
  bool gather(Frame& frame, const Format& format);
  /// Takes the next video buffer into its frame, and adds those that can leave to `done`.
  void pass(MuxPad::Item item, Buffers& done);
  void begin_embedding(Frame& frame, bool is_discontinuous);
  /// Ends the frame that is passing, if any, and adds the slices that were held to `done`.
  void end_frame(Buffers& done);

  /// The running time of the frame's next line.
  Nanoseconds time_after(const Frame& frame) const;
  GstClockTime pts_at(Nanoseconds running_time) const;
  std::optional<AudioLayout> layout_for(const Format& format) const;

  const Element* element_;
  GstAggregatorPad* video_;
  const Guarded<MuxSettings>* settings_;
  MuxReport* report_;
  State state_;
};

}  // namespace sdi::gst
