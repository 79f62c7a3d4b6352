#pragma once

#include "gst/glue/ticker.h"
#include "gst/sdi/common/frame_output.h"
#include "gst/sdi/common/mode_property.h"

namespace sdi::gst {

inline constexpr PropertyInfo kSwapPinsProperty{
    "swap-pins", "Swap pins",
    "Undoes data pins that were crossed, as sdi-probe names them: "
    "pairs such as 2:4,5:6, or reverse-10 or reverse-8"};

/// Bytes cut anywhere to whole frames, with timestamps, duration and seeking. It pulls from upstream if it
/// can.
///
/// This is no GstBaseParse because the Receiver does that class's main job itself: it keeps what it needs of
/// the input, and its frames are not slices of it.
class ReceiverElement : public PlainElement {
 public:
  explicit ReceiverElement(GstElement* element);

  /// Called at intervals while a live source should be sending.
  void watch_input() noexcept;

 protected:
  static void class_init(Class* klass, const Caps& input_caps);

  /// Completes the options, each time the input starts or jumps.
  virtual void configure(ReceiverOptions& options) const = 0;
  /// Follows "No SDI signal was found in the input."
  virtual std::string no_signal_advice(ConstBytes opening) const = 0;

  // An element whose input is neither words nor wire bits overrides these three to translate it.
  virtual void restart_translation() {}
  virtual void translate(ConstBytes input, bool is_last, Receiver& receiver);
  /// Whether a frame's place in the input is the place that the receiver gives.
  virtual bool keeps_places() const { return true; }

  /// Whether each buffer is a datagram, so that the input is no file to pull from or seek in.
  virtual bool takes_datagrams() const { return false; }
  virtual GstClockTime translation_latency() const { return 0; }

  /// Called with each frame before it is pushed.
  virtual void note_frame(const ReceivedFrame& /*frame*/) {}
  bool is_live() const { return state_->is_live; }
  virtual Structure stats() const { return fault_log_.stats(); }

 private:
  struct Settings {
    ModeChoice mode = ModeChoice::automatic;
    Rational custom_framerate{30, 1};
    int timeout_ms = 500;
  };

  /// What queries and seeks need to know, from any thread.
  struct Progress {
    std::optional<FrameGrid> origin;  ///< The input's first frame, if time can be reckoned from bytes.
    GstClockTime frame_duration = GST_SECOND / 25;
    GstClockTime position = 0;
    GstClockTime quiet_since = GST_CLOCK_TIME_NONE;  ///< In running time.
    GstSegment segment{};
    bool is_upstream_timed = false;
    std::optional<std::pair<GstSegment, guint32>> pending_seek;  ///< Until upstream answers it in bytes.
  };

  /// Belongs to the streaming thread.
  struct State {
    State(const Element& element, GstPad* pad, FaultLog& fault_log) : output(element, pad, fault_log) {}

    FrameOutput output;
    std::optional<Receiver> receiver;
    /// Where the next receiver begins, which differs if the input is translated.
    std::int64_t receiver_byte = 0;
    std::int64_t next_byte = 0;
    std::vector<std::uint8_t> opening;  ///< The first bytes of the input.
    guint32 seqnum = GST_SEQNUM_INVALID;
    bool has_segment = false;
    bool has_found_signal = false;
    bool is_live = false;
    bool has_had_input = false;  ///< Since the watchdog last looked.
  };

  GstStateChangeReturn change_state(GstStateChange transition);
  bool sink_event(GstPad* pad, GstEvent* event);
  bool sink_query(GstPad* pad, GstQuery* query);
  GstFlowReturn chain(GstPad* pad, GstBuffer* buffer);

  void take_segment(const GstEvent* event);
  void start_segment(const GstSegment& segment, guint32 seqnum, std::int64_t first_byte);
  Receiver& receiver();
  GstFlowReturn receive(GstBuffer* buffer);
  void drain();
  void require_signal();
  void note_progress(const ReceivedFrame& frame, const Timeline::Slot& slot);
  bool is_live_upstream() const;
  bool is_repeat(GstEvent* event) const;

  // In receiver_watchdog.cpp.
  void start_watchdog();
  void cover_silence(GstClockTime now);

  // In receiver_seeking.cpp.
  bool activate(GstPad* pad);
  bool activate_mode(GstPad* pad, GstPadMode mode, gboolean is_active);
  bool start_pulling();
  GstFlowReturn pull_block();
  void stop_pulling(GstFlowReturn flow);
  bool src_event(GstPad* pad, GstEvent* event);
  bool src_query(GstPad* pad, GstQuery* query);
  bool seek(GstEvent* event);
  bool seek_while_pulling(const GstSegment& segment, guint32 seqnum, std::int64_t byte, bool is_flushing);
  std::optional<GstClockTime> duration() const;

  GstPad* sink_;
  GstPad* src_;
  FaultLog fault_log_{*this};
  Guarded<Settings> settings_;
  Guarded<Progress> progress_;
  std::unique_ptr<State> state_;
  Ticker watchdog_;
};

}  // namespace sdi::gst
