#pragma once

#include "gst/glue/stream_element.h"
#include "gst/j182/wave_caps.h"
#include "sdi/j182/sync_status.h"

namespace sdi::gst {

/// The base of elements that take waveforms: it keeps the time, says why there is no signal, and keeps
/// `stats`.
class WaveElement : public StreamElement {
 public:
  using StreamElement::StreamElement;

 protected:
  /// A frame at about 30 Hz. It stands in where the system is not known.
  static constexpr GstClockTimeDiff kUsualFrame = 34 * GST_MSECOND;

  struct Counts {
    j182::SyncCounts sync;
    std::uint64_t frames = 0;
    std::uint64_t damaged_frames = 0;
    std::uint64_t missing_lines = 0;
  };

  using Counter = std::pair<const char*, std::uint64_t Counts::*>;

  static Caps sink_caps();
  static void class_init(Class* klass, const Caps& source_caps);

  /// An unbroken stretch of waveform begins.
  virtual void open_wave(const j182::WaveFormat& format) = 0;
  virtual j182::SyncStatus take_wave(ConstBytes samples) = 0;
  /// The stretch has ended: what is held goes out.
  virtual j182::SyncStatus finish_wave() = 0;
  /// What is held is thrown away.
  virtual void drop_wave() = 0;
  /// The lines that the element can use. An input that has none is an error.
  virtual std::uint64_t useful_lines(const j182::SyncCounts& counts) const { return counts.lines; }
  /// Called once take_wave() has had the samples of `input`.
  virtual void after_buffer(Buffer input, const j182::SyncStatus& status) = 0;
  void restart(std::int64_t first_byte) override;
  void end() override;
  /// The counts that the element keeps, beside those of sync.
  virtual std::vector<Counter> own_counters() const { return {}; }

  /// The time of a position in the capture. It is negative before the stream's start.
  GstClockTimeDiff time_of(double position) const;
  Counts& counts() { return stream_.counts; }

 private:
  struct Stream {
    std::optional<j182::WaveFormat> format;
    Counts counts;
    /// A position in the capture and its time.
    std::pair<std::int64_t, GstClockTimeDiff> anchor{};
    double seconds = 0;  ///< Of waveform so far.
    j182::Diagnosis diagnosis;
    std::uint64_t told_losses = 0;
    double quiet_until = 0;  ///< No warning is posted before `seconds` reaches this.
  };

  void begin() override { shown_counts_.set({}); }
  void take_caps(const GstCaps* caps) override { stream_.format = wave_format_of(caps); }
  void take_buffer(Buffer input) override;
  void drain() override;
  void discard() override;
  void end_stream() override { check_signal(true); }
  Structure stats() const;
  void follow_status(const j182::SyncStatus& status);
  void follow_timestamp(GstBuffer* buffer);
  /// Throws Error if there has never been a signal, and it is too late to expect one.
  void check_signal(bool is_at_end);

  Stream stream_;
  std::optional<j182::SyncStatus> status_;  ///< Of the stretch that is open.
  Guarded<Counts> shown_counts_;
};

}  // namespace sdi::gst
