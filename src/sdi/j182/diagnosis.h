#pragma once

#include "sdi/j182/sync_status.h"
#include "sdi/j182/wave_window.h"

namespace sdi::j182 {

/// Why a part of a capture holds no signal that can be used.
Diagnosis diagnose(const WaveWindow& capture, std::int64_t from, std::int64_t to);

}  // namespace sdi::j182
