#pragma once

#include <optional>
#include <utility>

#include "sdi/anc/edh.h"
#include "sdi/anc/packet_reader.h"
#include "sdi/audio/audio_reader.h"
#include "sdi/picture/parity.h"
#include "sdi/words/line_checker.h"

namespace sdi {

/// The checks on consecutive lines, as bits of a set.
enum Check : unsigned {
  kCheckFraming = 1U << 0,  ///< Timing references, line numbers and CRCs.
  kCheckParity = 1U << 1,   ///< Of the low bits of 12-bit samples.
  kCheckPackets = 1U << 2,
  kCheckAudio = 1U << 3,
  kCheckEdh = 1U << 4,
};

/// Adds a fault and returns true if a frame ended early, with `next_line` still to come.
bool note_missing_lines(int next_line, const Raster& raster, Faults& faults);

/// Runs the checks that a caller chooses, and keeps what each must remember from line to line.
class LineChecks {
 public:
  /// `origin.packing` is the packing that the words first came in: eight bits cut some checks short.
  explicit LineChecks(const Format& origin, PacketReader::Search search = PacketReader::Search::thorough)
      : origin_(origin), framing_(origin), parity_(origin), packet_reader_(origin, search), edh_(origin) {}

  void run(unsigned checks, const ConstLine& line, Faults& faults);

  /// The next line does not follow the last, so the CRCs that span the two are left out.
  void forget_previous_lines();

  /// What kCheckPackets has found since the last call, without audio and packets marked for deletion.
  PlacedPackets take_packets() { return std::exchange(packets_, {}); }
  AudioReader& audio() { return audio_ ? *audio_ : audio_.emplace(origin_); }
  LineChecker& framing() { return framing_; }
  EdhChecker& edh() { return edh_; }

 private:
  Format origin_;
  LineChecker framing_;
  ParityChecker parity_;
  PacketReader packet_reader_;
  PlacedPackets packets_;
  std::optional<AudioReader> audio_;
  EdhChecker edh_;
};

}  // namespace sdi
