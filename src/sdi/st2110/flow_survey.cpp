#include "sdi/st2110/flow_survey.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace sdi::st2110 {
namespace {

constexpr std::size_t kMostTallies = 256;
constexpr std::size_t kMostTimes = 1 << 17;
constexpr std::uint64_t kFewestDatagrams = 4;

template <class Key>
void tally(std::map<Key, std::uint64_t>& counts, Key key) {
  if (counts.size() < kMostTallies || counts.contains(key)) ++counts[key];
}

template <class Key>
std::pair<Key, std::uint64_t> commonest(const std::map<Key, std::uint64_t>& counts) {
  if (counts.empty()) return {};
  return *std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
}

/// The nearer of the whole rate and its 1000/1001 variant.
Rational standard_rate(double rate) {
  const int whole = static_cast<int>(std::lround(std::clamp(rate, 1.0, 1000.0)));
  return std::abs(rate - whole / 1.001) < std::abs(rate - whole) ? Rational{1000 * whole, 1001}
                                                                 : Rational{whole};
}

struct PixelCoding {
  double bytes;
  Sampling sampling;
  int depth;
  std::string_view name;
};

/// The headers do not tell RGB from Y'CbCr.
constexpr auto kPixelCodings =
    std::to_array<PixelCoding>({{2.5, Sampling::ycbcr422, 10, "4:2:2 in 10 bits"},
                                {2, Sampling::ycbcr422, 8, "4:2:2 in 8 bits"},
                                {3, Sampling::ycbcr422, 12, "4:2:2 in 12 bits or 4:4:4 in 8"},
                                {3.75, Sampling::ycbcr444, 10, "4:4:4 in 10 bits"},
                                {4.5, Sampling::ycbcr444, 12, "4:4:4 in 12 bits"}});

}  // namespace

void FlowSurvey::add(const RtpPacket& packet, std::size_t length, std::int64_t time) {
  if (datagrams_ == 0) first_time_ = time;
  last_time_ = time;
  count(packet);
  tally(lengths_, length);
  // RFC 8331 §2.
  const ConstBytes payload = packet.payload;
  const bool is_ancillary = payload.size() >= 8 && read_be16(&payload[2]) + 8U == length &&
                            (read_be32(&payload[4]) & 0x3FFFFF) == 0;
  ancillary_ += is_ancillary ? 1 : 0;
  // The first datagram of a picture can pass that test too, so every datagram is also tried as video.
  add_video(packet, length, time);
}

void FlowSurvey::count(const RtpPacket& packet) {
  const int ahead = static_cast<std::int16_t>(packet.sequence - newest_.sequence);
  const bool is_in_run = datagrams_++ > 0 && packet.sender == newest_.sender &&
                         std::cmp_less(-ahead, std::min<std::uint64_t>(in_run_, 16384));
  if (is_in_run && ahead <= 0) {
    lost_ -= has_come_[packet.sequence] ? 0 : 1;
  } else {
    for (int i = 1; is_in_run && i < ahead; ++i, ++lost_)
      has_come_[static_cast<std::uint16_t>(newest_.sequence + i)] = false;
    in_run_ = is_in_run ? in_run_ + ahead : 1;
    const std::uint32_t step = packet.timestamp - newest_.timestamp;
    if (is_in_run && ahead == 1 && step != 0) tally(steps_, step);
    if (is_in_run) ticks_ += static_cast<std::int32_t>(step);
    are_fields_apart_ |=
        is_in_run && ahead == 1 && step != 0 && packet.payload.size() > 4 && packet.payload[4] >> 7 != 0;
    newest_ = packet;
  }
  has_come_[packet.sequence] = true;
}

void FlowSurvey::add_video(const RtpPacket& packet, std::size_t length, std::int64_t time) {
  if (!parse_segments(packet.payload, segments_)) return;
  std::size_t size = 2;
  for (const Segment& segment : segments_) size += 6 + segment.bytes;
  // The last datagram of a field may be padded.
  if (segments_.empty() || segments_[0].bytes == 0 || size > length || (size < length && !packet.marker))
    return;
  ++video_;
  for (const Segment& segment : segments_) {
    rows_.at(segment.field) = std::max(rows_.at(segment.field), segment.row + 1);
    if (segment.offset == 0) row_bytes_ = 0;
    const double each =
        static_cast<double>(row_bytes_) / static_cast<double>(std::max<std::size_t>(segment.offset, 1));
    if (pixel_bytes_ == 0 && lost_ == 0 && !frame_starts_.empty() && segment.offset > 0) pixel_bytes_ = each;
    row_bytes_ += segment.bytes;
    if (lost_ == 0 || longest_row_ == 0 || segment.offset > 0) {
      const auto placed =
          static_cast<std::size_t>(static_cast<double>(segment.offset) * pixel_bytes_) + segment.bytes;
      longest_row_ = std::max(longest_row_, placed);
    }
  }
  const Segment& first = segments_[0];
  if (times_.size() == kMostTimes) return;
  if (first.field == 0 && first.row == 0 && first.offset == 0) frame_starts_.push_back(times_.size());
  if (!frame_starts_.empty()) times_.push_back(time);
}

double FlowSurvey::units_a_second() const {
  const std::uint32_t usual = commonest(steps_).first;
  double ticks = 0;
  double count = 0;
  for (const auto& [step, times] : steps_) {
    if (step + 2 < usual || step > usual + 2) continue;
    ticks += static_cast<double>(step) * static_cast<double>(times);
    count += static_cast<double>(times);
  }
  return ticks > 0 ? kVideoClockRate * count / ticks : 0;
}

std::optional<FlowSummary> FlowSurvey::summary() const {
  const auto is_nearly_all = [&](std::uint64_t count) { return 10 * count >= 9 * datagrams_; };
  FlowSummary summary{.datagrams = datagrams_, .lost = lost_};
  if (datagrams_ < kFewestDatagrams) return std::nullopt;
  if (is_nearly_all(ancillary_)) {
    summary.kind = "ancillary";
    summary.format = steps_.empty() ? "one field"
                                    : fmt::format("{:.4g} fields or frames a second",
                                                  standard_rate(units_a_second()).value());
  } else if (is_nearly_all(video_)) {
    summary.kind = "video";
    describe_video(summary);
  } else if (const std::optional<std::string> format = audio_format();
             format && is_nearly_all(commonest(lengths_).second)) {
    summary.kind = "audio";
    summary.format = *format;
  } else {
    return std::nullopt;
  }
  return summary;
}

void FlowSurvey::describe_video(FlowSummary& summary) const {
  VideoFormat format{.height = rows_[0] + rows_[1]};
  if (rows_[1] > 0) format.scan = are_fields_apart_ ? Scan::interlaced : Scan::segmented;
  if (!steps_.empty())
    format.rate = standard_rate(units_a_second() / (format.scan == Scan::interlaced ? 2 : 1));
  const auto* const coding = std::ranges::find(kPixelCodings, pixel_bytes_, &PixelCoding::bytes);
  const std::string scan = fmt::format(
      "{}{}", rows_[1] == 0 ? "progressive" : (are_fields_apart_ ? "interlaced" : "PsF"),
      steps_.empty() ? ", less than a frame" : fmt::format(", {:.4g} frames a second", format.rate.value()));
  if (coding == kPixelCodings.end()) {
    summary.format = fmt::format("{} rows of {} bytes, {}", format.height, longest_row_, scan);
  } else {
    summary.format = fmt::format("{:.0f}x{} {}, {}", static_cast<double>(longest_row_) / coding->bytes,
                                 format.height, scan, coding->name);
  }
  if (frame_starts_.size() > 1 && lost_ == 0 && !steps_.empty()) judge_sender(format, summary);
}

void FlowSurvey::judge_sender(const VideoFormat& format, FlowSummary& summary) const {
  const std::size_t each = frame_starts_[1];
  if (times_[0] <= 0 || frame_starts_.back() != each * (frame_starts_.size() - 1)) return;
  const auto times = std::span(times_).first(times_.size() / each * each);
  summary.sender_type = "none";
  for (const auto& [type, name] : {std::pair{SenderType::narrow, "narrow"},
                                   {SenderType::narrow_linear, "narrow linear"},
                                   {SenderType::wide, "wide"}}) {
    summary.peaks = peaks_of(type, format, each, times);
    if (!summary.peaks.is_within(limits_of(type, format, each))) continue;
    summary.sender_type = name;
    return;
  }
}

std::optional<std::string> FlowSurvey::audio_format() const {
  constexpr std::size_t kMostChannels = 64;
  const std::size_t samples = commonest(steps_).first;
  const std::size_t length = commonest(lengths_).first;
  if (samples == 0 || length % samples != 0 || 2 * commonest(steps_).second < datagrams_) return std::nullopt;
  std::string text;
  for (const std::size_t bytes : {3, 2}) {
    const std::size_t channels = length / samples / bytes;
    if (channels > 0 && channels <= kMostChannels && channels * bytes * samples == length)
      text += fmt::format("{}{} channel{} of L{}", text.empty() ? "" : " or ", channels,
                          channels == 1 ? "" : "s", 8 * bytes);
  }
  if (text.empty()) return std::nullopt;
  const double rate = static_cast<double>(ticks_) * kSecond /
                      (static_cast<double>(last_time_) - static_cast<double>(first_time_));
  for (const double standard : {48'000, 96'000, 44'100}) {
    if (std::abs(rate / standard - 1) < 0.04)
      return fmt::format("{}, {:g} kHz, {:.3g} ms a datagram", text, standard / 1000,
                         1000 * static_cast<double>(samples) / standard);
  }
  return fmt::format("{}, {} samples a datagram", text, samples);
}

}  // namespace sdi::st2110
