#include "sdi/codec/checks.h"

namespace sdi {

bool note_missing_lines(int next_line, const Raster& raster, Faults& faults) {
  const int missing = raster.total_lines + 1 - next_line;
  if (missing > 0) faults.push_back({FaultKind::missing_lines, next_line, -1, 0, -missing});
  return missing > 0;
}

void LineChecks::run(unsigned checks, const ConstLine& line, Faults& faults) {
  if ((checks & kCheckFraming) != 0) framing_.check(line, faults);
  if ((checks & kCheckParity) != 0) parity_.check(line, faults);
  if ((checks & kCheckPackets) != 0) packet_reader_.read(line, packets_, faults);
  if ((checks & kCheckAudio) != 0) audio().read(line, faults);
  if ((checks & kCheckEdh) != 0) edh_.check(line, faults);
}

void LineChecks::forget_previous_lines() {
  framing_.forget_previous_line();
  edh_.forget();
}

}  // namespace sdi
