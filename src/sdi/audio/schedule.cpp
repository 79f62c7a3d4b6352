#include "sdi/audio/schedule.h"

#include <numeric>

namespace sdi {

int most_samples_in_a_line(const Format& format) {
  const int open_lines = format.raster().total_lines - 2;
  return (Cadence(format.frame_rate()).samples_in(0) + open_lines - 1) / open_lines;
}

AudioSchedule::AudioSchedule(const Format& format, std::int64_t frame)
    : through_(format.raster().total_lines + 1) {
  const Cadence cadence(format.frame_rate());
  if (format.mode.family == Family::bt656) {
    spread_evenly(Spaces(format), cadence.samples_in(frame));
  } else {
    follow_clock(Spaces(format), cadence, frame);
  }
}

void AudioSchedule::spread_evenly(const Spaces& spaces, int count) {
  const int lines = spaces.raster().total_lines;
  const int open_lines = lines - 2;
  int used = 0;
  for (int line = 1; line <= lines; ++line) {
    if (!spaces.is_switched(line, Region::hanc)) ++used;
    // Rounding up leaves the last lines short, with room for whatever had to wait.
    through_[line] = (used * count + open_lines - 1) / open_lines;
  }
}

void AudioSchedule::follow_clock(const Spaces& spaces, const Cadence& cadence, std::int64_t frame) {
  const Raster& raster = spaces.raster();
  const std::int64_t frame_clocks = std::int64_t{raster.total_samples} * raster.total_lines;
  const int count = cadence.samples_in(frame);
  const int most_in_a_line = most_samples_in_a_line(spaces.format());

  // Time is in parts of a sample period, and counts from the EAV of the line before the frame.
  const std::int64_t parts = cadence.frames();
  const std::int64_t first = cadence.first_sample(frame) * parts - frame * cadence.samples() + parts / 2 + 1;
  for (int sample = 0; sample < count; ++sample) {
    const std::int64_t clock = ((first + sample * parts) * frame_clocks - 1) / cadence.samples();
    const int line = static_cast<int>(clock / raster.total_samples) + 1;
    const bool is_late = spaces.is_switched(line, Region::hanc) || through_[line] == most_in_a_line;
    ++through_.at(is_late ? line + 1 : line);
    phases_.push_back({static_cast<std::uint16_t>(clock % raster.total_samples), is_late});
  }
  std::partial_sum(through_.begin(), through_.end(), through_.begin());
}

}  // namespace sdi
