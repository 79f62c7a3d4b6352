#pragma once

#include "gst/glue/handles.h"
#include "sdi/analysis/stream_analyzer.h"

namespace sdi::gst {

/// Feeds a sink pad's buffers to a StreamAnalyzer: whole frames, words cut anywhere, or wire bits.
class AnalysedInput {
 public:
  static Caps template_caps();

  /// Follows caps, flushes and breaks in the stream. At EOS, throws Error if data came and held no signal.
  void take_event(GstEvent* event);
  void take_buffer(GstBuffer* buffer);
  bool is_framed() const { return framed_.has_value(); }

  StreamAnalyzer analyzer;
  /// The bytes that the analyzer's receiver has had.
  std::int64_t received_bytes = 0;

 private:
  void take_caps(const GstCaps* caps);
  void drain();

  ReceiverOptions options_;
  std::optional<Format> framed_;
  std::uint64_t total_bytes_ = 0;
};

}  // namespace sdi::gst
