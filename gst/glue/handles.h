#pragma once

#include <gst/gst.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "sdi/raster/word.h"

namespace sdi::gst {

struct MiniObjectUnref {
  void operator()(void* object) const { gst_mini_object_unref(GST_MINI_OBJECT_CAST(object)); }
};
struct ObjectUnref {
  void operator()(void* object) const { gst_object_unref(object); }
};
struct StructureFree {
  void operator()(GstStructure* structure) const { gst_structure_free(structure); }
};

using Buffer = std::unique_ptr<GstBuffer, MiniObjectUnref>;
using Caps = std::unique_ptr<GstCaps, MiniObjectUnref>;
using Event = std::unique_ptr<GstEvent, MiniObjectUnref>;
using Query = std::unique_ptr<GstQuery, MiniObjectUnref>;
using Structure = std::unique_ptr<GstStructure, StructureFree>;
template <class T>
using Object = std::unique_ptr<T, ObjectUnref>;

/// A buffer's bytes, for as long as this lives. Throws Error if the buffer cannot be mapped.
class MappedBuffer {
 public:
  MappedBuffer(GstBuffer* buffer, GstMapFlags flags);
  MappedBuffer(const MappedBuffer&) = delete;
  MappedBuffer& operator=(const MappedBuffer&) = delete;
  ~MappedBuffer() { gst_buffer_unmap(buffer_, &info_); }

  Bytes bytes() const { return {info_.data, info_.size}; }

 private:
  GstBuffer* buffer_;
  GstMapInfo info_{};
};

/// Holds a stream lock.
class StreamLock {
 public:
  explicit StreamLock(GRecMutex* mutex) : mutex_(mutex) { g_rec_mutex_lock(mutex); }
  StreamLock(const StreamLock&) = delete;
  StreamLock& operator=(const StreamLock&) = delete;
  ~StreamLock() { g_rec_mutex_unlock(mutex_); }

 private:
  GRecMutex* mutex_;
};

/// Takes the event, and gives it `seqnum` if that is valid.
Event with_seqnum(GstEvent* event, guint32 seqnum);
/// The start of a stream that begins at `source`, in a group of its own.
Event new_stream_start(GstPad* source);
bool is_upstream_live(GstPad* sink);

/// Frees `text`, which GLib allocated.
std::string take_string(gchar* text);
std::string text_of(const GstCaps* caps);
Caps parse_caps(const std::string& text);
Caps intersect(const GstCaps* preferred, const GstCaps* other);

/// A field's value in the syntax of caps: the only one, or a list.
std::string one_of(const std::vector<std::string>& values);

}  // namespace sdi::gst
