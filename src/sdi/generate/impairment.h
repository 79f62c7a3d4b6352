#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "sdi/pins/wiring.h"
#include "sdi/raster/format.h"

namespace sdi {

/// New kinds go at the end.
enum class ImpairmentKind {
  none,
  any,
  short_line,
  long_line,
  short_blanking,
  long_blanking,
  short_field,
  long_field,
  crc,
  line_number,
  timing_bit,
  timing_lost,
  timing_flags,
  picture_bit,
  reserved_code,
  blanking_level,
  signal_loss,
  lost_bits,
  extra_bits,
};

struct ImpairmentInfo {
  ImpairmentKind kind;
  std::string_view name;
  std::string_view text;
};

std::span<const ImpairmentInfo> impairment_kinds();
std::string_view name_of(ImpairmentKind kind);

struct ImpairmentPlan {
  ImpairmentKind kind = ImpairmentKind::none;
  std::uint64_t first_frame = 0;
  int interval = 1;  ///< Frames from one fault to the next; 0 for one fault only.
  int line = 0;      ///< 0 leaves it to chance.
  int word = -1;     ///< -1 leaves it to chance.
  int amount = 0;    ///< Bits, words or lines; 0 for the kind's usual number.

  // These hold on every frame from the first.
  double bit_error_rate = 0;
  PinSwaps swaps;
  StuckPins stuck;
  bool early_v = false;

  int link = 0;  ///< Of the single fault, among those of the stream, from 0 for link A.

  /// Where that link's word is among those of a clock. Throws Error if the format has no such link.
  int place_of_link(const Format& format) const;
  bool is_due(std::uint64_t frame) const;
  int amount_for(ImpairmentKind made) const;
};

/// One fault that was made. Its place is that in the input, counted as in a Fault.
struct Impairment {
  std::string_view name;  ///< A kind's, or "bit-error", "swapped-pins", "stuck-pins" or "early-v".
  std::int64_t frame = -1;
  int line = 0;
  int word = -1;
  int link = 0;
  int amount = 0;
  std::int64_t bit = -1;  ///< In its word; in wire bits, from the start of the input.

  bool operator==(const Impairment&) const = default;
};

/// What was done to one buffer.
struct ImpairmentLog {
  static constexpr std::size_t kMostBitErrors = 1000;

  std::vector<Impairment> made;
  std::uint64_t unlisted_bit_errors = 0;

  void add_bit_error(const Impairment& error);
};

/// The same numbers from the same seed on every platform, which <random>'s distributions do not promise.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : state_(seed) {}

  std::uint64_t roll();
  /// From `low` to `high`, both included.
  int between(int low, int high);

 private:
  std::uint64_t state_;
};

/// Spaces errors through a stream of bits, alike however the stream is cut.
class BitErrors {
 public:
  explicit BitErrors(std::uint64_t seed) : dice_(~seed) {}

  /// Calls `flip(std::int64_t)` for each wrong bit among the next `bits`.
  template <class Flip>
  void scatter(double rate, std::int64_t bits, Flip&& flip) {
    if (rate != rate_) {
      rate_ = rate;
      next_ = draw_gap();
    }
    if (rate <= 0) return;
    for (; next_ < bits; next_ += 1 + draw_gap()) flip(next_);
    next_ -= bits;
  }

 private:
  std::int64_t draw_gap();

  Dice dice_;
  double rate_ = 0;
  std::int64_t next_ = 0;
};

}  // namespace sdi
