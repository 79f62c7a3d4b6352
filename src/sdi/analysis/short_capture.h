#pragma once

#include "sdi/pins/bus_repair.h"
#include "sdi/raster/timing.h"
#include "sdi/receiver/receiver.h"

namespace sdi {

/// Timing references that are too few for a receiver, as from an analyser inside a chip.
struct ShortCapture {
  struct Reference {
    std::size_t word = 0;  ///< From 0 at the start of the capture.
    TimingCode code;
    int line = 0;  ///< From the line number after an EAV; 0 without one.
  };

  /// Nothing if `bytes` hold no timing reference, or are too long to have only a few. `known` gives the
  /// packing and kind of input, if the file does.
  static std::optional<ShortCapture> read(ConstBytes bytes, const ReceiverOptions& known);

  /// Whether EAV and SAV take turns at even steps, as in any raster.
  bool is_orderly() const;
  /// A sentence on how the references miss `mode`.
  std::string miss_of(const Mode& mode) const;
  /// The words from an EAV to the next. `line` is its line number, or else counts EAVs from 1. The first line
  /// includes what comes before it. Throws Error if there is no such line.
  std::string dump(int line) const;

  BusReading reading;
  std::vector<Word> words;
  int streams = 1;
  std::vector<Reference> references;
  std::vector<Mode> modes;  ///< The standard ones that have such references at such places.
  std::string listing;      ///< A line of text for each reference.
};

}  // namespace sdi
