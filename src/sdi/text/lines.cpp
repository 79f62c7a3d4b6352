#include "sdi/text/lines.h"

#include <algorithm>
#include <cerrno>
#include <utility>

#include "sdi/api.h"

namespace sdi {

void LineSplitter::push(ConstBytes bytes, const Take& take) {
  std::string_view text = chars_of(bytes);
  std::string opening;
  if (!has_begun_) {
    undecoded_ += text;
    if (undecoded_.size() < 2) return;
    has_begun_ = true;
    text = opening = std::exchange(undecoded_, {});
    if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
      iconv_t decoder = iconv_open("UTF-8", "UTF-16");
      if (reinterpret_cast<std::intptr_t>(decoder) == -1) throw Error("This system's iconv lacks UTF-16.");
      utf16_.reset(decoder);
    }
  }
  utf16_ ? split(decode_utf16(text), take) : split(text, take);
}

std::string LineSplitter::decode_utf16(std::string_view bytes) {
  undecoded_ += bytes;
  std::string text(2 * undecoded_.size(), '\0');
  char* from = undecoded_.data();
  char* to = text.data();
  std::size_t left = undecoded_.size();
  std::size_t room = text.size();
  // Skips an invalid code unit and goes on.
  while (iconv(utf16_.get(), &from, &left, &to, &room) == std::size_t(-1) && errno == EILSEQ && left >= 2) {
    from += 2;
    left -= 2;
  }
  undecoded_.erase(0, undecoded_.size() - left);
  text.resize(text.size() - room);
  return text;
}

void LineSplitter::split(std::string_view text, const Take& take) {
  constexpr std::size_t kLongestLine = 1 << 16;
  for (const char c : text) {
    const bool is_end = c == '\n' || c == '\r';
    const bool is_too_long =
        line_.size() > kLongestLine && (c == ' ' || c == '\t' || c == ',' || line_.size() > 2 * kLongestLine);
    if (is_end || is_too_long) finish(take);
    if (!is_end) line_ += c;
  }
}

void LineSplitter::finish(const Take& take) {
  if (line_.starts_with("\xEF\xBB\xBF")) line_.erase(0, 3);
  if (!line_.empty()) take(line_);
  line_.clear();
}

std::optional<bool> is_text(ConstBytes start, bool is_all) {
  start = start.first(std::min(start.size(), kTextSampleBytes));
  std::size_t separators = 0;
  std::size_t letters = 0;
  bool has_controls = false;
  const LineSplitter::Take count = [&](std::string_view line) {
    separators += 1 + std::ranges::count_if(line, [](char c) { return c == ' ' || c == ',' || c == '\t'; });
    letters += line.size();
    // Any binary line has zeros in its timing references.
    has_controls |= std::ranges::any_of(line, [](unsigned char c) { return c < ' ' && c != '\t'; });
  };
  LineSplitter lines;
  lines.push(start, count);
  lines.finish(count);
  if (has_controls) return false;
  if (start.size() < kTextSampleBytes && !is_all) return std::nullopt;
  return 128 * separators > letters && letters > 0;
}

bool has_line(ConstBytes start, bool (*test)(std::string_view line)) {
  bool has_passed = false;
  if (is_text(start, true) == true) {
    LineSplitter().push(start.first(std::min(start.size(), kTextSampleBytes)),
                        [&](std::string_view line) { has_passed = has_passed || test(line); });
  }
  return has_passed;
}

}  // namespace sdi
