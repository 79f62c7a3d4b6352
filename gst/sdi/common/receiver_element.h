#pragma once

#include "gst/glue/puller.h"
#include "gst/glue/stream_element.h"
#include "gst/glue/watchdog.h"
#include "gst/sdi/common/file_seeker.h"
#include "gst/sdi/common/frame_output.h"
#include "gst/sdi/common/mode_property.h"

namespace sdi::gst {

inline constexpr PropertyInfo kSwapPinsProperty{
    "swap-pins", "Swap pins",
    "Undoes data pins that were crossed, as sdi-probe names them: "
    "pairs such as 2:4,5:6, or reverse-10 or reverse-8"};

/// Bytes cut anywhere to frames or slices, with timestamps, duration and seeking. It pulls from upstream if
/// it can.
///
/// This is no GstBaseParse because the Receiver does that class's main job itself: it keeps what it needs of
/// the input, and its frames are not slices of it.
class ReceiverElement : public StreamElement {
 public:
  explicit ReceiverElement(GstElement* element);

 protected:
  static void class_init(Class* klass, const Caps& input_caps);

  /// Completes the options, each time the input starts or jumps.
  virtual void configure(ReceiverOptions& options) const = 0;
  /// The advice that ends the message "No SDI signal was found". `opening` is the first bytes of the input.
  virtual std::string no_signal_advice(ConstBytes opening) const = 0;

  // An element whose input is neither words nor wire bits overrides these three to translate it.
  virtual void restart_translation() {}
  virtual void translate(ConstBytes input, bool is_last, Receiver& receiver);
  /// Whether the receiver's positions are also positions in the input, as seeking needs.
  virtual bool keeps_places() const { return true; }

  /// Whether each buffer is a datagram, so that the input is no file to pull from or seek in.
  virtual bool takes_datagrams() const { return false; }
  virtual GstClockTime translation_latency() const { return 0; }

  /// Called before a buffer is translated. A translation that holds input back marks its times itself.
  virtual void note_input(GstBuffer* buffer, Receiver& receiver);
  /// What the receiver gets from `bit` on came at `time`.
  void mark_time(std::int64_t bit, GstClockTime time);
  /// What the receiver gets from `bit` on is another stream, which may have begun at any time.
  void mark_break(std::int64_t bit) { state_->frames.timeline().mark_break(bit); }

  /// Called with each frame before its last line is pushed.
  virtual void note_frame(const ReceivedFrame& /*frame*/) {}
  bool is_live() const { return state_->is_live; }
  virtual Structure stats() const { return fault_log_.stats(); }

 private:
  struct Settings {
    ModeChoice mode = ModeChoice::automatic;
    Rational custom_framerate{30, 1};
    int timeout_ms = 500;
    TimestampMode timestamp_mode = TimestampMode::recovered;
    OnLoss on_loss = OnLoss::gap;
    int slice_lines = 0;
  };

  /// Belongs to the streaming thread.
  struct State {
    State(ReceiverElement& owner, const Settings& settings)
        : frames(owner, owner.source_pad(), owner.output(), owner.fault_log_, owner.signal_, settings.on_loss,
                 settings.slice_lines),
          timeout(settings.timeout_ms * GST_MSECOND) {}

    FrameOutput frames;
    GstClockTime timeout;
    /// In the input's time, for a live one: since when no signal has been seen, and its last timestamp.
    std::optional<GstClockTime> searching_since;
    std::optional<GstClockTime> last_timestamp;
    std::optional<Receiver> receiver;
    /// Where the next receiver begins, which differs if the input is translated.
    std::int64_t receiver_byte = 0;
    std::int64_t next_byte = 0;
    std::vector<std::uint8_t> opening;  ///< The first bytes of the input.
    bool has_found_signal = false;
    bool is_live = false;
  };

  void begin() override;
  void end() override;
  void restart(std::int64_t first_byte) override;
  void take_buffer(Buffer buffer) override;
  void take_gap(GstClockTime start, GstClockTime end) override;
  void drain() override;
  void discard() override { state_->receiver.reset(); }
  void end_stream() override { require_signal(); }
  GstClockTime latency() const override;

  GstStateChangeReturn change_state(GstStateChange transition) override;
  bool activate(GstPad* pad);
  bool activate_mode(GstPad* pad, GstPadMode mode, gboolean is_active);
  bool sink_event(GstPad* pad, GstEvent* event) override;
  bool source_event(GstPad* pad, GstEvent* event) override;
  bool source_query(GstPad* pad, GstQuery* query) override;

  Receiver& receiver();
  void require_signal();
  void note_progress(const ReceivedFrame& frame, const Timeline::Slot& slot);
  bool is_repeat(GstEvent* event) const;
  void announce(const GstSegment& segment) const;
  bool end_segment_of_file(guint32 seqnum);

  // In receiver_losses.cpp, with take_gap().
  void break_off();
  void expect_signal(GstClockTime start);
  void pass_time(GstBuffer* buffer);
  void pass_live_time(GstClockTime since, GstClockTime time, bool is_idle);
  bool is_searching() const { return !state_->receiver || state_->receiver->is_searching(); }
  void cover_silence(GstClockTime since, GstClockTime now);
  GstClockTime input_time_at(GstClockTime running_time);

  FaultLog fault_log_{*this};
  SignalStatus signal_{*this};
  Guarded<Settings> settings_;
  GstClockTime frame_duration_ = 0;
  std::atomic<GstClockTime> held_time_ = 0;
  std::unique_ptr<State> state_;
  Puller puller_{*this, sink_pad()};
  FileSeeker seeker_{sink_pad()};
  Watchdog watchdog_{*this, sink_pad(),
                     [this](GstClockTime since, GstClockTime now) { cover_silence(since, now); }};
};

}  // namespace sdi::gst
