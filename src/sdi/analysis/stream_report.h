#pragma once

#include <map>

#include "sdi/analysis/frame_analysis.h"
#include "sdi/analysis/short_capture.h"
#include "sdi/analysis/wave_examination.h"
#include "sdi/capture/formats.h"
#include "sdi/receiver/receiver.h"

namespace sdi {

/// A fault of the wiring or of every frame, which has no place in the stream.
struct WiringFault {
  std::string kind;
  std::string text;
  std::vector<int> pins;
  std::string lane;      ///< Such as "the Y lane"; empty for the whole bus.
  std::string evidence;  ///< A sentence with the words that show it.
};

/// What was found in a stream. Its lists are bounded, but its counts include everything.
struct StreamReport {
  struct PacketTally {
    std::uint64_t count = 0;
    int first_line = 0;
  };

  void add_frame(std::uint64_t number, const Signal& frame_signal, const FrameAnalysis& analysis);
  void add_fault(const StreamFault& fault);
  /// A note is kept once, however often it is added.
  void add_note(const std::string& note);
  /// It is among the notes too.
  void add_assumption(const std::string& sentence);
  /// Drops all faults so far, when a fault of the bus spoils every line and so has caused them.
  void hide_faults();

  /// After the frames: what was learnt of the file that held them.
  void add_file(const CaptureFormat& format, const CaptureFindings& findings);

  std::uint64_t fault_count() const;
  /// The faults, the measurements that fail, and the flows with losses.
  std::uint64_t failure_count() const;
  bool is_eight_bit() const;
  /// From 1. On 12G each link has Y and then C (SMPTE ST 2082-10), and on 6G one stream for both.
  int data_stream_of(const StreamFault& fault) const;
  /// Whether the lines are fewer than a frame's only because the input is.
  bool is_fragment() const;
  /// The reported mode comes first. Empty for a custom raster.
  std::vector<Mode> modes_that_fit() const;

  std::optional<Signal> signal;               ///< That of the first frame.
  std::optional<ShortCapture> short_capture;  ///< In place of a signal.
  std::string container;                      ///< What held the words, unless they were a file's own bytes.
  std::optional<WaveReport> wave;
  std::vector<st2110::FlowSummary> flows;
  std::uint64_t frames = 0;
  std::uint64_t lines = 0;  ///< Those that were really there.
  std::vector<WiringFault> wiring_faults;
  std::vector<StreamFault> faults;
  std::map<FaultKind, std::uint64_t> counts;
  bool are_faults_hidden = false;
  std::vector<std::string> notes;
  std::vector<std::string> assumptions;
  std::map<PacketKind, PacketTally> packets;
  std::optional<PayloadId> payload_id;  ///< The first.
  std::optional<PayloadId> last_payload_id;
  std::optional<std::pair<Timecode, Timecode>> timecodes;  ///< Of the first and last frames that have one.
  bool has_picture = false;
  unsigned audio_groups = 0;  ///< As in FrameAnalysis.
  std::vector<std::uint32_t> picture_checksums;
  std::optional<Format> last_format;
};

/// Such as "525i59.94", or "custom 640x480".
std::string title_of(const Mode& mode);

StreamVerdict verdict_on(const StreamReport& report);

/// A first line that says what the stream is; then faults with repeats folded, packets and notes.
std::string to_text(const StreamReport& report);

/// `pipeline` is left out if it is empty.
std::string to_json(const StreamReport& report, const std::string& pipeline = {});

}  // namespace sdi
