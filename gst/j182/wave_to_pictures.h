#pragma once

#include "gst/j182/wave_element.h"

namespace sdi::gst {

/// The base of elements that make a picture from each frame of a waveform.
class WaveToPictures : public WaveElement {
 public:
  explicit WaveToPictures(GstElement* element);

 protected:
  /// Picks the first of `offer` that downstream takes, with the size nearest to `width` by `height`. Throws
  /// NegotiationError if there is none. Does nothing unless the offer or downstream has changed.
  const PictureViewer& negotiate(const std::string& offer, int width, int height);
  Buffer new_picture() { return output().acquire(pictures_.viewer ? pictures_.viewer->info().size : 0); }
  /// `start` is the position of the frame's line 1, and `cut` that of its end if that came early.
  void push_picture(Buffer picture, const j182::System& system, double start, std::optional<double> cut = {});

  void after_buffer(Buffer input, const j182::SyncStatus& status) override;
  void restart(std::int64_t first_byte) override;
  void end() override;
  GstClockTime latency() const override { return latency_; }
  std::vector<Counter> own_counters() const override { return {{"frames", &Counts::frames}}; }

 private:
  struct Pictures {
    std::string offer;
    std::optional<PictureViewer> viewer;
    /// Pictures follow each other at the nominal rate from `base`, until the waveform's time strays from
    /// that.
    const j182::System* system = nullptr;
    GstClockTimeDiff base = 0;
    std::uint64_t frames = 0;
  };

  void push_gap_until(GstClockTimeDiff time);

  Pictures pictures_;
  std::atomic<GstClockTime> latency_;
};

}  // namespace sdi::gst
