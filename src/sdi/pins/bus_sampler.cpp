#include "sdi/pins/bus_sampler.h"

#include <bit>
#include <utility>

#include "sdi/pins/word_layouts.h"

namespace sdi::pins {

void BusSampler::define(std::vector<Net> nets) {
  values_.assign(nets.size(), {0, 0, ~std::uint64_t{0}});
  recording_.nets = std::move(nets);
}

void BusSampler::change(std::size_t net, std::uint64_t levels, std::uint64_t unknown) {
  if (router_) return router_->change(net, levels, unknown);
  if (values_[net].levels == levels && values_[net].unknown == unknown) return;
  ++recording_.nets[net].changes;
  recording_.changes.push_back(values_[net] = {net, levels, unknown});
  if (recording_.is_full()) choose();
}

void BusSampler::step(double time) {
  if (router_) {
    router_->state.time = time;
    return take(router_->state);
  }
  recording_.steps.push_back({time, recording_.changes.size()});
  if (recording_.is_full()) choose();
}

void BusSampler::finish() {
  if (!router_) choose();
  if (!plan_) start_sampling();
  if (!plan_->has_clock && last_) sample(*last_);
  if (plan_->point == SamplePoint::between_edges && !recent_.empty()) sample(recent_.front());
  meter_.finish();
}

PinFindings BusSampler::findings() const {
  PinFindings findings = findings_;
  findings.unreadable_lines = unreadable_lines;
  if (time_base.is_known) findings.timing = meter_.timing();
  return findings;
}

void BusSampler::choose() {
  const auto& steps = recording_.steps;
  for (std::size_t i = 2; i < steps.size() && !time_base.has_every_sample; ++i) {
    const double step = steps[i].time - steps[i - 1].time;
    if (step > 0 && (recording_.tick == 0 || step < recording_.tick)) recording_.tick = step;
  }
  choice_ = choose_pins(recording_, options_, time_base);
  PinList pins = choice_.pins;
  if (choice_.valid) pins.push_back(*choice_.valid);
  recording_.replay(router_.emplace(recording_.nets.size(), pins),
                    [this](const PinState& state) { take(state); });
  recording_.changes = std::vector<PinRecording::Change>();
  recording_.steps = std::vector<PinRecording::Step>();
}

void BusSampler::take(const PinState& state) {
  // Several of the longest lines, even if each pin changes at a time of its own.
  constexpr std::size_t kSurveyStates = 1 << 16;
  constexpr int kLongestRepeat = 8192;
  if (!plan_ && choice_.clocking == PinChoice::Clocking::by_sample) start_sampling();
  if (plan_) return follow(state);
  if (!first_.empty() && state.levels == first_.back().levels && state.unknown == first_.back().unknown) {
    repeats_.back() = std::min(repeats_.back() + 1, kLongestRepeat);
    return;
  }
  first_.push_back(state);
  repeats_.push_back(1);
  if (first_.size() == kSurveyStates) start_sampling();
}

void BusSampler::start_sampling() {
  // Neighbouring words mostly differ, so a table whose rows mostly repeat has several rows to a clock.
  const bool may_lack_clock =
      time_base.has_every_sample && 2 * std::ranges::count(repeats_, 1) > std::ssize(repeats_);
  const std::vector<Net>& nets = recording_.nets;
  plan_ = survey_bus(first_, nets, choice_, options_.edge, may_lack_clock);
  PinList data;
  for (const std::size_t pin : plan_->data) {
    data.push_back(choice_.pins[pin]);
    data_mask_ |= std::uint64_t{1} << pin;
  }
  findings_.clock = plan_->has_clock ? names_of(nets, {choice_.pins[plan_->clock]}) : "each row";
  findings_.data = names_of(nets, data);
  if (choice_.valid) findings_.valid = names_of(nets, {*choice_.valid});
  if (!choice_.rival.empty()) findings_.rival = names_of(nets, choice_.rival);
  findings_.bits = lane_bits_of(data.size());
  findings_.lanes = static_cast<int>(data.size()) / findings_.bits;
  findings_.edge = plan_->edge;
  if (plan_->has_clock) start_meter();
  for (std::size_t i = 0; i < first_.size(); ++i) {
    for (int row = 0; row < (plan_->has_clock ? 1 : repeats_[i]); ++row) follow(first_[i]);
  }
  first_ = std::vector<PinState>();
}

void BusSampler::start_meter() {
  const double stated = options_.sample_rate > 0 ? 1 / options_.sample_rate : time_base.resolution;
  const auto [interval, rounding] = stated > 0 ? std::pair(stated, 0.0) : sampling_interval(first_);
  meter_ = PinTimingMeter({.period = plan_->period,
                           .resolution = interval + rounding,
                           .sample_interval = interval,
                           .is_half_rate = plan_->edge == ClockEdge::both});
}

void BusSampler::follow(const PinState& state) {
  constexpr std::size_t kMostRecent = 256;
  const std::optional<PinState> before = std::exchange(last_, state);
  if (!plan_->has_clock) {
    for (auto n = before ? samples_between(before->time, state.time, recording_.tick) : 0; n > 0; --n)
      sample(*before);
    return;
  }
  const PinState last = before.value_or(state);
  const auto clock_in = [this](std::uint64_t pins) { return ((pins >> plan_->clock) & 1) != 0; };
  const std::uint64_t changed = (state.levels ^ last.levels) & data_mask_;
  if ((changed & ~last.unknown) != 0) meter_.data_change(state.time);
  const bool is_high = clock_in(state.levels);
  if (!clock_in(state.unknown) && clock_level_ != is_high) {
    if (clock_level_) meter_.clock_edge(state.time, is_high);
    if (plan_->point == SamplePoint::between_edges) {
      sample_between_edges(state);
    } else if (clock_level_ &&
               (plan_->edge == ClockEdge::both || is_high == (plan_->edge == ClockEdge::rising))) {
      sample(plan_->point == SamplePoint::after_edge ? state : last);
    }
    clock_level_ = is_high;
  } else if (changed != 0 && !recent_.empty() && recent_.size() < kMostRecent) {
    recent_.push_back(state);
  }
}

void BusSampler::sample_between_edges(const PinState& edge) {
  if (!recent_.empty()) {
    const double middle = (recent_.front().time + edge.time) / 2;
    while (recent_.size() > 1 && recent_.back().time > middle) recent_.pop_back();
    sample(recent_.back());
  }
  recent_.assign(1, edge);
}

void BusSampler::sample(const PinState& state) {
  if (choice_.valid && (state.levels >> choice_.pins.size() & 1) == 0) return;
  ++findings_.clocks;
  findings_.unknown_values += std::popcount(state.unknown & data_mask_);
  std::uint64_t levels = 0;
  for (std::size_t bit = 0; bit < plan_->data.size(); ++bit)
    levels |= (state.levels >> plan_->data[bit] & 1) << bit;
  append_lanes(levels, findings_.lanes, findings_.bits, words);
}

}  // namespace sdi::pins
