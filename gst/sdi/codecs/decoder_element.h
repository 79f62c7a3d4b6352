#pragma once

#include <gst/video/gstvideodecoder.h>

#include "gst/sdi/anc/meta_reader.h"
#include "gst/sdi/common/fault_log.h"
#include "gst/sdi/common/word_caps.h"
#include "sdi/codec/decoder.h"

namespace sdi::gst {

/// Frames of words to pictures. The decoders differ only in the formats that they take.
class DecoderElement : public Subclass<GstVideoDecoder, GstVideoDecoderClass, gst_video_decoder_get_type> {
 protected:
  explicit DecoderElement(GstElement* element);
  static void class_init(Class* klass, const std::vector<Format>& formats);

 private:
  struct State {
    Decoder decoder;
    std::optional<bool> is_widescreen{};
    bool is_negotiated = false;
    GstVideoInfo info{};
    PictureFormat picture{};
  };

  bool start();
  bool stop();
  bool flush();
  bool sink_event(GstEvent* event);
  GstCaps* getcaps(GstCaps* filter);
  bool set_format(GstVideoCodecState* input);
  bool negotiate();
  bool decide_allocation(GstQuery* query);
  bool transform_meta(GstVideoCodecFrame* frame, GstMeta* meta);
  GstFlowReturn handle_frame(GstVideoCodecFrame* frame);

  void decode(State& state, ConstBytes words, GstVideoCodecFrame* frame);
  Structure stats() const { return metas_.with_counters(fault_log_.stats()); }

  FaultLog fault_log_{*this};
  MetaReader metas_;
  std::optional<State> state_;
  std::uint64_t frames_ = 0;
};

}  // namespace sdi::gst
