#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "sdi/raster/word.h"

/// Signals made elsewhere are not part of the project. See the Meson option `reference_data`.
#define SKIP_WITHOUT_REFERENCE_DATA() \
  if (!::sdi::test::has_reference_data()) GTEST_SKIP() << "The Meson option reference_data is not set."

namespace sdi::test {

bool has_reference_data();
/// `name` is such as "captures/real/dump.bin".
std::string reference_path(const std::string& name);

/// Unpacks a file whose name ends in .xz.
std::vector<std::uint8_t> read_file(const std::string& path);
/// The words of each line that is neither empty nor a # comment.
std::vector<std::vector<std::string>> read_table(const std::string& path);
/// Hexadecimal words, from `first` to the end of a table's row.
std::vector<Word> words_in_row(const std::vector<std::string>& row, std::size_t first);

std::string sha256(ConstBytes bytes);

/// A file that is removed when this goes.
class TemporaryFile {
 public:
  explicit TemporaryFile(ConstBytes content = {});
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile();

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

}  // namespace sdi::test
