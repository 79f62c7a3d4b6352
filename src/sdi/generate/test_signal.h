#pragma once

#include "sdi/anc/edh.h"
#include "sdi/codec/encoder.h"
#include "sdi/generate/test_picture.h"
#include "sdi/words/framer.h"

namespace sdi {

struct TestSignalOptions {
  TestPattern pattern = TestPattern::bars75;
  bool is_reversed = false;  ///< The checkfield's C and Y values change places (BT.1120 Annex 1 §3.4).
  bool payload_id = true;
  bool edh = true;

  bool operator==(const TestSignalOptions&) const = default;
};

/// Consecutive frames of a test pattern.
class TestSignal {
 public:
  /// Throws Error if the format is not valid.
  TestSignal(const Format& format, const TestSignalOptions& options);

  const Format& format() const { return encoder_.format(); }
  const TestSignalOptions& options() const { return options_; }

  /// `number` counts frames from 0. It moves the picture, and places the checkfield's polarity word.
  void write(std::uint64_t number, Bytes frame);

 private:
  bool has_payload_id() const;
  void write_stress_words(std::uint64_t number, Bytes frame);
  void fill_stress_line(const Line& line, int link, bool has_polarity_word) const;

  TestSignalOptions options_;
  Encoder encoder_;
  /// One for each picture of a frame; none for the checkfield's patterns.
  std::vector<TestPicture> pictures_;
  Framer framer_;
  EdhWriter edh_;
};

}  // namespace sdi
