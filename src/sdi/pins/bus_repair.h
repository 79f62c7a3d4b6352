#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sdi/raster/packing.h"
#include "sdi/raster/word.h"

namespace sdi {

/// Every bus has a whole number of clocks in this many words, and in this many bytes of any packing.
inline constexpr std::size_t kWholeClockWords = 24;
inline constexpr std::size_t kWholeClockBytes = 20 * kWholeClockWords;

/// D9 to D2, which an 8-bit bus has too.
inline constexpr Word kTopEightPins = 0x3FC;

/// How the words of a bus are packed. A repair must state it, as a receiver cannot detect it on a faulty bus.
struct BusReading {
  Packing packing = Packing::u16le;
  bool is_scrambled = false;
  int phase = 0;  ///< Bits before the first word.

  bool is_eight_bit() const { return packing == Packing::u8; }
  Word pins() const { return is_eight_bit() ? kTopEightPins : kWordMask; }
  std::vector<Word> words(ConstBytes bytes) const;
  /// The bytes that hold the first `words` words.
  std::size_t bytes_of(std::size_t words) const;

  bool operator==(const BusReading&) const = default;
};

struct RepairStep {
  enum class Action {
    cross,   ///< Puts the pins in the opposite order.
    invert,  ///< Inverts the pins.
    late,    ///< Takes the pins from the next clock.
    early,   ///< Takes the pins from the clock before.
    up,      ///< Moves all pins up by the number.
    down,    ///< Moves all pins down by the number.
    stuck,   ///< Sets the pins right in each timing reference that the other pins show.
    flags,   ///< Makes each XYZ word anew from its F, V and H.
    extra,   ///< Drops the word of that number from timing references of five words.
    unpad,   ///< Drops the zeros before each timing reference.
    keep,    ///< Drops all lanes but those numbered.
  };

  Action action = Action::cross;
  Word numbers = kWordMask;  ///< Bit n stands for the number n.
  int lanes = 1;             ///< Words a clock. The input begins on a clock.
  int lane = -1;             ///< From 0; -1 for all.
};

/// What undoes a fault of the bus, as far as that can be done.
struct BusRepair {
  BusReading reading;
  std::vector<RepairStep> steps;

  /// Takes PACKING[+BITS],ACTION[-DIGITS][@LANE][/LANES],... such as "u8,late-4" or "u16le,invert-5@1/2".
  /// Throws Error for anything else.
  static BusRepair parse(std::string_view text);
  std::string text() const;

  /// The packing of the repaired words: u8 if they have eight bits, or else u16le.
  Packing packing() const;
  /// `words` begin on a clock.
  void apply(std::vector<Word>& words) const;
};

/// Repairs bytes that are cut anywhere. The result does not depend on the cuts.
class BusRepairer {
 public:
  explicit BusRepairer(BusRepair repair) : repair_(std::move(repair)) {}

  /// The repaired words that `bytes` complete, good until the next call.
  ConstBytes push(ConstBytes bytes, bool is_last);
  const BusRepair& repair() const { return repair_; }

 private:
  BusRepair repair_;
  std::vector<std::uint8_t> input_;
  std::size_t given_words_ = 0;  ///< At the start of `input_`.
  std::vector<std::uint8_t> output_;
};

}  // namespace sdi
