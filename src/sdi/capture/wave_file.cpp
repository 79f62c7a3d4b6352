#include "sdi/capture/wave_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "sdi/api.h"

namespace sdi {
namespace {

constexpr std::size_t kDecidingSamples = 1 << 19;
constexpr double kFastestComponentRate = 600e6;
/// Rises a second. Scrambled data rises about once in four bits, far more often than component video can.
constexpr double kLeastSerialSwings = 40e6;
constexpr double kLeastSerialRate = 400e6;

struct ChannelSwings {
  float range = 0;
  std::size_t count = 0;  ///< From the lowest quarter of the range to the highest.
};

ChannelSwings swings_of(std::span<const float> volts, std::size_t channel, std::size_t channels) {
  std::vector<float> own;
  for (std::size_t i = channel; i < volts.size(); i += channels) own.push_back(volts[i]);
  std::vector<float> sorted = own;
  std::ranges::sort(sorted);
  const float low = sorted[sorted.size() / 50];
  ChannelSwings swings{sorted[sorted.size() - 1 - sorted.size() / 50] - low};
  bool is_high = false;
  for (const float sample : own) {
    const bool was_high = std::exchange(is_high, sample > low + swings.range * (is_high ? 0.35F : 0.65F));
    swings.count += is_high && !was_high ? 1 : 0;
  }
  return swings;
}

}  // namespace

std::span<const float> WaveFile::read(ConstBytes file, bool is_last) {
  parser_->read(file, is_last, held_);
  volts_.clear();
  const std::size_t channels = parser_->channels;
  if (!shape_ && (is_last || held_.size() > kDecidingSamples * channels)) decide();
  if (!shape_) return {};
  std::size_t at = 0;
  for (; at + averaged_ * channels <= held_.size(); at += averaged_ * channels) {
    for (std::size_t channel = first_channel_; channel < first_channel_ + shape_->channels; ++channel) {
      float sum = 0;
      for (std::size_t i = 0; i < averaged_; ++i) sum += held_[at + i * channels + channel];
      volts_.push_back(sum / static_cast<float>(averaged_));
    }
  }
  held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(at));
  return volts_;
}

void WaveFile::decide() {
  constexpr double kFastestScope = 1e13;
  const std::size_t channels = parser_->channels;
  const double rate = parser_->rate;
  if (held_.empty()) throw Error("The file holds no samples.");
  if (std::isnan(rate) || rate < 1 || rate > kFastestScope)
    throw Error("The file gives no sample rate. Export it with a column of times.");
  std::vector<ChannelSwings> swings;
  for (std::size_t channel = 0; channel < channels; ++channel)
    swings.push_back(swings_of(held_, channel, channels));
  const auto widest = std::ranges::max_element(swings, {}, &ChannelSwings::range);
  const double seconds = static_cast<double>(held_.size()) / static_cast<double>(channels) / rate;
  if (rate > kLeastSerialRate && static_cast<double>(widest->count) > kLeastSerialSwings * seconds) {
    first_channel_ = widest - swings.begin();
    shape_ = {true, rate};
  } else {
    averaged_ = static_cast<std::size_t>(std::ceil(rate / kFastestComponentRate));
    shape_ = {false, std::round(rate / static_cast<double>(averaged_)), channels >= 3 ? 3 : 1};
  }
}

std::vector<std::string> WaveFile::notes() const {
  std::vector<std::string> notes;
  if (shape_ && std::cmp_less(shape_->channels, parser_->channels)) {
    notes.push_back(
        shape_->channels == 3
            ? fmt::format("The first three of the file's {} channels are taken for Y', P'B and P'R.",
                          parser_->channels)
            : fmt::format("Only channel {} of the file's {} is read.", first_channel_ + 1,
                          parser_->channels));
  }
  if (parser_->unreadable_rows > 0)
    notes.push_back(
        fmt::format("{} rows could not be read, and repeat the row before.", parser_->unreadable_rows));
  if (parser_->time_jumps > 0)
    notes.push_back(
        fmt::format("The time jumps {} times, and the pieces are read as one.", parser_->time_jumps));
  return notes;
}

}  // namespace sdi
