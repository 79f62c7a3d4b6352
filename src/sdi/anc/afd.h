#pragma once

#include <optional>

#include "sdi/anc/placed_packet.h"

namespace sdi {

/// The active format description and bar data of SMPTE ST 2016-3.
struct SDI_API ActiveFormat {
  struct Bars {
    bool is_letterbox = true;  ///< Top and bottom, rather than left and right.
    int first = 0;             ///< Where the top or left bar ends.
    int second = 0;            ///< Where the bottom or right bar begins.

    bool operator==(const Bars&) const = default;
  };

  int code = 0;  ///< 0 to 15.
  bool is_widescreen = false;
  std::optional<Bars> bars;

  /// Nothing for any other packet.
  static std::optional<ActiveFormat> from(const Packet& packet);
  Packet packet() const;
  bool operator==(const ActiveFormat&) const = default;
};

}  // namespace sdi
