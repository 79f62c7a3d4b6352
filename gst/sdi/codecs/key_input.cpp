#include "gst/sdi/codecs/key_input.h"

#include <algorithm>
#include <chrono>

#include "gst/glue/video_frames.h"

namespace sdi::gst {

bool KeyInput::attach(GstPad* pad) {
  const std::lock_guard lock(mutex_);
  if (pad_ != nullptr) return false;
  pad_ = pad;
  key_flow_ = GST_FLOW_OK;
  format_.reset();
  return true;
}

void KeyInput::detach() {
  const std::lock_guard lock(mutex_);
  pad_ = nullptr;
  key_flow_ = GST_FLOW_FLUSHING;
  forget_keys();
  changed_.notify_all();
}

bool KeyInput::has_pad() const {
  const std::lock_guard lock(mutex_);
  return pad_ != nullptr;
}

void KeyInput::forget_keys() {
  queued_.clear();
  current_.reset();
  known_until_ = 0;
  was_late_ = false;
}

GstFlowReturn KeyInput::chain(Buffer buffer) {
  constexpr std::size_t kMostQueued = 4;
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] {
    return queued_.size() < kMostQueued || key_flow_ != GST_FLOW_OK ||
           (fill_flow_ == GST_FLOW_EOS && !is_seeking_);
  });
  if (key_flow_ != GST_FLOW_OK) return key_flow_;
  if (queued_.size() >= kMostQueued) return GST_FLOW_EOS;
  if (!format_) return GST_FLOW_NOT_NEGOTIATED;

  GstClockTime length = GST_BUFFER_DURATION(buffer.get());
  if (!GST_CLOCK_TIME_IS_VALID(length))
    length = info_.fps_n > 0 ? gst_util_uint64_scale_int(GST_SECOND, info_.fps_d, info_.fps_n) : 0;
  GstClockTime start = GST_CLOCK_TIME_NONE;
  GstClockTime end = GST_CLOCK_TIME_NONE;
  if (const GstClockTime pts = GST_BUFFER_PTS(buffer.get());
      GST_CLOCK_TIME_IS_VALID(pts) && segment_.format == GST_FORMAT_TIME) {
    if (!gst_segment_clip(&segment_, GST_FORMAT_TIME, pts, pts + length, &start, &end)) return GST_FLOW_OK;
    start = gst_segment_to_running_time(&segment_, GST_FORMAT_TIME, start);
    end = gst_segment_to_running_time(&segment_, GST_FORMAT_TIME, end);
  }
  queued_.push_back(std::make_shared<Key>(
      Key{std::move(buffer), info_, *format_, std::min(start, end), std::max(start, end)}));
  changed_.notify_all();
  return GST_FLOW_OK;
}

bool KeyInput::handle(GstEvent* event) {
  const std::lock_guard lock(mutex_);
  changed_.notify_all();
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS: {
      const GstCaps* const caps = caps_in(event);
      format_.reset();
      if (!gst_video_info_from_caps(&info_, caps)) return false;
      format_ = key_format_of(caps, info_);
      break;
    }
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment(event, &segment_);
      [[fallthrough]];
    case GST_EVENT_STREAM_START:
      if (key_flow_ == GST_FLOW_EOS) key_flow_ = GST_FLOW_OK;
      break;
    case GST_EVENT_GAP: {
      GstClockTime start = 0;
      GstClockTime length = 0;
      gst_event_parse_gap(event, &start, &length);
      if (segment_.format != GST_FORMAT_TIME) break;
      const GstClockTime end = gst_segment_to_running_time(
          &segment_, GST_FORMAT_TIME, start + (GST_CLOCK_TIME_IS_VALID(length) ? length : 0));
      if (GST_CLOCK_TIME_IS_VALID(end)) known_until_ = std::max(known_until_, end);
      break;
    }
    case GST_EVENT_FLUSH_START:
      key_flow_ = GST_FLOW_FLUSHING;
      break;
    case GST_EVENT_FLUSH_STOP:
      key_flow_ = GST_FLOW_OK;
      forget_keys();
      break;
    case GST_EVENT_EOS:
    case GST_EVENT_SEGMENT_DONE:
      key_flow_ = GST_FLOW_EOS;
      break;
    default:
      break;
  }
  return true;
}

bool KeyInput::advance_to(GstClockTime time) {
  if (fill_flow_ != GST_FLOW_OK || pad_ == nullptr) return true;
  if (is_seeking_) return false;
  while (!queued_.empty()) {
    // Without timestamps, each picture takes the next key.
    const bool is_timed = GST_CLOCK_TIME_IS_VALID(time) && GST_CLOCK_TIME_IS_VALID(queued_.front()->start);
    if (is_timed && queued_.front()->start > time) return true;
    current_ = std::move(queued_.front());
    queued_.pop_front();
    changed_.notify_all();
    if (!is_timed) return true;
    known_until_ = std::max(known_until_, current_->end);
  }
  return key_flow_ == GST_FLOW_EOS || known_until_ > time || !gst_pad_is_linked(pad_);
}

std::shared_ptr<const KeyInput::Key> KeyInput::key_for(GstClockTime start, GstClockTime duration,
                                                       bool is_live) {
  const GstClockTime middle = GST_CLOCK_TIME_IS_VALID(start) ? start + duration / 2 : start;
  std::unique_lock lock(mutex_);
  const auto is_settled = [&] { return advance_to(middle); };
  if (is_live) {
    // A key that has stopped must not slow the fill down.
    was_late_ =
        !changed_.wait_for(lock, std::chrono::nanoseconds(was_late_ ? duration / 4 : duration), is_settled);
  } else {
    // Nothing signals the condition when the pad is unlinked, so it is polled.
    constexpr std::chrono::milliseconds kLinkCheck(200);
    while (!changed_.wait_for(lock, kLinkCheck, is_settled)) {
    }
  }
  return current_;
}

void KeyInput::set_fill_flow(GstFlowReturn flow) {
  const std::lock_guard lock(mutex_);
  fill_flow_ = flow;
  changed_.notify_all();
}

void KeyInput::set_seeking(bool is_seeking) {
  const std::lock_guard lock(mutex_);
  is_seeking_ = is_seeking;
  changed_.notify_all();
}

void KeyInput::set_active(bool is_active) {
  const std::lock_guard lock(mutex_);
  key_flow_ = fill_flow_ = is_active ? GST_FLOW_OK : GST_FLOW_FLUSHING;
  forget_keys();
  changed_.notify_all();
}

Caps key_caps(GstPadDirection direction) {
  return parse_caps("video/x-raw, format=" + key_format_list(direction));
}

Caps key_caps_for(const GstCaps* fill, const GstCaps* filter) {
  Caps caps = key_caps(GST_PAD_SINK);
  const GstStructure* const shape = first_structure(fill);
  for (const char* const field : {"width", "height", "framerate"}) {
    const GValue* const value = shape != nullptr ? gst_structure_get_value(shape, field) : nullptr;
    if (value != nullptr) gst_caps_set_value(caps.get(), field, value);
  }
  Caps any_rate(gst_caps_copy(caps.get()));
  gst_structure_remove_field(gst_caps_get_structure(any_rate.get(), 0), "framerate");
  gst_caps_append(caps.get(), any_rate.release());
  if (filter == nullptr) {
    gst_caps_append(caps.get(), key_caps(GST_PAD_SINK).release());
    return caps;
  }
  Caps fitting = intersect(filter, caps.get());
  return gst_caps_is_empty(fitting.get()) ? intersect(filter, key_caps(GST_PAD_SINK).get())
                                          : std::move(fitting);
}

}  // namespace sdi::gst
