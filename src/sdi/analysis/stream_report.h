#pragma once

#include <map>

#include "sdi/analysis/frame_analysis.h"
#include "sdi/capture/formats.h"
#include "sdi/receiver/receiver.h"

namespace sdi {

struct StreamFault {
  std::uint64_t frame = 0;
  Fault fault;
  int field = 0;  ///< 1 or 2 for a fault that only its field places.

  bool operator==(const StreamFault&) const = default;
};

/// A fault of the capture's wiring, which has no place in the stream.
struct WiringFault {
  std::string kind;
  std::string text;
  std::vector<int> pins;
};

/// What was found in a stream. Its lists are bounded, and its counts are whole.
struct StreamReport {
  struct PacketTally {
    std::uint64_t count = 0;
    int first_line = 0;
  };

  void add_frame(std::uint64_t number, const Signal& frame_signal, const FrameAnalysis& analysis);
  void add_fault(const StreamFault& fault);
  /// A note is kept once, however often it is added.
  void add_note(const std::string& note);

  /// After the frames: what was learnt of the file that held them.
  void add_file(const CaptureFormat& format, const CaptureFindings& findings);

  std::uint64_t fault_count() const;

  std::optional<Signal> signal;  ///< That of the first frame.
  std::string container;         ///< What held the words, unless they were a file's own bytes.
  std::uint64_t frames = 0;
  std::uint64_t lines = 0;  ///< Those that were really there.
  std::vector<WiringFault> wiring_faults;
  std::vector<StreamFault> faults;
  std::map<FaultKind, std::uint64_t> counts;
  std::vector<std::string> notes;
  std::map<PacketKind, PacketTally> packets;
  std::optional<PayloadId> payload_id;
  unsigned audio_groups = 0;  ///< As in FrameAnalysis.
  std::vector<std::uint32_t> picture_checksums;
  std::optional<Format> last_format;
};

/// Such as "525i59.94", or "custom 640x480".
std::string title_of(const Mode& mode);

/// A first line that says what the stream is; then faults with repeats folded, packets and notes.
std::string to_text(const StreamReport& report);

/// `pipeline` is left out if it is empty.
std::string to_json(const StreamReport& report, const std::string& pipeline = {});

}  // namespace sdi
