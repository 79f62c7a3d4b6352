#pragma once

#include <gst/video/gstvideodecoder.h>
#include <deque>
#include <functional>

#include "gst/glue/video_frames.h"
#include "gst/sdi/anc/meta_reader.h"
#include "gst/sdi/codecs/decoder_caps.h"
#include "gst/sdi/codecs/key_output.h"
#include "gst/sdi/codecs/key_settings.h"
#include "gst/sdi/common/fault_log.h"
#include "gst/sdi/common/slices.h"
#include "gst/sdi/common/word_caps.h"
#include "sdi/codec/decoder.h"

namespace sdi::gst {

/// Frames of words to pictures. The decoders differ only in the formats that they take.
class DecoderElement : public Subclass<GstVideoDecoder, GstVideoDecoderClass, gst_video_decoder_get_type> {
 protected:
  explicit DecoderElement(GstElement* element);
  static void class_init(Class* klass, const std::vector<Format>& formats);

 private:
  /// The pictures of the frame that is being decoded.
  struct Pictures {
    Buffer first;
    Buffer second;
    std::shared_ptr<KeyOutput> key_pad;
    Buffer key;
    std::deque<MappedVideo> maps;
  };

  struct State {
    Decoder decoder;
    SliceFollower slices;
    std::optional<bool> is_widescreen{};
    Colour colour{};
    bool is_negotiated = false;
    GstVideoInfo info{};
    PictureFormat picture{};
    GstClockTime next_time = GST_CLOCK_TIME_NONE;
    std::vector<Buffer> waiting{};  ///< Slices before the payload ID, which the pictures' caps depend on.
    std::unique_ptr<Pictures> pictures{};
  };

  using Frame = std::unique_ptr<GstVideoCodecFrame, std::function<void(GstVideoCodecFrame*)>>;

  GstPad* request_pad(GstPadTemplate* pad_template, const gchar* name, const GstCaps* caps);
  void release_pad(GstPad* pad);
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

  GstFlowReturn begin_pictures(State& state, GstVideoCodecFrame* frame);
  GstFlowReturn end_pictures(State& state, GstVideoCodecFrame* frame);
  void time_pictures(State& state, GstVideoCodecFrame* frame, GstBuffer* second) const;
  GstFlowReturn push_pictures(GstVideoCodecFrame* frame, Pictures& pictures);
  bool clip(GstBuffer* picture) const;
  Structure stats() const { return metas_.with_counters(fault_log_.stats()); }

  FaultLog fault_log_{*this};
  MetaReader metas_;
  Guarded<KeySettings> key_settings_;
  Guarded<std::shared_ptr<KeyOutput>> key_pad_;
  std::optional<State> state_;
  std::uint64_t frames_ = 0;
};

}  // namespace sdi::gst
