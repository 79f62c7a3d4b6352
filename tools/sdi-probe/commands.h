#pragma once

#include <optional>
#include <string>

#include "sdi/analysis/examined_file.h"

namespace sdi::probe {

enum ExitStatus { kClean = 0, kFaults = 1, kTrouble = 2 };

struct Request {
  std::string file;
  ReceiverOptions options;
  pins::PinOptions pins;
  bool is_json = false;
  std::string png;
  std::optional<std::uint64_t> frame;  ///< For the picture or the dump.
  int dump_line = 0;
  std::string other_file;
};

/// Throws Error if the file cannot be read.
ExaminedFile examine(const std::string& path, const Request& request,
                     j182::LineSink* component_watcher = nullptr);

/// The command that shows the file. Empty if it holds nothing to show.
std::string viewing_pipeline(const Request& request, const ExaminedFile& capture, const StreamReport& report);

/// Prints the report. Throws Error for input that it cannot use.
ExitStatus report_on(const Request& request);

}  // namespace sdi::probe
