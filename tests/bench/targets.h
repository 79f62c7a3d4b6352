#pragma once

#include <map>
#include <string>

namespace sdi::bench {

struct Cost {
  double seconds;
  double memcpys;  ///< For as many words as the frame has, so that rows of different modes compare.
  double real_time;
};

/// Prints each target whose rows were measured, as a ratio, and whether it holds.
void print_targets(const std::map<std::string, Cost>& rows);

}  // namespace sdi::bench
