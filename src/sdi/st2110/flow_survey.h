#pragma once

#include <bitset>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sdi/st2110/pacing.h"
#include "sdi/st2110/video_payload.h"

namespace sdi::st2110 {

struct FlowSummary {
  std::string destination;
  std::string kind;  ///< "video", "audio" or "ancillary".
  std::string format;
  std::uint64_t datagrams = 0;
  std::uint64_t lost = 0;
  /// "narrow", "narrow linear", "wide" or "none". Empty where it was not judged.
  std::string sender_type{};
  BucketLevels peaks{};
};

/// Works out what one flow of RTP is from its headers and times, with no SDP.
class FlowSurvey {
 public:
  /// `length` is that of the payload as it was sent, and `time` is in nanoseconds.
  void add(const RtpPacket& packet, std::size_t length, std::int64_t time);
  /// Nothing unless it is ST 2110.
  std::optional<FlowSummary> summary() const;

 private:
  void count(const RtpPacket& packet);
  void add_video(const RtpPacket& packet, std::size_t length, std::int64_t time);
  /// Timestamps a second, from the usual step between them.
  double units_a_second() const;
  void describe_video(FlowSummary& summary) const;
  void judge_sender(const VideoFormat& format, FlowSummary& summary) const;
  std::optional<std::string> audio_format() const;

  std::uint64_t datagrams_ = 0;
  std::uint64_t lost_ = 0;
  std::uint64_t in_run_ = 0;  ///< Sequence numbers since the sender began.
  std::bitset<65536> has_come_;
  RtpPacket newest_;
  std::int64_t first_time_ = 0;
  std::int64_t last_time_ = 0;
  std::int64_t ticks_ = 0;
  std::map<std::uint32_t, std::uint64_t> steps_;
  std::map<std::size_t, std::uint64_t> lengths_;
  std::uint64_t ancillary_ = 0;

  std::uint64_t video_ = 0;
  std::vector<Segment> segments_;
  std::array<int, 2> rows_{};
  bool are_fields_apart_ = false;  ///< In time, unlike the segments of PsF.
  std::size_t row_bytes_ = 0;      ///< So far in this row.
  std::size_t longest_row_ = 0;
  double pixel_bytes_ = 0;
  std::vector<std::int64_t> times_;  ///< From the start of the first whole frame.
  std::vector<std::size_t> frame_starts_;
};

}  // namespace sdi::st2110
