#pragma once

#include "sdi/electrical/cable.h"
#include "sdi/electrical/line_driver.h"
#include "tests/support/signals.h"

namespace sdi::test {

using Volts = std::vector<float>;

/// Wire bits of 720-sample lines in SD or 1280-sample lines in HD: four of random data, then four that hold
/// the checkfield's 19/1 pattern in each polarity and its 20/20 pattern (BT.1120 Annex 1 §3), and so on.
ByteVector stress_bits(bool is_hd, int lines);

/// Calls `take` with the volts at the far end, in pieces.
void transmit(ConstBytes bits, const electrical::DriverSettings& driver, electrical::CableSettings cable,
              const std::function<void(electrical::Samples)>& take);
Volts volts_of(ConstBytes bits, const electrical::DriverSettings& driver,
               const electrical::CableSettings& cable = {});

/// The bits of `sent` that are wrong or missing in `received`, which may have a few more in front. The last
/// `unchecked` bytes are left out.
std::size_t bit_errors(ConstBytes sent, ConstBytes received, std::size_t unchecked = 0);

/// Signed bytes that span ±`full_scale`.
ByteVector quantised(electrical::Samples volts, double full_scale);

}  // namespace sdi::test
