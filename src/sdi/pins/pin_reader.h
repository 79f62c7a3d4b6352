#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sdi/pins/pin_timing.h"
#include "sdi/raster/word.h"

namespace sdi::pins {

enum class ClockEdge { automatic, rising, falling, both };

struct PinOptions {
  std::string clock;  ///< Found by its name or its activity if empty.
  /// Pins, buses and ranges such as D9..D0, between commas, most significant first. Found by name if empty.
  std::string data;
  ClockEdge edge = ClockEdge::automatic;
  double sample_rate = 0;  ///< The logic analyser's, in Hz, where the file does not give it.
};

struct PinFindings {
  std::string source = "CSV";
  std::string clock;
  std::string data;
  int lanes = 0;  ///< Words a clock. 0 until the pins are found.
  int bits = 0;   ///< 8 or 10 on each lane.
  ClockEdge edge = ClockEdge::automatic;
  std::uint64_t clocks = 0;
  std::uint64_t unknown_values = 0;  ///< Data pins that were x or z when sampled. They read as 0.
  std::uint64_t unreadable_lines = 0;
  PinTiming timing;
};

/// A VCD, or a logic analyser's CSV, to the words on the parallel bus. It takes text cut anywhere.
class PinReader {
 public:
  explicit PinReader(const PinOptions& options = {});
  ~PinReader();

  /// The words that `text` completes, as u16le or for 8-bit lanes as u8, valid until the next call. Throws
  /// Error if the text has no bus or no clock.
  ConstBytes push(ConstBytes text);
  /// The text has ended: gives the words that are left.
  ConstBytes finish();

  /// The timing is complete only after finish().
  PinFindings findings() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi::pins
