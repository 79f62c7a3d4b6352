#pragma once

#include "sdi/j182/decoder.h"
#include "sdi/j182/row_quantiser.h"
#include "sdi/j182/tracker.h"

namespace sdi::j182 {

/// Clamps, scales and resamples lines into pictures. Rows that never came are black. A picture waits for
/// the vertical sync after it, which alone shows whether it lost a line.
class LineDecoder : public LineSink {
 public:
  explicit LineDecoder(PictureSink& sink) : sink_(&sink) {}

  /// They take effect with the next picture.
  DecoderOptions options;

  void take(const SyncedLine& line, const WaveWindow& capture) override;
  /// No line will come that starts before `position`, so a picture that ends well before it is delivered. So
  /// is one that ends exactly at `input_end`, which shows that the input comes in whole frames.
  void settle(double position, std::int64_t input_end);
  void finish();
  /// Tells the sink if the lock has changed. Null for no lock.
  void show_lock(const System* system);

  /// What ID-1 or WSS has said in the last few frames.
  std::optional<Aspect> aspect() const { return aspect_; }

 private:
  /// What depends on the system, the sample rate and the shape of the pictures.
  struct Layout {
    const System* system;
    int sample_rate;
    PictureFormat format;
    Resampler resampler;
    std::optional<RowResampler> row_resampler;
    RowQuantiser quantiser;
  };

  struct OpenFrame {
    FrameFindings facts;
    Target picture;
    DecoderOptions options;
    double end;
    std::vector<int> rows;  ///< By line. A row becomes -1 when it has been written.
    int last_line = 0;      ///< The last that carries a row.
    double written_until = 0;
    bool is_complete = false;
  };

  /// Follows the slope that hum gives to the blanking level.
  struct Drift {
    RecentMedian changes;
    double previous = 0;
    double per_line = 0;
  };

  bool carries_picture(const SyncedLine& line) const;
  void follow_aspect(const SyncedLine& line, const WaveWindow& capture);
  void finish_before(const SyncedLine& line, OpenFrame& frame, int previous_number);
  static void read_row(const SyncedLine& line, const WaveWindow& capture, Layout& layout);
  void open(const SyncedLine& line, int sample_rate);
  void decode(const SyncedLine& line, const WaveWindow& capture, OpenFrame& frame, Layout& layout);

  PictureSink* sink_;
  std::optional<Layout> layout_;
  std::optional<OpenFrame> frame_;
  std::optional<const System*> shown_lock_;
  int previous_number_ = 0;
  std::optional<Aspect> aspect_;
  int aspect_misses_ = 0;  ///< Consecutive lines of ID-1 or WSS that could not be read.
  std::array<Drift, 3> drifts_;
};

}  // namespace sdi::j182
