#pragma once

#include <functional>

#include "sdi/capture/wave_file.h"
#include "sdi/electrical/eye_diagram.h"
#include "sdi/report/measurement.h"

namespace sdi {

namespace j182 {
class LineSink;
}

/// What an oscilloscope's file shows.
struct WaveReport {
  bool is_serial = false;
  std::string title;
  Facts facts;
  std::vector<Measurement> measurements;
  std::vector<std::string> notes;
  std::optional<electrical::EyeDiagram> eye;
  bool has_picture = false;  ///< Component video with vertical sync, and most of a field.
};

/// Reads and measures a whole file. `next` gives its bytes until it gives none. A cable's bits are appended
/// to `bits`, and the lines of component video go to `watcher` too, if there is one. Throws Error if it is
/// neither.
WaveReport examine_wave(WaveFile file, const std::function<ConstBytes()>& next,
                        std::vector<std::uint8_t>& bits, j182::LineSink* watcher);

}  // namespace sdi
