#include "sdi/st2110/pacing.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace sdi::st2110 {
namespace {

/// In lines of a raster.
struct ReadSchedule {
  double total = 0;
  double active = 0;
  double offset = 0;  ///< TRoffset.
};

ReadSchedule schedule_of(const VideoFormat& format) {
  if (format.interlaced_lines() == 525) return {525, 487, 20};
  if (format.interlaced_lines() == 625) return {625, 576, 26};
  if (format.fields() == 2) return {1125, 1080, 22};
  return format.height >= 1080 ? ReadSchedule{1125, 1080, 43} : ReadSchedule{750, 720, 28};
}

/// When the model receiver takes a datagram, in frames from the start of its frame.
double read_time(SenderType type, const VideoFormat& format, std::size_t datagrams, std::size_t index) {
  const auto [total, active, offset] = schedule_of(format);
  const double part = static_cast<double>(index) / static_cast<double>(datagrams);
  if (type != SenderType::narrow) return offset / total + part;
  const bool is_second_field = format.fields() == 2 && 2 * index >= datagrams;
  return (offset + (is_second_field ? (total + 1) / 2 + (part - 0.5) * active : part * active)) / total;
}

}  // namespace

BucketLevels limits_of(SenderType type, const VideoFormat& format, std::size_t datagrams) {
  const double rate = static_cast<double>(datagrams) * format.rate.value();
  const auto at_least = [&](std::size_t least, double divisor) {
    return std::max(least, static_cast<std::size_t>(rate / divisor + 1e-9));
  };
  if (type == SenderType::wide) return {at_least(16, 21'600), at_least(720, 300)};
  const ReadSchedule schedule = schedule_of(format);
  return {at_least(4, 43'200 * (type == SenderType::narrow ? schedule.active / schedule.total : 1)),
          at_least(8, 27'000)};
}

BucketLevels peaks_of(SenderType type, const VideoFormat& format, std::size_t datagrams,
                      std::span<const std::int64_t> times) {
  BucketLevels peaks;
  if (times.empty()) return peaks;
  // The first bucket drains 1.1 times as fast as datagrams come, so in step with every tenth frame.
  const std::int64_t origin = time_of(units_in(times[0], format.rate) / 10 * 10, format.rate);
  const double drains_a_frame = 1.1 * static_cast<double>(datagrams);
  double level = 0;
  double last_drain = 0;
  double frame = 0;
  std::vector<double> reads;
  std::size_t read = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double time = static_cast<double>(times[i] - origin) * format.rate.value() / kSecond;
    const double drain = std::floor(time * drains_a_frame);
    level = std::max(level - std::max(drain - last_drain, 0.0), 0.0) + 1;
    last_drain = drain;
    peaks.burst = std::max(peaks.burst, static_cast<std::size_t>(level));

    if (i % datagrams == 0) frame = std::round(time);
    reads.push_back(frame + read_time(type, format, datagrams, i % datagrams));
    if (time > reads.back()) ++peaks.late;
    while (read < reads.size() && reads[read] < time) ++read;
    peaks.buffer = std::max(peaks.buffer, reads.size() - read);
  }
  return peaks;
}

}  // namespace sdi::st2110
