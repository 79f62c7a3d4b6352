#include "tests/support/reference_data.h"

#include <glib.h>
#include <unistd.h>

#include <cstdio>
#include <sstream>

#include "gst/glue/handles.h"
#include "sdi/api.h"

namespace sdi::test {

bool has_reference_data() {
  const char* const folder = g_getenv("SDI_REFERENCE_DATA");
  return folder != nullptr && *folder != '\0';
}

std::string reference_path(const std::string& name) {
  return std::string(g_getenv("SDI_REFERENCE_DATA")) + "/" + name;
}

std::vector<std::uint8_t> read_file(const std::string& path) {
  const std::string command =
      (path.ends_with(".xz") ? "xz -dc " : "cat ") + gst::take_string(g_shell_quote(path.c_str()));
  FILE* const pipe = popen(command.c_str(), "r");
  if (pipe == nullptr) throw Error("Cannot run " + command);
  std::vector<std::uint8_t> bytes;
  std::vector<std::uint8_t> block(std::size_t{1} << 16);
  while (const std::size_t size = std::fread(block.data(), 1, block.size(), pipe))
    bytes.insert(bytes.end(), block.data(), block.data() + size);
  if (pclose(pipe) != 0) throw Error("Cannot read " + path);
  return bytes;
}

std::vector<std::vector<std::string>> read_table(const std::string& path) {
  const std::vector<std::uint8_t> bytes = read_file(path);
  std::istringstream text(std::string(bytes.begin(), bytes.end()));
  std::vector<std::vector<std::string>> rows;
  for (std::string line; std::getline(text, line);) {
    std::istringstream words(line);
    std::vector<std::string> row;
    for (std::string word; words >> word;) row.push_back(word);
    if (!row.empty() && row.front().front() != '#') rows.push_back(row);
  }
  return rows;
}

std::vector<Word> words_in_row(const std::vector<std::string>& row, std::size_t first) {
  std::vector<Word> words;
  for (std::size_t i = first; i < row.size(); ++i)
    words.push_back(static_cast<Word>(std::stoi(row[i], nullptr, 16)));
  return words;
}

std::string sha256(ConstBytes bytes) {
  return gst::take_string(g_compute_checksum_for_data(G_CHECKSUM_SHA256, bytes.data(), bytes.size()));
}

TemporaryFile::TemporaryFile(ConstBytes content) {
  gchar* name = nullptr;
  const int descriptor = g_file_open_tmp("gst-sdi-XXXXXX", &name, nullptr);
  path_ = gst::take_string(name);
  const bool is_written =
      descriptor >= 0 && write(descriptor, content.data(), content.size()) == std::ssize(content);
  if (descriptor >= 0) close(descriptor);
  if (!is_written) throw Error("Cannot write a temporary file.");
}

TemporaryFile::~TemporaryFile() { unlink(path_.c_str()); }

}  // namespace sdi::test
