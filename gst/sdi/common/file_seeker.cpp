#include "gst/sdi/common/file_seeker.h"

#include <algorithm>
#include <cmath>

namespace sdi::gst {
namespace {

bool can_seek_in_bytes(GstPad* sink) {
  const Query query(gst_query_new_seeking(GST_FORMAT_BYTES));
  gboolean is_seekable = FALSE;
  if (gst_pad_peer_query(sink, query.get()))
    gst_query_parse_seeking(query.get(), nullptr, &is_seekable, nullptr, nullptr);
  return is_seekable || GST_PAD_MODE(sink) == GST_PAD_MODE_PULL;
}

/// Half a frame early, in case damage has shifted the frames. Without a grid, the file is read from its
/// start.
std::int64_t byte_before(GstClockTime time, const std::optional<FrameGrid>& origin) {
  if (!origin) return 0;
  const double bit = static_cast<double>(origin->first_bit) +
                     (static_cast<double>(origin->frame_at(time)) - 0.5) * origin->frame_bits;
  return static_cast<std::int64_t>(std::clamp(bit / 8, 0.0, 1e17));
}

/// Two frames late, for the same reason. -1 if the file must be read to its end.
std::int64_t byte_after(GstClockTime time, const std::optional<FrameGrid>& origin) {
  if (!origin || !GST_CLOCK_TIME_IS_VALID(time)) return -1;
  return byte_before(time, origin) + static_cast<std::int64_t>(2.5 * origin->frame_bits / 8);
}

}  // namespace

void FileSeeker::start_segment(const GstSegment& segment) {
  progress_.update([&](Progress& progress) {
    progress.segment = segment;
    progress.position = progress.next_position = segment.start;
  });
}

void FileSeeker::set_origin(const FrameGrid& origin) {
  progress_.update([&](Progress& progress) { progress.origin = origin; });
}

void FileSeeker::note_frame(const Timeline::Slot& slot) {
  progress_.update([&](Progress& progress) {
    progress.position = std::max(progress.position, slot.start);
    progress.next_position = std::max(progress.next_position, slot.end);
  });
}

GstClockTime FileSeeker::segment_end() const {
  const Progress progress = progress_.get();
  return GST_CLOCK_TIME_IS_VALID(progress.segment.stop) ? progress.segment.stop
                                                        : duration().value_or(progress.next_position);
}

std::optional<GstClockTime> FileSeeker::duration() const {
  const std::optional<FrameGrid> origin = progress_.get().origin;
  gint64 bytes = 0;
  if (!origin || !gst_pad_peer_query_duration(sink_, GST_FORMAT_BYTES, &bytes) || bytes <= 0)
    return std::nullopt;
  // The first few lines of a frame hold no picture, and make no frame.
  constexpr double kBlankPart = 0.02;
  return origin->time_of(
      static_cast<std::uint64_t>(std::max(1.0, std::ceil(origin->frames_to(8 * bytes) - kBlankPart))));
}

std::optional<bool> FileSeeker::answer(GstQuery* query) const {
  const Progress progress = progress_.get();
  GstFormat format = GST_FORMAT_UNDEFINED;
  const auto in_format = [&](GstClockTime time) {
    return static_cast<gint64>(
        format == GST_FORMAT_DEFAULT && progress.origin ? progress.origin->frame_at(time) : time);
  };
  const auto is_ours = [&] {
    return format == GST_FORMAT_TIME || (format == GST_FORMAT_DEFAULT && progress.origin);
  };

  switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_DURATION: {
      gst_query_parse_duration(query, &format, nullptr);
      const std::optional<GstClockTime> length = is_ours() ? duration() : std::nullopt;
      if (length) gst_query_set_duration(query, format, in_format(*length));
      return length.has_value();
    }
    case GST_QUERY_POSITION:
      gst_query_parse_position(query, &format, nullptr);
      if (is_ours()) gst_query_set_position(query, format, in_format(progress.position));
      return is_ours();
    case GST_QUERY_SEEKING: {
      gst_query_parse_seeking(query, &format, nullptr, nullptr, nullptr);
      const std::optional<GstClockTime> length = is_ours() ? duration() : std::nullopt;
      gst_query_set_seeking(query, format, is_ours() && can_seek_in_bytes(sink_), 0,
                            length ? in_format(*length) : -1);
      return true;
    }
    default:
      return std::nullopt;
  }
}

Event FileSeeker::seek_in_bytes(GstEvent* event, bool has_slices) {
  gdouble rate = 0;
  GstFormat format = GST_FORMAT_UNDEFINED;
  GstSeekFlags flags = GST_SEEK_FLAG_NONE;
  GstSeekType start_type = GST_SEEK_TYPE_NONE;
  GstSeekType stop_type = GST_SEEK_TYPE_NONE;
  gint64 start = 0;
  gint64 stop = 0;
  gst_event_parse_seek(event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  const Progress progress = progress_.get();
  if (format == GST_FORMAT_DEFAULT && progress.origin) {
    for (gint64* const frames : {&start, &stop})
      *frames = *frames > 0 ? static_cast<gint64>(progress.origin->time_of(*frames)) : *frames;
    format = GST_FORMAT_TIME;
  }
  if (format != GST_FORMAT_TIME || rate <= 0 || (flags & GST_SEEK_FLAG_INSTANT_RATE_CHANGE) != 0)
    return nullptr;

  GstSegment segment = progress.segment;
  segment.duration = duration().value_or(GST_CLOCK_TIME_NONE);
  segment.position = std::min(progress.next_position, segment.stop);
  if (!gst_segment_do_seek(&segment, rate, format, flags, start_type, start, stop_type, stop, nullptr))
    return nullptr;
  if (start_type == GST_SEEK_TYPE_NONE)
    segment.start = segment.time = segment.position = std::max(segment.start, progress.position);
  if (const std::optional<FrameGrid>& grid = progress.origin) {
    const bool widens = has_slices && (flags & GST_SEEK_FLAG_ACCURATE) == 0;
    if (widens || (flags & GST_SEEK_FLAG_KEY_UNIT) != 0)
      segment.start = segment.time = segment.position = grid->time_of(grid->frame_at(segment.start));
    if (widens && segment.stop > 0 && segment.stop < segment.duration)
      segment.stop = grid->time_of(grid->frame_at(segment.stop - 1) + 1);
  }
  segment.offset = 0;

  const guint32 seqnum = gst_event_get_seqnum(event);
  progress_.update([&](Progress& shared) { shared.pending = {segment, seqnum}; });
  const auto passed_on = static_cast<GstSeekFlags>(flags & (GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT));
  // A segment seek gives the source a stop. If we returned EOS instead, a queue between us would drop the
  // source's SEGMENT_DONE.
  const std::int64_t end =
      (flags & GST_SEEK_FLAG_SEGMENT) != 0 ? byte_after(segment.stop, progress.origin) : -1;
  return with_seqnum(gst_event_new_seek(1.0, GST_FORMAT_BYTES, passed_on, GST_SEEK_TYPE_SET,
                                        byte_before(segment.start, progress.origin), GST_SEEK_TYPE_SET, end),
                     seqnum);
}

std::optional<FileSeeker::Seek> FileSeeker::take_pending_seek() {
  std::optional<Seek> seek;
  progress_.update([&](Progress& progress) { std::swap(seek, progress.pending); });
  return seek;
}

}  // namespace sdi::gst
