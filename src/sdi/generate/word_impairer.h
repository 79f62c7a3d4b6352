#pragma once

#include "sdi/anc/edh.h"
#include "sdi/generate/impairment.h"

namespace sdi {

/// Makes faults in whole frames of words.
class WordImpairer {
 public:
  explicit WordImpairer(std::uint64_t seed) : dice_(seed), bit_errors_(seed) {}

  /// Impairs the stream's next frame. Throws Error if the format cannot have the plan's fault.
  ImpairmentLog impair(const ImpairmentPlan& plan, const Format& format, ConstBytes frame);

  /// The bytes that take_output() will write. Words that do not fill a group wait, unless `is_last`.
  std::size_t output_size(bool is_last = false) const;
  void take_output(Bytes bytes, bool is_last = false);

 private:
  void make_v_fall_early(Format format);
  void spoil_bus(const ImpairmentPlan& plan, const Format& format, ImpairmentLog& log);

  Dice dice_;
  BitErrors bit_errors_;
  Format format_;
  std::optional<std::pair<EdhChecker, EdhWriter>> edh_;
  std::uint64_t frame_ = 0;
  std::size_t silent_words_ = 0;  ///< What is left of a loss of signal.
  std::vector<Word> waiting_;
  std::vector<Word> words_;
};

}  // namespace sdi
