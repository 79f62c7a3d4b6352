#pragma once

#include <gst/video/video.h>

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>

#include "gst/glue/element.h"
#include "sdi/picture/picture.h"

namespace sdi::gst {

/// Queues what comes on an encoder's `key` pad, and pairs each picture on the sink pad (the fill) with the
/// key of the same running time.
class KeyInput {
 public:
  struct Key {
    Buffer buffer;
    GstVideoInfo info;
    PictureFormat format;
    GstClockTime start;  ///< Running times, or none.
    GstClockTime end;
  };

  /// False if there is a pad already.
  bool attach(GstPad* pad);
  void detach();
  bool has_pad() const;

  // For the key's thread. `chain` waits while enough keys are queued.
  GstFlowReturn chain(Buffer buffer);
  bool handle(GstEvent* event);

  /// For the fill's thread. Waits for the key that shows in the middle of the picture: in a live pipeline for
  /// about its duration at most. Gives the last key where there is no newer one, and null if none has come.
  std::shared_ptr<const Key> key_for(GstClockTime start, GstClockTime duration, bool is_live);

  /// What the fill does: OK while it runs, FLUSHING or EOS. Neither side waits for one that has stopped.
  void set_fill_flow(GstFlowReturn flow);
  /// While a seek is on its way to both sources, the keys that are queued are of no use.
  void set_seeking(bool is_seeking);
  /// When the element starts or stops.
  void set_active(bool is_active);

 private:
  /// Takes the keys that begin by `time`. True if no other can still come for it.
  bool advance_to(GstClockTime time);
  void forget_keys();

  mutable std::mutex mutex_;  ///< Guards all below.
  std::condition_variable changed_;
  GstPad* pad_ = nullptr;
  GstVideoInfo info_{};
  std::optional<PictureFormat> format_;
  GstSegment segment_{};
  std::deque<std::shared_ptr<const Key>> queued_;
  std::shared_ptr<const Key> current_;
  GstClockTime known_until_ = 0;
  GstFlowReturn key_flow_ = GST_FLOW_OK;
  GstFlowReturn fill_flow_ = GST_FLOW_OK;
  bool is_seeking_ = false;
  bool was_late_ = false;
};

/// Grey and Y'CbCr pictures, for the template of a `key` pad.
Caps key_caps(GstPadDirection direction);

/// The answer to a caps query on the key pad: first the size and rate of the first of `fill`. Other sizes are
/// let in, to be refused with a reason.
Caps key_caps_for(const GstCaps* fill, const GstCaps* filter);

}  // namespace sdi::gst
