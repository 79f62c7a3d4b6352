#pragma once

#include "sdi/receiver/lock.h"

namespace sdi {

/// Adds to `signal` the ways in which the lines of `lock` are not those of its standard, or of the textbook.
void note_departures(const Lock& lock, Signal& signal);

}  // namespace sdi
