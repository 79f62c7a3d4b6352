#pragma once

#include <functional>
#include <string>

#include "gst/glue/handles.h"

namespace sdi::bench {

/// One row of the table: elements between a source that costs nothing and a fakesink.
struct Path {
  std::string name;
  std::string source;    ///< A pipeline whose first buffers, with their caps, are the input.
  std::string elements;  ///< What is measured.
  double frame_seconds = 1001.0 / 30000;
  /// The words in a frame, as a fraction of a 1080i59.94 frame's. The cost is divided by this.
  double size = 1;
  int frames = 200;  ///< In the long run.
  int buffers = 1;   ///< How many different input buffers take turns.
};

/// Registers the path with Google Benchmark. Call it while static objects are made.
void add_path(const Path& path);

/// Registers a row for any work. `seconds_each` measures the CPU time of one frame.
void add_row(const std::string& name, double frame_seconds, double size,
             const std::function<double()>& seconds_each);

/// Of the whole process.
double cpu_seconds();

}  // namespace sdi::bench
