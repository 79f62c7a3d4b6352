#include "sdi/j182/wave_window.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sdi/j182/loops.h"

namespace sdi::j182 {
namespace {

constexpr std::size_t kPieceSamples = 16384;
constexpr std::int64_t kRepairBlock = 8;
/// Twice the level on 1 V of offset stays well below this.
constexpr float kMostVolts = 16;

bool is_plausible(float volts) { return std::abs(volts) <= kMostVolts; }

}  // namespace

ConstBytes WaveWindow::append(ConstBytes bytes) {
  const std::size_t size = format_.bytes();
  if (cut_sample_.empty() && bytes.size() >= size) {
    const std::size_t taken = std::min(bytes.size() / size, kPieceSamples) * size;
    convert(bytes.first(taken));
    return bytes.subspan(taken);
  }
  const ConstBytes part = bytes.first(std::min(bytes.size(), size - cut_sample_.size()));
  cut_sample_.insert(cut_sample_.end(), part.begin(), part.end());
  if (cut_sample_.size() == size) {
    convert(cut_sample_);
    cut_sample_.clear();
  }
  return bytes.subspan(part.size());
}

void WaveWindow::convert(ConstBytes whole_samples) {
  const auto count = static_cast<std::ptrdiff_t>(whole_samples.size() / format_.bytes());
  const int channels = format_.channels;
  const std::uint8_t* const from = whole_samples.data();
  Channels to{};
  for (int c = 0; c < channels; ++c) {
    if (std::ssize(channels_.at(c)) < count_ + count) channels_[c].resize(count_ + count);
    to[c] = &channels_[c][count_];
  }
  if (format_.type == SampleType::f32) {
    for (int c = 0; c < channels; ++c) {
      for (std::ptrdiff_t i = 0; i < count; ++i) to[c][i] = loops::load<float>(from, i * channels + c);
      repair(c, {to[c], to[c] + count});
    }
  } else if (channels == 3) {
    kernels<WaveKernels>().split_s16(from, to, static_cast<int>(count));
  } else {
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      to[0][i] = static_cast<float>(loops::load<std::int16_t>(from, i)) / loops::kS16PerVolt;
    }
  }
  count_ += count;
}

void WaveWindow::repair(int channel, std::span<float> fresh) {
  int faults = 0;
  for (const float volts : fresh) faults += is_plausible(volts) ? 0 : 1;
  replaced_ += faults;
  std::deque<std::int64_t>& blocks = repaired_blocks_.at(channel);
  for (std::ptrdiff_t i = 0; faults > 0; ++i) {
    if (is_plausible(fresh[i])) continue;
    fresh[i] = i > 0 ? fresh[i - 1] : last_.at(channel);
    --faults;
    const std::int64_t block = (end() + i) / kRepairBlock;
    if (blocks.empty() || blocks.back() != block) blocks.push_back(block);
  }
  last_.at(channel) = fresh.back();
}

bool WaveWindow::has_replaced(double from, double to) const {
  return std::ranges::any_of(repaired_blocks_, [&](const std::deque<std::int64_t>& blocks) {
    const auto found = std::ranges::lower_bound(blocks, static_cast<std::int64_t>(from) / kRepairBlock);
    return found != blocks.end() && static_cast<double>(*found * kRepairBlock) < to;
  });
}

void WaveWindow::discard_before(std::int64_t position) {
  const std::int64_t dead = std::min(position - first_, count_ - 1);
  if (dead <= count_ / 4) return;
  for (int c = 0; c < format_.channels; ++c) {
    std::copy(channels_.at(c).begin() + dead, channels_[c].begin() + count_, channels_[c].begin());
  }
  first_ += dead;
  count_ -= dead;
  for (std::deque<std::int64_t>& blocks : repaired_blocks_) {
    blocks.erase(blocks.begin(), std::ranges::lower_bound(blocks, first_ / kRepairBlock));
  }
}

std::span<const float> WaveWindow::samples(int channel, std::int64_t first, std::int64_t count) const {
  const bool has_samples = channel < format_.channels && count_ > 0;
  const std::vector<float>& held = channels_.at((channel + rotation_) % 3);
  first += (channel + rotation_) / 3;
  if (has_samples && first >= first_ && first + count <= end())
    return std::span(held).subspan(first - first_, count);
  std::vector<float>& padded = padded_.at(channel);
  padded.assign(count, 0);
  for (std::int64_t i = 0; has_samples && i < count; ++i) {
    padded[i] = held[std::clamp<std::int64_t>(first + i - first_, 0, count_ - 1)];
  }
  return padded;
}

void WaveWindow::read(const Resampler& resampler, int channel, double first, double step,
                      std::span<float> to) const {
  if (channel >= format_.channels) return std::fill(to.begin(), to.end(), 0.0F);
  const std::int64_t start = static_cast<std::int64_t>(std::floor(first)) - resampler.reach();
  const double offset = first - static_cast<double>(start);
  const auto count =
      static_cast<std::int64_t>(offset + step * static_cast<double>(to.size())) + resampler.reach() + 2;
  resampler.read(samples(channel, start, count).data(), offset, step, to);
}

void WaveWindow::read(const RowResampler& resampler, double first, double step, Channels to,
                      int count) const {
  const std::int64_t start = static_cast<std::int64_t>(std::floor(first)) - resampler.reach_before();
  const double offset = first - static_cast<double>(start);
  const auto size = static_cast<std::int64_t>(offset + step * count) + resampler.reach_after();
  resampler.read(
      {samples(0, start, size).data(), samples(1, start, size).data(), samples(2, start, size).data()},
      offset, step, to, count);
}

double WaveWindow::mean(int channel, double from, double to) const {
  const std::span<const float> part = samples(channel, std::llround(from), std::llround(to - from) + 1);
  return std::reduce(part.begin(), part.end(), 0.0) / static_cast<double>(part.size());
}

}  // namespace sdi::j182
