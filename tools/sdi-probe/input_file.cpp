#include "tools/sdi-probe/input_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstring>
#include <utility>

#include "sdi/api.h"
#include "sdi/text/strings.h"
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
}

InputFile::~InputFile() {
  unmap();
  if (shows_progress_) std::fputs("\r\033[K", stderr);
  if (path_ != "-") close(descriptor_);
}

ConstBytes InputFile::next() {
  unmap();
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

ExaminedFile examine(const std::string& path, const Request& request, j182::LineSink* component_watcher) {
  const auto file = std::make_shared<InputFile>(path);
  return ExaminedFile({shell_quoted(path), [file] { return file->next(); }, request.options, request.pins,
                       component_watcher});
}

}  // namespace sdi::probe
