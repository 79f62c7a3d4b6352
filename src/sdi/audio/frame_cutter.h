#pragma once

#include <optional>
#include <span>
#include <vector>

#include "sdi/audio/group.h"
#include "sdi/raster/durations.h"

namespace sdi {

/// The part of a stream's time that one frame covers.
struct FrameSlot {
  Nanoseconds start = 0;
  Nanoseconds end = 0;
  std::int64_t number = 0;  ///< In the Cadence.
  std::int64_t first_sample = 0;
  int samples = 0;  ///< None if the format carries no audio.
  /// Samples by which the frames' clock has run ahead of their count.
  std::int64_t skew = 0;

  /// The slot of a frame at `time`. Unless that is half a frame or more from where `previous` ends, its
  /// samples follow on, so that jitter and drift lose and double none.
  static FrameSlot at(std::optional<Nanoseconds> time, const Format& format,
                      const std::optional<FrameSlot>& previous);
};

/// Cuts runs of 48 kHz samples into frames, by their times.
class FrameCutter {
 public:
  /// Samples of each channel.
  struct Counts {
    std::uint64_t silent = 0;
    std::uint64_t dropped = 0;
  };

  /// Consecutive samples, or a gap.
  struct Run {
    std::optional<Nanoseconds> time;  ///< Without one it follows the last.
    std::int64_t size = 0;
    Nanoseconds tolerance = 0;  ///< It follows the last too if its time strays by no more.
    bool is_gap = false;
  };

  /// The part of a run that lies in a slot.
  struct Cut {
    std::int64_t first = 0;      ///< From the start of the run.
    std::span<std::int32_t> to;  ///< For the caller to fill, interleaved.
    bool ends_run = false;       ///< Otherwise the same run is to be given for the next slot.
    bool ends_slot = false;
  };

  /// What the open slot has so far stays, on the channels that remain.
  void set_channels(int channels);
  Cut cut(const Run& run, const FrameSlot& slot);
  /// Copies the slot's samples that have not been taken, up to `end`, into `to`, which holds the whole slot
  /// on `channels`. Samples that have not come are silent, and are dropped if they come later.
  void take(const FrameSlot& slot, int end, int channels, std::span<std::int32_t> to);
  /// Ends the slot.
  void finish(const FrameSlot& slot);
  /// Since the last call.
  Counts take_counts();
  void flush();

 private:
  void open(const FrameSlot& slot);
  std::int64_t position_of(const Run& run, const FrameSlot& slot);

  int channels_ = 0;
  std::vector<std::int32_t> samples_;
  bool is_open_ = false;
  std::int64_t filled_ = 0;
  int taken_ = 0;
  std::optional<std::int64_t> position_;  ///< Of the run that has not ended.
  std::int64_t used_ = 0;
  std::optional<std::int64_t> next_position_;
  std::int64_t skew_ = 0;  ///< The part of FrameSlot::skew that the audio's times show too.
  Counts counts_;
};

}  // namespace sdi
