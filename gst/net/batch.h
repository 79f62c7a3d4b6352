#pragma once

#include <array>

#include "gst/glue/handles.h"
#include "sdi/rtp/reorderer.h"

namespace sdi::gst {

/// The meta of a buffer that holds many datagrams end to end. The buffer's PTS and duration span them all. A
/// buffer without this meta is one datagram.
struct Batch {
  static constexpr std::size_t kMostDatagrams = 128;

  std::array<std::uint16_t, kMostDatagrams> sizes{};
  std::size_t count = 0;
  int path = 0;           ///< 0, or 1 if they came on the second path of ST 2022-7.
  std::size_t burst = 0;  ///< How many may leave together, or 0 for all.
  /// The first should leave at `epoch_time`, in TAI, or a whole number of periods later. If `period` is 0,
  /// the buffer's PTS decides.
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
