#pragma once

#include <gst/gst.h>

#include <memory>
#include <string>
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

/// Owns a new pad, whose reference is floating.
inline Object<GstPad> sunk(GstPad* pad) { return Object<GstPad>(GST_PAD(gst_object_ref_sink(pad))); }

/// The caps of a CAPS event, and the segment of a SEGMENT event. The event owns them.
GstCaps* caps_in(GstEvent* event);
const GstSegment& segment_in(GstEvent* event);

/// Takes the event, and gives it `seqnum` if that is valid.
Event with_seqnum(GstEvent* event, guint32 seqnum);
/// The start of a stream that begins at `source`, in a group of its own.
Event new_stream_start(GstPad* source);
/// The start of a stream named `branch` within the one that `upstream` starts, and in the same group.
Event branch_stream_start(GstEvent* upstream, const char* branch);
bool is_upstream_live(GstPad* sink);

/// Frees `text`, which GLib allocated.
std::string take_string(gchar* text);
std::string text_of(const GstCaps* caps);
Caps parse_caps(const std::string& text);
Caps intersect(const GstCaps* preferred, const GstCaps* other);
/// What `filter` allows of `caps`, in the filter's order. A null filter allows all.
Caps filtered(Caps caps, const GstCaps* filter);
/// Null for caps that are empty or ANY.
const GstStructure* first_structure(const GstCaps* caps);

/// The filter of a CAPS query, which may be null.
GstCaps* filter_in(GstQuery* query);
/// Answers a CAPS query with what its filter allows of `caps`.
void answer_with_caps(GstQuery* query, Caps caps);

/// Sets a field to a GstValueArray of `items`.
void set_structure_array(GstStructure* fields, const char* name, std::vector<Structure> items);

/// A field's value in the syntax of caps: the only one, or a list.
std::string one_of(const std::vector<std::string>& values);

}  // namespace sdi::gst
