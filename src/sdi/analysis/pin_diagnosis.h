#pragma once

#include "sdi/analysis/stream_report.h"
#include "sdi/pins/bus_repair.h"
#include "sdi/pins/wiring.h"

namespace sdi {

struct PinDiagnosis {
  std::optional<Signal> signal;  ///< Once the fault is undone.
  bool is_sound = false;         ///< Nearly all of its lines are whole.
  std::optional<WiringFault> fault;
  /// What undoes the fault: pins to swap, which a receiver does itself, or else a repair.
  PinSwaps swaps;
  std::optional<BusRepair> repair;
  bool loses_bits = false;  ///< Every line is spoiled, even once it is repaired.
};

/// Scores every explanation of what is wrong with the bus, in anything from one timing reference to a few
/// frames. `known` gives the packing and the kind of input, where a file's format does.
PinDiagnosis diagnose_pins(ConstBytes sample, const ReceiverOptions& known = {});

}  // namespace sdi
