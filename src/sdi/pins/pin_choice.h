#pragma once

#include "sdi/pins/pin_options.h"
#include "sdi/pins/pin_recording.h"

namespace sdi::pins {

struct PinChoice {
  enum class Clocking {
    by_pin,      ///< The pin after the data.
    by_busiest,  ///< The pin that changes most, even if it is listed among the data.
    by_sample,   ///< There is no clock pin: each sample is a word.
  };

  PinList pins;  ///< The data, and then any pins that may be the clock.
  std::size_t data_pins = 0;
  Clocking clocking = Clocking::by_busiest;
  std::optional<Pin> valid;
  PinList rival;  ///< Another bus that holds timing references.
};

/// What `options` leave open is chosen by which choice holds timing references, or failing that by names.
/// Throws an Error that lists the nets if neither shows a bus.
PinChoice choose_pins(const PinRecording& recording, const PinOptions& options, const TimeBase& time_base);

}  // namespace sdi::pins
