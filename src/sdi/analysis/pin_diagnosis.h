#pragma once

#include "sdi/analysis/stream_report.h"
#include "sdi/pins/wiring.h"

namespace sdi {

struct PinDiagnosis {
  bool has_signal = false;  ///< As the pins are.
  PinSwaps swaps;
  std::vector<PinSwaps> other_swaps;  ///< They explain the sample as well.
  StuckPins stuck;
  std::optional<Packing> packing;  ///< Known if a pin is at fault.
  /// With a stuck pin: the sample in u16le with its timing references put right, so that it can be measured.
  std::vector<std::uint8_t> mended;

  std::vector<WiringFault> faults() const;
};

/// Looks for one or two stuck pins, two swapped pins or a reversed bus, in anything from a few lines to a few
/// frames.
PinDiagnosis diagnose_pins(ConstBytes sample);

}  // namespace sdi
