#pragma once

#include <list>

#include "gst/glue/properties.h"
#include "gst/sdi/anc/outlet.h"
#include "gst/sdi/anc/pcm.h"
#include "sdi/audio/audio_pacer.h"
#include "sdi/audio/channel_order.h"

namespace sdi::gst {

/// Makes steady streams of the audio in successive frames: one on the `audio` pad, and for autopluggers one
/// more for each pair of PCM channels, which players offer as tracks.
class AudioOutput {
 public:
  struct Settings {
    std::vector<int> channel_map;
    std::uint64_t drift_tolerance = 25 * GST_MSECOND;
  };

  /// What other threads may ask for.
  struct Status {
    std::vector<int> channels;  ///< On the `audio` pad.
    std::uint32_t present_groups = 0;
    std::uint32_t non_pcm_pairs = 0;
    std::uint64_t slipped_samples = 0;

    Structure layout() const;
    bool operator==(const Status&) const = default;
  };

  using Flows = std::vector<GstFlowReturn>;

  /// `input` is the pad whose events the streams begin with.
  AudioOutput(const Element& element, GstPad* input, Outlet& outlet, Outlet::Upstream upstream,
              Guarded<Status>& status);
  AudioOutput(const AudioOutput&) = delete;
  AudioOutput& operator=(const AudioOutput&) = delete;
  ~AudioOutput();

  /// Learns of the next frame's audio, and chooses caps again if need be.
  void follow(const ReceivedAudio& audio, bool is_damaged, const Settings& settings);
  bool has_channels() const { return !order_.channels().empty() || !settings_.channel_map.empty(); }
  /// Starts the `audio` pad's stream, unless it has begun.
  void begin();
  /// Starts it and those of the pairs, for an autoplugger, which links them only when all have data.
  /// `is_late` means after no-more-pads: such a pad may be linked at any time, so nothing waits for that.
  void offer(bool is_late);

  /// Sends the frame's samples, or silence if it has none, or a gap if there have never been any.
  void push(ReceivedAudio audio, AudioPacer::Span frame, Flows& flows);
  /// Passes on an event of the input.
  void forward(GstEvent* event);

 private:
  struct Track {
    Outlet* outlet;
    std::vector<int> channels{};  ///< Embedded numbers; 0 is silence.
    GstAudioInfo info{};
    bool is_for_listening = false;  ///< Data is muted.
  };

  std::vector<int> wanted_channels() const;
  std::vector<int> first_pcm_pair() const;
  bool shares_a_sink_with_pairs(const GstCaps* downstream) const;
  Caps choose_caps();
  void renegotiate();
  void offer_pairs();
  void await_downstream();
  void push_silence(AudioPacer::Span span, Flows& flows);
  void push_paced(ReceivedAudio audio, AudioPacer::Span frame, Flows& flows);
  Buffer buffer_for(const Track& track, const ReceivedAudio& audio, const AudioPacer::Piece& piece);
  void tell_of_dropped_channels(const ReceivedAudio& audio);
  void tell_of_slip(std::int64_t samples);
  void publish_layout();

  const Element* element_;
  GstPad* input_;
  Outlet::Upstream upstream_;
  Guarded<Status>* status_;
  Settings settings_;
  ChannelOrder order_;
  AudioPacer pacer_;
  int rate_ = kAudioRate;
  Track main_;
  std::list<Outlet> pair_outlets_;
  std::vector<Track> pairs_;
  Guarded<std::vector<const Outlet*>> flushed_outlets_;  ///< Those of the pairs, for other threads.
  enum class Offer { none, made, late, taken };
  Offer offer_ = Offer::none;
  bool has_sent_ = false;  ///< Samples or gaps, under the caps of main_.
  bool is_played_ = false;
  bool is_placed_by_frames_ = false;
  bool has_told_of_more_groups_ = false;
  std::uint32_t told_channels_ = 0;  ///< Of those dropped, with channel 1 in bit 0.
  std::vector<std::int32_t> interleaved_;
};

}  // namespace sdi::gst
