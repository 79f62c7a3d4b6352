#pragma once

#include "sdi/anc/packet_writer.h"
#include "sdi/audio/audio_writer.h"
#include "sdi/codec/checks.h"
#include "sdi/codec/embedder.h"
#include "sdi/codec/extractor.h"
#include "sdi/words/frame_lines.h"
#include "tests/support/signals.h"

namespace sdi::test {

using PcmSamples = std::vector<std::int32_t>;

/// Interleaved samples that differ everywhere, in the top `depth` bits.
PcmSamples pattern_samples(std::int64_t first, std::size_t count, int channels, int depth = 24);
/// All groups, interleaved.
PcmSamples interleaved(const ReceivedAudio& audio);

/// Timing references, CRCs and blanking, around a black picture.
ByteVector blank_frame(const Format& format, bool has_edh = false);
/// What is wrong with the timing references, CRCs and EDH of consecutive frames.
Faults check_frames(const Format& format, ConstBytes frames);
PlacedPackets packets_in(const Format& format, ConstBytes frame);

}  // namespace sdi::test
