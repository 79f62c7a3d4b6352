#pragma once

#include <gst/video/gstvideoencoder.h>

#include <atomic>

#include "gst/glue/frame_pool.h"
#include "gst/sdi/anc/meta_writer.h"
#include "gst/sdi/codecs/encoder_caps.h"
#include "gst/sdi/codecs/key_input.h"
#include "gst/sdi/codecs/key_settings.h"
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
    int slice_lines = 0;
  };

  struct State {
    Caps input_caps;
    GstVideoInfo info;
    PictureFormat picture;
    Encoder encoder;
    int slice_lines;  ///< 0 for whole frames.
    bool is_negotiated = false;
    bool has_told_of_colour = false;
    bool has_told_of_field_order = false;
  };

  struct FrameUnref {
    void operator()(GstVideoCodecFrame* frame) const { gst_video_codec_frame_unref(frame); }
  };
  using Frame = std::unique_ptr<GstVideoCodecFrame, FrameUnref>;

  bool sink_event(GstEvent* event);
  bool src_query(GstQuery* query);
  GstCaps* getcaps(GstCaps* filter);
  bool set_format(GstVideoCodecState* input);
  bool propose_allocation(GstQuery* query);
  bool decide_allocation(GstQuery* query);
  GstFlowReturn handle_frame(GstVideoCodecFrame* frame);
  bool transform_meta(GstVideoCodecFrame* frame, GstMeta* meta);
  bool flush();
  bool stop();

  // In encoder_key_pad.cpp.
  static void add_key_pad(Class* klass, Family family);
  GstPad* request_pad(GstPadTemplate* pad_template, const gchar* name, const GstCaps* caps);
  void release_pad(GstPad* pad);
  GstStateChangeReturn change_state(GstStateChange transition);
  bool src_event(GstEvent* event);
  GstFlowReturn key_chain(GstPad* pad, GstBuffer* buffer);
  bool key_event(GstPad* pad, GstEvent* event);
  bool key_query(GstPad* pad, GstQuery* query);
  std::shared_ptr<const KeyInput::Key> wait_for_key(const GstVideoCodecFrame& frame, const Format& format);

  EncoderChoices choices() const;
  Format choose_format(const GstCaps* caps, const GstVideoInfo& info) const;
  int choose_slice_lines(const Format& format) const;
  bool follow_downstream(const State& state);
  /// `second` is the other picture of a frame that holds two.
  GstFlowReturn send(State& state, Frame frame, Frame second);
  void send_held_picture();
  /// Encodes and pushes the frame that has been begun.
  GstFlowReturn push_frame(State& state, Frame frame, bool repeats_picture);
  bool push_gap(State& state, Event gap);
  void negotiate_once(State& state);
  void tell_of_lost_colour(State& state) const;
  void tell_of_field_order(State& state, FieldOrder order) const;

  const std::vector<Format> formats_;
  Guarded<Settings> settings_;
  Guarded<MetaLines> meta_lines_;
  MetaWriter metas_{*this};
  Guarded<KeySettings> key_settings_;
  KeyInput key_;
  std::atomic<bool> has_new_pads_ = false;  ///< The key pad decides the mapping.
  std::optional<State> state_;
  FramePool pool_;
  Frame held_;  ///< The first picture of a frame that holds two.
  bool is_live_ = false;
  bool owes_segment_ = true;
};

}  // namespace sdi::gst
