#pragma once

#include <optional>

#include "sdi/generate/impairment.h"
#include "sdi/receiver/frame_collector.h"

namespace sdi {

/// Makes faults in wire bits. It learns the raster from the first frame, and assumes that later frames follow
/// without gaps.
class WireImpairer {
 public:
  explicit WireImpairer(std::uint64_t seed);

  /// Impairs the next bytes, cut anywhere. Throws Error if the plan has a fault that only words can have.
  ImpairmentLog impair(const ImpairmentPlan& plan, ConstBytes wire);

  /// The bytes that take_output() will write. Bits that do not fill a byte wait, unless `is_last`.
  std::size_t output_size(bool is_last = false) const {
    return output_.size() + (is_last && held_ > 0 ? 1 : 0);
  }
  void take_output(Bytes bytes, bool is_last = false);

 private:
  void learn_raster(ConstBytes wire);
  /// The next single fault, if it comes before `end`.
  std::optional<Impairment> next_fault(const ImpairmentPlan& plan, std::int64_t end);
  Impairment placed(std::string_view name, std::int64_t bit) const;
  void send_until(std::int64_t end);
  void append(unsigned bits, int count);

  Dice dice_;
  BitErrors bit_errors_;
  FrameCollector collector_;
  std::optional<Receiver> receiver_;
  std::optional<ReceivedFrame> first_frame_;

  std::uint64_t next_frame_ = 0;
  std::optional<Impairment> planned_;
  std::vector<std::uint8_t> input_;
  std::int64_t input_start_ = 0;
  std::int64_t sent_until_ = 0;
  std::int64_t silent_until_ = 0;
  std::vector<std::uint8_t> output_;
  unsigned held_bits_ = 0;
  int held_ = 0;
};

}  // namespace sdi
