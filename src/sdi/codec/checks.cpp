#include "sdi/codec/checks.h"

namespace sdi {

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
