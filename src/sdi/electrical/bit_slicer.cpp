#include "sdi/electrical/bit_slicer.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace sdi::electrical {
namespace {

constexpr double kStartBits = 256;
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

bool BitSlicer::slice(Samples samples, BitQueue& bits) {
  const Samples input = decimator_.decimate(samples);
  if (input.empty()) return true;
  if (!filter_) filter_.emplace(equaliser_.response, input.front());
  filter_->filter(input, levelled_);
  last_sample_ = input.back();
  if (!has_started_ && static_cast<double>(levelled_.size()) < kStartBits * nominal_period_) return true;
  return slice_until(static_cast<double>(levelled_.size()) - 3, bits);
}

void BitSlicer::finish(BitQueue& bits) {
  if (!has_started_) return;
  const auto end = static_cast<double>(levelled_.size() + equaliser_.delay);
  filter_->filter(std::vector<float>(equaliser_.delay + 3, last_sample_), levelled_);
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

bool BitSlicer::slice_until(double end, BitQueue& bits) {
  if (!has_started_) start();
  const double first_place = loops_.place;
  bool is_locked = true;
  while (is_locked && loops_.place < end) {
    Loops now = loops_;
    Health health = health_;
    const float per_bit = 1 / (2 * kEdgeSlope * static_cast<float>(lock_.half_swing));
    for (; now.place < end && health.bits < kHealthBits; ++health.bits) {
      const float edge = cubic_at(levelled_, now.place - nominal_period_ / 2) - now.level;
      float echo = now.level;
      for (std::size_t i = kFeedbackTaps; i-- > 0;) echo += now.echoes[i] * now.decisions[i];
      const float centre = cubic_at(levelled_, now.place) - echo;
      const float decision = std::copysign(1.0F, centre);
      // One wild sample must not throw the loops.
      const float error = std::min(centre * decision - now.half_swing, now.half_swing) * decision;
      const float change = decision - now.decisions[0];
      const double lateness = nominal_period_ * std::max(-0.5F, std::min(edge * change * per_bit, 0.5F));

      now.place += now.period - kPhaseGain * lateness;
      now.period -= kFrequencyGain * lateness;
      now.level += kLevelGain * error;
      now.half_swing += kSwingGain * error * decision;
      for (std::size_t i = 0; i < kFeedbackTaps; ++i) now.echoes[i] += kEchoGain * error * now.decisions[i];
      for (std::size_t i = kFeedbackTaps - 1; i > 0; --i) now.decisions[i] = now.decisions[i - 1];
      now.decisions[0] = decision;
      health.transitions += std::abs(change) / 2;
      health.squared_error += error * error;
      bits.push(decision > 0);
    }
    bits_ += health.bits - health_.bits;
    loops_ = now;
    health_ = health;
    if (health.bits == kHealthBits) is_locked = check_health();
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
  const bool is_good = echoes < loops_.half_swing && health_.transitions >= kHealthBits / 50.0F &&
                       swing > 0.4 && swing < 2.5 &&
                       health_.squared_error < 0.2F * kHealthBits * loops_.half_swing * loops_.half_swing;
  health_ = {};
  bad_blocks_ = is_good ? 0 : bad_blocks_ + 1;
  has_been_bad_ |= !is_good;
  return bad_blocks_ < 3 && std::abs(loops_.period / nominal_period_ - 1) < 0.02;
}

double BitSlicer::samples_per_bit() const {
  return bits_ > 0 ? travelled_ / bits_ * static_cast<double>(factor_) : lock_.samples_per_bit;
}

double BitSlicer::samples_held() const {
  return (static_cast<double>(levelled_.size() + equaliser_.delay) - loops_.place + nominal_period_ / 2) *
         static_cast<double>(factor_);
}

}  // namespace sdi::electrical
