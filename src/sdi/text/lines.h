#pragma once

#include <iconv.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

#include "sdi/raster/word.h"

namespace sdi {

/// Splits text, pushed in pieces of any size, into lines of UTF-8. It takes any line ends, and UTF-16 with a
/// byte-order mark. Empty lines are left out, and a very long one is cut between two words.
class LineSplitter {
 public:
  using Take = std::function<void(std::string_view line)>;

  void push(ConstBytes bytes, const Take& take);
  void finish(const Take& take);

 private:
  struct Close {
    void operator()(iconv_t decoder) const { iconv_close(decoder); }
  };

  std::string decode_utf16(std::string_view bytes);
  void split(std::string_view text, const Take& take);

  bool has_begun_ = false;
  std::unique_ptr<std::remove_pointer_t<iconv_t>, Close> utf16_;
  std::string undecoded_;
  std::string line_;
};

/// The bytes that is_text() looks at. No standard line of video is this long.
inline constexpr std::size_t kTextSampleBytes = std::size_t{20} * 1024;

/// Whether input that begins with `start` is text. Nothing if it takes more to tell, unless `is_all`.
std::optional<bool> is_text(ConstBytes start, bool is_all);

/// Whether `start` is text, and a line near its top passes `test`.
bool has_line(ConstBytes start, bool (*test)(std::string_view line));

inline std::string_view chars_of(ConstBytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace sdi
