#pragma once

#include <string>

#include "sdi/rtp/depacketizer.h"
#include "tests/support/signals.h"

namespace sdi::test {

using Datagrams = std::vector<ByteVector>;

struct HbrmtSender {
  std::uint32_t ssrc = 0;
  std::uint16_t sequence = 0;
  std::uint32_t timestamp = 0;
  std::uint32_t ticks_a_datagram = 1100;
  std::uint8_t frame_count = 0;

  /// The datagrams of whole frames. The counters advance, so the next call continues the stream.
  Datagrams send(const Format& format, ConstBytes frames);
};

Reception receive_datagrams(const Datagrams& datagrams);

/// Sends a few frames through a seeded choice of losses, cuts, reorderings, copies, restarts and changes of
/// mode. Returns what is wrong with the result: nothing, if every undamaged frame came out exact and in
/// order, and every other frame is flagged.
std::string try_datagram_faults(unsigned seed);

}  // namespace sdi::test
