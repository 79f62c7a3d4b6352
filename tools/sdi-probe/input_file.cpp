#include "tools/sdi-probe/input_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <chrono>
#include <csignal>
#include <cstring>
#include <utility>

#include "sdi/api.h"
#include "tools/sdi-probe/commands.h"

namespace sdi::probe {
namespace {

constexpr std::int64_t kProgressMs = 250;

std::int64_t now_ms() {
  using namespace std::chrono;
  return duration_cast<milliseconds>(steady_clock::now().time_since_epoch()).count();
}

Error read_error(const std::string& path) {
  const std::string reason = std::strerror(errno);
  return Error{fmt::format("Cannot read {}: {}.", shell_quoted(path), reason)};
}

void leave_for_lost_file(int /*signal*/) {
  constexpr std::string_view kText = "sdi-probe: The file shrank or failed while it was being read.\n";
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, kText.data(), kText.size());
  _exit(kTrouble);
}

}  // namespace

InputFile::InputFile(std::string path) : path_(std::move(path)) {
  if (path_ != "-") descriptor_ = open(path_.c_str(), O_RDONLY | O_CLOEXEC);
  struct stat status {};
  if (descriptor_ < 0 || fstat(descriptor_, &status) != 0) throw read_error(path_);
  size_ = S_ISREG(status.st_mode) ? status.st_size : 0;
  if (isatty(STDERR_FILENO) != 0) next_progress_ms_ = now_ms() + 2 * kProgressMs;
  opening_.resize(std::size_t{64} * 1024);
  opening_.resize(read_from_file(opening_));
}

InputFile::~InputFile() {
  unmap();
  if (shows_progress_) std::fputs("\r\033[K", stderr);
  if (path_ != "-") close(descriptor_);
}

std::size_t InputFile::read(Bytes bytes) {
  const std::size_t given = std::min(bytes.size(), opening_.size() - opening_given_);
  std::ranges::copy(opening().subspan(opening_given_, given), bytes.begin());
  opening_given_ += given;
  return given + read_from_file(bytes.subspan(given));
}

ConstBytes InputFile::next() {
  unmap();
  if (opening_given_ < opening_.size())
    return opening().subspan(std::exchange(opening_given_, opening_.size()));
  if (map_next()) return mapped_;
  block_.resize(std::size_t{512} * 1024);
  return ConstBytes(block_).first(read_from_file(block_));
}

/// Copying a file out of the page cache would cost about as much as checking it.
bool InputFile::map_next() {
  constexpr std::int64_t kWindowBytes = 4 << 20;
  if (path_ == "-" || position_ + kWindowBytes > size_) return false;
  void* const start =
      mmap(nullptr, kWindowBytes, PROT_READ, MAP_SHARED | MAP_POPULATE, descriptor_, position_);
  if (start == MAP_FAILED) return false;
  std::signal(SIGBUS, leave_for_lost_file);
  mapped_ = {static_cast<std::uint8_t*>(start), kWindowBytes};
  position_ = lseek(descriptor_, kWindowBytes, SEEK_CUR);
  show_progress();
  return true;
}

void InputFile::unmap() {
  if (!mapped_.empty()) munmap(mapped_.data(), mapped_.size());
  mapped_ = {};
}

std::size_t InputFile::read_from_file(Bytes bytes) {
  std::size_t filled = 0;
  while (filled < bytes.size()) {
    const ssize_t count = ::read(descriptor_, &bytes[filled], bytes.size() - filled);
    if (count == 0) break;
    if (count < 0 && errno != EINTR) throw read_error(path_);
    filled += std::max<ssize_t>(count, 0);
  }
  position_ += static_cast<std::int64_t>(filled);
  show_progress();
  return filled;
}

void InputFile::show_progress() {
  if (next_progress_ms_ == 0 || now_ms() < next_progress_ms_) return;
  next_progress_ms_ = now_ms() + kProgressMs;
  shows_progress_ = true;
  fmt::print(stderr, "\r\033[K{} MB{}", position_ / 1000000,
             size_ > 0 ? fmt::format(" of {}, {}%", size_ / 1000000, 100 * position_ / size_) : "");
}

std::string shell_quoted(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::strchr("_-+.,/:=@%", c) != nullptr;
  };
  const auto is_control = [](unsigned char c) { return c < 0x20 || c == 0x7F; };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return text;
  const bool needs_escapes = std::ranges::any_of(text, is_control);
  std::string quoted = needs_escapes ? "$'" : "'";
  for (const char c : text) {
    if (needs_escapes && (is_control(c) || c == '\\' || c == '\'')) {
      quoted += fmt::format("\\{:03o}", static_cast<int>(c));
    } else {
      quoted += c == '\'' ? "'\\''" : std::string(1, c);
    }
  }
  return quoted + "'";
}

}  // namespace sdi::probe
