#include "sdi/electrical/eye_diagram.h"

#include <algorithm>

namespace sdi::electrical {

EyeDiagram::EyeDiagram(double middle, double amplitude)
    : top_volts_(middle + 0.8 * amplitude),
      volts_a_row_(1.6 * amplitude / kHeight),
      hits_(std::size_t{kWidth} * kHeight) {}

void EyeDiagram::add_trace(Samples samples, double clock, double samples_per_bit) {
  const double start = clock - samples_per_bit / 2;
  if (start < 1 || start + 2 * samples_per_bit + 3 > static_cast<double>(samples.size())) return;
  const auto row_at = [&](int column) {
    const double row = row_of(cubic_at(samples, start + 2 * samples_per_bit * column / kWidth));
    return static_cast<int>(std::clamp<double>(row, -1, kHeight));
  };
  int row = row_at(0);
  for (int column = 0; column < kWidth; ++column) {
    const int next = row_at(column + 1);
    const int last = std::min(std::max(row, next), kHeight - 1);
    for (int y = std::max(std::min(row, next), 0); y <= last; ++y) ++hits_[y * kWidth + column];
    row = next;
  }
}

}  // namespace sdi::electrical
