#include "sdi/electrical/bit_slicer.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace sdi::electrical {
namespace {

constexpr double kStartBits = 256;
/// A byte, and room to interpolate.
constexpr double kReachBits = 9;
constexpr int kHealthBits = 1024;

// What each loop takes of an error. The clock's bandwidth is about 1/400 of the bit rate, and it stays damped
// when only one bit in twenty has an edge.
constexpr float kPhaseGain = 0.03F;
constexpr float kFrequencyGain = 4e-5F;
constexpr float kLevelGain = 1.0F / 48;
constexpr float kSwingGain = 1.0F / 512;
constexpr float kEchoGain = 1.0F / 2048;
/// Of an equalised edge, in half swings a bit.
constexpr float kEdgeSlope = 2.7F;

}  // namespace

BitSlicer::BitSlicer(const ClockLock& lock)
    : lock_(lock),
      factor_(decimation_for(lock.samples_per_bit)),
      nominal_period_(lock.samples_per_bit / static_cast<double>(factor_)),
      decimator_(factor_),
      equaliser_(nominal_period_, lock.loss) {}

bool BitSlicer::slice(Samples samples, std::vector<std::uint8_t>& bits) {
  const Samples input = decimator_.decimate(samples);
  if (input.empty()) return true;
  if (!filter_) filter_.emplace(equaliser_.response, input.front());
  filter_->filter(input, levelled_);
  last_sample_ = input.back();
  if (!has_started_ && static_cast<double>(levelled_.size()) < kStartBits * nominal_period_) return true;
  return slice_until(static_cast<double>(levelled_.size()) - kReachBits * nominal_period_, bits);
}

void BitSlicer::finish(std::vector<std::uint8_t>& bits) {
  if (!has_started_) return;
  const auto end = static_cast<double>(levelled_.size() + equaliser_.delay);
  filter_->filter(
      std::vector<float>(equaliser_.delay + static_cast<std::size_t>(kReachBits * nominal_period_) + 1,
                         last_sample_),
      levelled_);
  slice_until(end, bits);
}

void BitSlicer::start() {
  // The very first bits may hold the ringing of a capture that starts in mid-signal.
  const auto skipped = static_cast<std::size_t>(32 * nominal_period_);
  const Samples first =
      Samples(levelled_).first(static_cast<std::size_t>(kStartBits * nominal_period_)).subspan(skipped);
  const auto [low, high] = std::ranges::minmax(first);
  loops_ = {.period = nominal_period_,
            .level = (low + high) / 2,
            .half_swing = static_cast<float>(lock_.half_swing)};
  std::complex<double> phase;
  for (const double crossing : crossings_of(first, loops_.level))
    phase +=
        std::polar(1.0, 2 * std::numbers::pi * (crossing + static_cast<double>(skipped)) / nominal_period_);
  const double middle = (std::arg(phase) / (2 * std::numbers::pi) + 0.5) * nominal_period_;
  // The equaliser takes back a cable's delay, which may put the first bit before the first sample.
  const double earliest = static_cast<double>(equaliser_.delay) - (0.1 + lock_.loss / 40) * nominal_period_;
  loops_.place = middle + std::ceil((earliest - middle) / nominal_period_) * nominal_period_;
  has_started_ = true;
}

std::uint8_t BitSlicer::slice_byte() {
  Loops& now = loops_;
  const auto whole = static_cast<std::ptrdiff_t>(now.place - nominal_period_);
  const float* const samples = levelled_.data() + whole;
  const auto first = static_cast<float>(now.place - static_cast<double>(whole));
  const auto period = static_cast<float>(now.period);
  std::array<float, kByte> centres{};
  std::array<float, kByte> edges{};
  for (std::size_t i = 0; i < kByte; ++i) {
    const float centre = first + period * static_cast<float>(i);
    const float edge = centre - period / 2;
    const auto near_centre = static_cast<int>(centre);
    const auto near_edge = static_cast<int>(edge);
    centres[i] = cubic_at(samples + near_centre, centre - static_cast<float>(near_centre)) - now.level;
    const float rise = samples[near_edge + 1] - samples[near_edge];
    edges[i] = samples[near_edge] + rise * (edge - static_cast<float>(near_edge)) - now.level;
  }

  std::array<float, 2 * kByte> decisions{};
  std::ranges::copy(now.decisions, decisions.begin());
  unsigned byte = 0;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < kByte; ++i) {
    for (std::size_t j = 0; j < kByte; ++j) centres[i] -= now.echoes[j] * decisions[i + j];
    decisions[kByte + i] = std::copysign(1.0F, centres[i]);
    byte |= unsigned{!std::signbit(centres[i])} << i;
  }

  const float half_swing = now.half_swing;
  const float steepest = kEdgeSlope * half_swing;
  std::array<float, kByte> echo_errors{};
  float lateness = 0;
  float level_error = 0;
  float swing_error = 0;
  float squared_error = 0;
  for (std::size_t i = 0; i < kByte; ++i) {
    const float decision = decisions[kByte + i];
    const float change = decision - decisions[kByte + i - 1];
    // One wild sample must not throw the loops.
    const float excess = std::min(std::abs(centres[i]) - half_swing, half_swing);
    lateness += std::max(-steepest, std::min(edges[i] * change, steepest));
    level_error += excess * decision;
    swing_error += excess;
    squared_error += excess * excess;
    for (std::size_t j = 0; j < kByte; ++j) echo_errors[j] += excess * decision * decisions[i + j];
  }
  lateness *= period / (2 * steepest);

  now.place += kByte * now.period - kPhaseGain * lateness;
  now.period -= kFrequencyGain * lateness;
  now.level += kLevelGain * level_error;
  now.half_swing = std::max(half_swing + kSwingGain * swing_error, static_cast<float>(lock_.half_swing) / 4);
  for (std::size_t j = 0; j < kByte; ++j) now.echoes[j] += kEchoGain * echo_errors[j];
  std::copy(decisions.begin() + kByte, decisions.end(), now.decisions.begin());
  health_.bits += kByte;
  health_.mixed_bytes += byte != 0 && byte != 0xFF ? 1 : 0;
  health_.squared_error += squared_error;
  return static_cast<std::uint8_t>(byte);
}

bool BitSlicer::slice_until(double end, std::vector<std::uint8_t>& bits) {
  if (!has_started_) start();
  const double first_place = loops_.place;
  bool is_locked = true;
  while (is_locked && loops_.place < end) {
    bits.push_back(slice_byte());
    bits_ += kByte;
    is_locked = (health_.bits < kHealthBits || check_health()) &&
                std::abs(loops_.period - nominal_period_) < 0.02 * nominal_period_;
  }
  travelled_ += loops_.place - first_place;
  const double used =
      std::clamp(std::floor(loops_.place - 2 * nominal_period_), 0.0, static_cast<double>(levelled_.size()));
  levelled_.erase(levelled_.begin(), levelled_.begin() + static_cast<std::ptrdiff_t>(used));
  loops_.place -= used;
  return is_locked;
}

bool BitSlicer::check_health() {
  const double swing = loops_.half_swing / lock_.half_swing;
  // With no input the feedback can oscillate by itself, and make no error.
  float echoes = 0;
  for (const float echo : loops_.echoes) echoes += std::abs(echo);
  const bool is_good = echoes < loops_.half_swing && health_.mixed_bytes >= kHealthBits / 64 && swing > 0.4 &&
                       swing < 2.5 &&
                       health_.squared_error < 0.2F * kHealthBits * loops_.half_swing * loops_.half_swing;
  health_ = {};
  bad_blocks_ = is_good ? 0 : bad_blocks_ + 1;
  has_been_bad_ |= !is_good;
  return bad_blocks_ < 3;
}

double BitSlicer::samples_per_bit() const {
  return bits_ > 0 ? travelled_ / bits_ * static_cast<double>(factor_) : lock_.samples_per_bit;
}

double BitSlicer::samples_held() const {
  return (static_cast<double>(levelled_.size() + equaliser_.delay) - loops_.place + nominal_period_ / 2) *
         static_cast<double>(factor_);
}

}  // namespace sdi::electrical
