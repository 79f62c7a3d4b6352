#pragma once

#include <ctime>
#include <functional>
#include <string>

#include "sdi/kernels/isa.h"

namespace sdi::bench {

/// The length of a 1080i59.94 frame.
inline constexpr double kHdFrameSeconds = 1001.0 / 30000;
/// The words in a 625i50 frame, as a fraction of a 1080i59.94 frame's.
inline constexpr double kSdSize = 1728.0 * 625 / (4400 * 1125);

/// One row of the table: elements between a source that costs nothing and a fakesink.
struct Path {
  std::string name;
  std::string source;    ///< A pipeline whose first buffers, with their caps, are the input.
  std::string elements;  ///< What is measured.
  double frame_seconds = kHdFrameSeconds;
  /// The words in a frame, as a fraction of a 1080i59.94 frame's. The cost is divided by this.
  double size = 1;
  int frames = 200;             ///< In the long run.
  int buffers = 1;              ///< How many different input buffers take turns.
  int pipelines = 1;            ///< How many copies run at once, each with buffers of its own.
  std::size_t block_bytes = 0;  ///< Cuts the input into blocks, if not 0.
  std::string sink = "fakesink enable-last-sample=false";
};

/// A source of one 1080i59.94 picture.
std::string hd_pictures(const char* format);

/// The CPU time of one call, in the quickest of several runs.
double least_seconds_each(const std::function<void()>& work);

/// Registers the path with Google Benchmark. Call it while static objects are made.
void add_path(const Path& path);

/// Registers a row that is the row `original` with the kernels of `isa`, if the processor has them.
void add_row_with_isa(const std::string& name, const std::string& original, Isa isa);

/// Registers a row for any work. `seconds_each` measures the CPU time of one frame.
void add_row(const std::string& name, double frame_seconds, double size,
             const std::function<double()>& seconds_each);

/// The CPU time so far, by default of the whole process.
double cpu_seconds(clockid_t clock = CLOCK_PROCESS_CPUTIME_ID);

}  // namespace sdi::bench
