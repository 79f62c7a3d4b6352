#pragma once

#include <memory>
#include <optional>

#include "sdi/j182/identification.h"
#include "sdi/j182/sync_status.h"
#include "sdi/j182/system.h"
#include "sdi/j182/waveform.h"
#include "sdi/raster/word.h"

namespace sdi::j182 {

struct DecoderOptions {
  Levels levels = Levels::appendix_ii;
  bool gain_from_sync = true;  ///< Otherwise the volts are taken as they are.
  int vertical_offset = 0;     ///< How many lines later than usual the picture lies.
};

/// What is known of a decoded picture. Positions count samples from the first.
struct FrameFindings {
  const System* system = nullptr;
  double start = 0;             ///< The position of line 1 in the capture, which may have begun later.
  std::optional<double> cut{};  ///< Where another frame took over, before this one had ended.
  int missing_rows = 0;         ///< They never came, and are black.
  int damaged_rows = 0;         ///< They had no sync, or samples that had to be replaced.
  bool has_slipped = false;  ///< Whether lines or samples were lost or added, at a place that is not known.

  bool is_damaged() const { return missing_rows > 0 || damaged_rows > 0 || has_slipped; }
};

/// Takes what a Decoder finds. Its calls may use the decoder's const members.
class SDI_API PictureSink {
 public:
  virtual ~PictureSink() = default;

  /// Memory for the next picture, which must last until it is delivered. It is narrow-range Y'CbCr of the
  /// system's size and matrix, or in SD kNarrowWidth wide. 4:4:4 has a plane for each component.
  virtual Target open_picture(const System& system) = 0;
  /// Every row of that picture has been written.
  virtual void deliver(const FrameFindings& frame) = 0;
  /// The decoder has locked to `system`; or, if that is null, has lost lock or searched for 20 ms in vain.
  virtual void change_lock(const System* /*system*/) {}
};

/// Finds the system of a waveform, locks to its sync and makes pictures. It follows changes of system, and
/// flags the pictures that damage has touched. A picture waits for the vertical sync after it.
class SDI_API Decoder {
 public:
  /// The rate must be at least half the pixel clock. Throws Error if it is too low for any system, or if
  /// there are not one or three channels. `sink` must outlive this.
  Decoder(const WaveFormat& format, PictureSink& sink);
  Decoder(Decoder&&) noexcept;
  Decoder& operator=(Decoder&&) noexcept;
  ~Decoder();

  /// They take effect with the next picture.
  void set_options(const DecoderOptions& options);

  /// Takes samples cut anywhere. No waveform is an error: status() says why one gives no pictures. Throws
  /// Error if the sink's picture does not fit, and passes on what the sink throws.
  void push(ConstBytes samples);
  /// The waveform has ended: delivers what is held.
  void finish();

  SyncStatus status() const;
  /// What ID-1 or WSS has said in the last few frames.
  std::optional<Aspect> aspect() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi::j182
