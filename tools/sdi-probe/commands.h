#pragma once

#include <optional>
#include <string>

#include "sdi/receiver/receiver.h"

namespace sdi::probe {

enum ExitStatus { kClean = 0, kFaults = 1, kTrouble = 2 };

struct Request {
  std::string file;
  ReceiverOptions options;
  bool is_json = false;
  std::string png;
  std::optional<std::uint64_t> frame;  ///< For the picture or the dump.
  int dump_line = 0;
  std::string other_file;
};

// Each prints its result, and throws Error for input that it cannot use.
ExitStatus report_on(const Request& request);
ExitStatus dump(const Request& request);
ExitStatus compare(const Request& request);

}  // namespace sdi::probe
