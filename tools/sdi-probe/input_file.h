#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "sdi/raster/word.h"

namespace sdi::probe {

/// A file or standard input, read once from start to end.
class InputFile {
 public:
  /// "-" is standard input. Throws Error if the file cannot be opened.
  explicit InputFile(std::string path);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  /// The next bytes, good until the next call, and not copied where that can be helped. Empty only at the
  /// end.
  ConstBytes next();

 private:
  std::size_t read_from_file(Bytes bytes);
  bool map_next();
  void unmap();
  void show_progress();

  std::string path_;
  int descriptor_ = 0;
  std::int64_t size_ = 0;  ///< 0 if it is not known.
  std::int64_t position_ = 0;
  std::vector<std::uint8_t> block_;
  Bytes mapped_;
  std::int64_t next_progress_ms_ = 0;  ///< 0 where there is no terminal to show it on.
  bool shows_progress_ = false;
};

}  // namespace sdi::probe
