#pragma once

#include "gst/glue/handles.h"
#include "sdi/analysis/stream_report.h"
#include "sdi/capture/capture_reader.h"

namespace sdi::gst {

/// Feeds a sink pad's buffers to an Analyzer: whole frames, or words, wire bits or a capture file cut
/// anywhere.
class AnalysedInput {
 public:
  static Caps template_caps();

  /// Follows caps, flushes and breaks in the stream. At EOS, throws Error if data came and held no signal.
  void take_event(GstEvent* event);
  void take_buffer(GstPad* sink, GstBuffer* buffer);
  bool is_framed() const { return framed_.has_value(); }

  Analyzer analyzer;
  /// The bytes that the analyzer's receiver has had.
  std::int64_t received_bytes = 0;

 private:
  void take_caps(const GstCaps* caps);
  void drain();
  Error no_signal() const;

  ReceiverOptions options_;
  std::unique_ptr<CaptureReader> reader_;
  std::string advice_;
  std::optional<Format> framed_;
  std::uint64_t total_bytes_ = 0;
};

}  // namespace sdi::gst
