#pragma once

#include <string>
#include <vector>

#include "sdi/pins/bus_repair.h"
#include "sdi/receiver/receiver.h"

namespace sdi {

/// The ways to read `bytes` that their spare bits, and the packing and the kind of input in `known`, allow.
std::vector<BusReading> bus_readings(ConstBytes bytes, const ReceiverOptions& known);

/// The numbers of streams that a bus may interleave.
std::span<const int> stream_counts();

/// A recurring pattern of words that may be one stream's timing reference, with up to two pins wrong.
struct Sighting {
  int streams = 1;
  Word wrong_pins = 0;              ///< In the preamble.
  std::vector<std::size_t> places;  ///< Of the first word, the first few times.
  std::size_t last_place = 0;
  std::size_t count = 0;
};

/// A bus's words, and the places that show whether a repair is the right one.
struct BusSample {
  struct Score {
    std::int64_t points = 0;
    bool has_blanking = false;  ///< Some timing reference has blanking at its level beside it.
  };

  /// Stops after a few frames' worth of timing references.
  BusSample(ConstBytes bytes, const BusReading& way);

  Score score(const std::vector<RepairStep>& steps) const;
  /// A sentence with the words of a timing reference that `steps` put right, or nothing.
  std::string evidence(const std::vector<RepairStep>& steps) const;
  /// Where the timing references begin once `steps` are done, modulo kWholeClockWords.
  int first_lane(const std::vector<RepairStep>& steps) const;
  /// Many lines' words from the commonest sighting on, without the garbage around. It begins on a clock.
  ConstWords body() const;

  BusReading reading;
  std::vector<Word> words;
  std::vector<Sighting> sightings;  ///< The commonest first.
  std::size_t reach = 2;            ///< The most streams of any sighting.
  bool is_cut = false;
};

}  // namespace sdi
