#pragma once

#include <array>

#include "gst/glue/handles.h"
#include "sdi/rtp/reorderer.h"

namespace sdi::gst {

/// Many datagrams end to end in one buffer, which spans the time from the first to the end of the last.
/// It travels as a meta. A buffer without one is one datagram.
struct Batch {
  static constexpr std::size_t kMostDatagrams = 128;

  std::array<std::uint16_t, kMostDatagrams> sizes{};
  std::size_t count = 0;
  int path = 0;           ///< On which they came: 0, or 1 for the second of ST 2022-7.
  std::size_t burst = 0;  ///< How many may leave together, or 0 for all.
  /// The first should leave at `epoch_time`, in TAI, or a whole number of periods later. A period of 0 leaves
  /// it to the buffer's time.
  GstClockTime epoch_time = 0;
  GstClockTime period = 0;
};

void attach_batch(GstBuffer* buffer, const Batch& batch);
const Batch* batch_of(GstBuffer* buffer);

/// Adds the datagrams in `bytes`, which are those of `buffer`.
void list_datagrams(GstBuffer* buffer, ConstBytes bytes, std::vector<ConstBytes>& datagrams);

Arrival arrival_of(GstBuffer* buffer);

/// Says that a sink pad takes batches.
void welcome_batches(GstPad* sink);

/// Whether all that `source` feeds takes batches. Queues, tees and other elements that take any caps may
/// stand between. Neither caps nor an allocation query can tell: udpsink takes any caps, and rtpbin passes
/// that query on.
bool takes_batches(GstPad* source);

}  // namespace sdi::gst
