#pragma once

#include "gst/sdi/anc/outlet.h"
#include "gst/sdi/anc/pcm.h"
#include "sdi/audio/audio_reader.h"

namespace sdi::gst {

/// Makes one steady stream of the audio in successive frames.
class AudioOutput {
 public:
  /// Learns of the next frame's audio. True if the caps must be chosen again.
  bool follow(const ReceivedAudio& audio, bool is_damaged);
  bool has_groups() const { return !groups_.empty(); }

  /// Four channels a group, unless `downstream` asks for fewer or more. A player gets channel positions,
  /// without which it cannot mix down. Throws NegotiationError if nothing fits.
  Caps choose_caps(const GstCaps* downstream, bool is_for_player);

  /// The samples of a frame that begins at `time`, or silence if it has none. Nothing before any have come.
  Buffer buffer_for(const ReceivedAudio& audio, GstClockTime time, GstClockTime duration);
  void mark_discontinuity() { origin_ = GST_CLOCK_TIME_NONE; }

 private:
  GstClockTime time_of(guint64 sample) const;

  std::vector<int> groups_;
  int rate_ = kAudioRate;
  GstAudioInfo info_{};
  GstClockTime origin_ = GST_CLOCK_TIME_NONE;
  guint64 samples_sent_ = 0;  ///< Since origin_.
  std::vector<std::int32_t> interleaved_;
};

}  // namespace sdi::gst
