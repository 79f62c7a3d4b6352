#pragma once

#include <string>

#include "sdi/analysis/stream_report.h"

namespace sdi {

/// Words as rows of hexadecimal in the bus's own width, with repeats folded.
class WordRows {
 public:
  WordRows(ConstWords words, std::size_t first, std::size_t lanes, bool is_eight_bit)
      : words_(words), at_(first), row_(lanes == 3 ? 12 : 16), is_eight_bit_(is_eight_bit) {}

  /// The next words, up to `end`, under a remark.
  void add(std::size_t end, const std::string& remark);
  std::size_t at() const { return at_; }
  const std::string& text() const { return text_; }

 private:
  ConstWords words_;
  std::size_t at_;
  std::size_t row_;
  bool is_eight_bit_;
  std::string text_;
};

/// The words of line `number` of `frame` in hexadecimal, part by part, with repeats folded.
/// `multiplex` is the line as it came, from its EAV to the next, whatever its length.
std::string dump_line(const AnalysedFrame& frame, int number, ConstWords multiplex);

}  // namespace sdi
