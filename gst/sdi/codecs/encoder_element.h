#pragma once

#include <gst/video/gstvideoencoder.h>

#include "gst/glue/frame_pool.h"
#include "gst/sdi/anc/meta_writer.h"
#include "gst/sdi/codecs/encoder_caps.h"
#include "sdi/codec/encoder.h"

namespace sdi::gst {

/// Pictures to frames of words. The encoders differ only in the formats that they send.
class EncoderElement : public Subclass<GstVideoEncoder, GstVideoEncoderClass, gst_video_encoder_get_type> {
 protected:
  /// `formats` are in order of preference.
  EncoderElement(GstElement* element, std::vector<Format> formats);
  static void class_init(Class* klass, const std::vector<Format>& formats);

 private:
  struct Settings {
    ModeChoice mode = ModeChoice::automatic;
    bool payload_id = true;
    bool edh = true;
    int horizontal_blanking = 48;
    int vertical_blanking = 12;
  };

  struct State {
    Caps input_caps;
    GstVideoInfo info;
    PictureFormat picture;
    Encoder encoder;
    FramePool pool{};
    bool has_told_of_field_order = false;
  };

  GstCaps* getcaps(GstCaps* filter);
  bool set_format(GstVideoCodecState* input);
  bool propose_allocation(GstQuery* query);
  GstFlowReturn handle_frame(GstVideoCodecFrame* frame);
  bool transform_meta(GstVideoCodecFrame* frame, GstMeta* meta);
  bool flush();
  bool stop();

  EncoderChoices choices() const;
  Format choose_format(const GstCaps* caps, const GstVideoInfo& info) const;
  bool follow_downstream(const State& state);
  Buffer encode(State& state, GstBuffer* input);
  void tell_of_field_order(State& state, FieldOrder order) const;

  const std::vector<Format> formats_;
  Guarded<Settings> settings_;
  Guarded<MetaLines> meta_lines_;
  MetaWriter metas_{*this};
  std::optional<State> state_;
};

}  // namespace sdi::gst
