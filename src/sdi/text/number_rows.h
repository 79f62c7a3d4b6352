#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sdi {

/// What a line of a memory image, a dump or a simulator's log holds. The views are into the line.
struct NumberRow {
  struct Number {
    std::string_view digits;  ///< With x or z for those that a simulator does not know.
    int radix = 0;            ///< 0 unless the number itself says.
  };

  /// `line` is from NumberFilter::filter().
  void read(std::string_view line);

  std::vector<Number> numbers;
  std::string_view address;       ///< What stands before a colon.
  std::string_view last_address;  ///< Of a range such as [0..15].
  std::string labels;             ///< All words that are no numbers.
  std::size_t words = 0;
  bool is_setting = false;  ///< It has an equals sign.
};

/// Takes all but addresses, labels and numbers out of lines, and notes what they declare.
class NumberFilter {
 public:
  /// The result is in lower case.
  std::string filter(std::string_view line);

  int data_radix = 0;
  bool lists_bytes = false;  ///< Each pair of digits is the next byte, as in xxd and Intel HEX.

 private:
  std::string_view without_characters(std::string_view line);
  void note_radix(std::string_view line);
  std::string without_comments(std::string_view line);

  bool is_in_comment_ = false;
};

}  // namespace sdi
